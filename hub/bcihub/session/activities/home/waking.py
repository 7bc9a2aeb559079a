"""The rule by which a sleeping screen wakes: several signals, each given when it is asked for."""

from typing import Literal

from bcihub.api import Menu
from bcihub.engine.engine import Step
from bcihub.engine.rules import Route
from bcihub.profile import Profile
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.controls import HomeGestures, free_intents
from bcihub.session.choices import active_intents

#: The choice that wakes, for a pilot who selects directly.
WAKE_CHOICE = "wake"
_WAIT_S = 4.0
# A signal this soon after the last is the same effort, wavering.
_LINGER_S = 1.5
_ANSWER_S = 6.0
_FIRST_LOOK_S = 8.0
_FIRST_SELECTION_S, _NEXT_SELECTION_S = 20.0, 45.0


class Waking:
    """Counts signals up to `needed`. One that is missed, or comes unasked, takes one away.

    Chance signals are few and come at any time, so they seldom get far. Where a signal needs
    stimuli, these come in short spells with darkness between, until the first has been given.
    """

    def __init__(self, profile: Profile, options: Menu.Options) -> None:
        # A switch needs no stimuli, so with one the screen can stay dark.
        way = next((each for each in profile.inputs if each.design.switch), profile)
        design = way.design
        active = active_intents(design)
        intents = (free_intents(profile) if way is profile else active) or active or [WAKE_CHOICE]
        #: The signal that wakes.
        self.intent = intents[0]
        self._locked = design.locked
        self.has_stimuli = way.stimulator is not None
        self._dark_s = options.dark_s
        usual = 2 if design.locked else 3 if design.switch else 4
        self.needed = options.wake_signals or usual
        self.given = 0
        route = Route(target=HOME, intents=(self.intent,), action=self.intent, kind="once")
        self._gestures = HomeGestures(profile, [route])
        self._enter("dark" if self.has_stimuli else "asking")

    @property
    def awake(self) -> bool:
        return self.given >= self.needed

    @property
    def stimulating(self) -> bool:
        return self.has_stimuli and self.stage != "dark"

    def hear(self, step: Step) -> None:
        """Take one step of the engine."""
        fired = self.intent in self._gestures.hear(step)
        if self.awake or self.stage == "dark":
            return
        if fired and self.stage == "asking":
            self.given += 1
            self._enter("asking" if self._locked else "waiting")
        elif (fired and self._since_s > _LINGER_S) or (self._locked and step.selection_done):
            self._fall_back()

    def advance(self, elapsed_s: float) -> None:
        """Move on in time."""
        self._since_s += elapsed_s
        if self.awake or self._since_s < self._stage_s:
            return
        if self.stage == "asking":
            self._fall_back()
        else:
            self._enter("asking")

    @property
    def _stage_s(self) -> float:
        if self.stage != "asking":
            return self._dark_s if self.stage == "dark" else _WAIT_S
        if self._locked:
            return _NEXT_SELECTION_S if self.given else _FIRST_SELECTION_S
        return _ANSWER_S if self.given else _FIRST_LOOK_S

    def _fall_back(self) -> None:
        self.given = max(0, self.given - 1)
        if self.given:
            self._enter("asking" if self._locked else "waiting")
        else:
            self._enter("dark" if self.has_stimuli else "asking")

    def _enter(self, stage: Literal["dark", "asking", "waiting"]) -> None:
        self.stage = stage
        self._since_s = 0.0
