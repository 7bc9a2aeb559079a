"""Values that carry what the pilot meant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field
from typing import Literal

from bcihub.api.names import plain_name

#: The name of the action that takes back what `Game.undoable` gives.
UNDO = "undo"


@dataclass(frozen=True)
class Action:
    """Something that a game or an actuator can do.

    `kind` says how an intent drives it:

    - "tap": one command, and another for each time the intent fires while it is kept up;
    - "once": one command, and no more until the pilot has let go (a toggle, a selection);
    - "hold": pressed when the intent fires, and released when the pilot lets go;
    - "silent": stands for sending nothing, like the race's grey pad;
    - "axis": a value that follows the intent: from -1 to 1 for two opposed ones, or from 0 to 1.

    `color` is "#rrggbb", `symbol` one of `draw.SYMBOLS`, and `key` the pygame name of the key
    that stands in for it in a keyboard try-out. `box` is where its flickering or flashing target
    lies, as for a `Choice`. Without a box the hub finds it a place.
    """

    name: str
    label: str = ""
    kind: Literal["tap", "once", "hold", "silent", "axis"] = "tap"
    color: str = ""
    symbol: str = ""
    key: str = ""
    box: tuple[float, float, float, float] | None = None


@dataclass(frozen=True)
class Costs:
    """What commands are worth to a game or an actuator, all in one unit, such as seconds of a race.

    A try is worth `hit - delay_per_s × its delay` if its first command is right,
    `-wrong_command` if that is wrong, and nothing if none comes. Each command at rest costs
    `false_command`, and there are `rest_s` seconds of rest for each try.
    """

    hit: float
    wrong_command: float
    false_command: float
    delay_per_s: float = 0.0
    rest_s: float = 4.0

    def __post_init__(self) -> None:
        if not (self.hit > 0 and all(0 <= each < math.inf for each in astuple(self))):
            raise ValueError(f"a hit must gain something, and no cost can be negative: {self}")


def find_action(actions: Sequence[Action], name: str) -> Action | None:
    """The action that `name` means, whatever its case and spacing."""
    return next((each for each in actions if plain_name(each.name) == plain_name(name)), None)


@dataclass(frozen=True)
class Command:
    """An action for the game or actuator named `target`. Only "hold" actions press and release.

    An "axis" only moves. Its `value` stands until the next move or the safe state. 0 is neutral.
    A move to neutral has no `intent` if the hub made it, and not the pilot.
    """

    time_s: float
    target: str
    action: str
    phase: Literal["tap", "press", "release", "move"] = "tap"
    intent: str = ""
    value: float = 0.0

    @property
    def lets_go(self) -> bool:
        """True for a release, or a move to neutral. Such a command is never too late."""
        return self.phase == "release" or (self.phase == "move" and not self.value)


@dataclass(frozen=True)
class Choice:
    """Something that the pilot can attend to, and so select. `name` must not contain "|".

    `box` is (left, top, width, height) as fractions of the game's surface, where the game draws
    the choice itself. Without a box the hub finds it a place. `weight` says how likely it is to be
    wanted next, relative to the others. A paradigm may then need less evidence for it.
    """

    name: str
    label: str = ""
    row: int = 0
    column: int = 0
    box: tuple[float, float, float, float] | None = None
    weight: float = 1.0


@dataclass(frozen=True)
class Frame:
    """The state of control after one step, for feedback and continuous outputs.

    `probabilities` are by the decoder's classes; `evidence` and `thresholds` by intent.
    `intent` is set in the one step in which it fires, and `held` while the pilot keeps it up.
    `blocked` says in plain words why nothing can be sent, or is None.
    `quality` gives each channel's state: "good", "flat", "railed", "mains" or "noisy".
    """

    time_s: float
    probabilities: Mapping[str, float] = field(default_factory=dict)
    evidence: Mapping[str, float] = field(default_factory=dict)
    thresholds: Mapping[str, float] = field(default_factory=dict)
    intent: str | None = None
    held: str | None = None
    blocked: str | None = None
    quality: Mapping[str, str] = field(default_factory=dict)
