"""All that one frame of the window shows."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from bcihub.api import Choice, Stimulator
from bcihub.engine.engine import Step
from bcihub.runtime.operator import Operator
from bcihub.session.activity import Activity

#: The badge of a try-out with keys, in which nothing can move and so nothing needs a stop.
KEYBOARD = "Keyboard"


@dataclass(frozen=True)
class Shown:
    """One input's stimuli. With `needs_tiles`, the activity draws nothing under them."""

    stimulator: Stimulator
    choices: Sequence[Choice]
    needs_tiles: bool


@dataclass(frozen=True)
class Scene:
    """The activity, the newest step and the stimuli, as they stand for one frame."""

    activity: Activity
    step: Step
    operator: Operator
    #: Says who is playing, if not a real pilot.
    badge: str = ""
    stimuli: Sequence[Shown] = ()
    #: How the pilot gives each order to the hub, such as {"pause": "hold feet"}.
    gestures: Mapping[str, str] = field(default_factory=dict)
    #: When the frame is expected on the screen.
    time_s: float = 0.0
    #: The further inputs' intents, which keep their bars beside any number of choices.
    own_bars: Collection[str] = ()
