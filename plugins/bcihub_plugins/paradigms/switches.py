"""Switches worked by the eyelids and the jaw. Neither is a brain signal."""

import math
from collections.abc import Sequence
from typing import ClassVar, Final, Literal

from pydantic import Field

from bcihub.api import Control, Decision, Design, Paradigm, Reading

# Both acts bring all of these with them. The decoders tell them from the real thing.
_TOLERATED: Final = ("blink", "muscle", "pop", "movement", "swing")
# Half an act, such as a single blink, stays below this. So no setting makes it a command.
_LOWEST_THRESHOLD = 0.5
# The evidence must stay low this long, or one act that wavers could fire twice.
_LET_GO_S = 0.2


class Switch(Paradigm):
    """Fires once when an intent's evidence reaches its threshold, and not again until it falls.

    The decoder has already weighed the whole act, so nothing is smoothed. After `start` the switch
    must first be seen open: an act that is still in the window is not taken for a new one.
    """

    #: An intent is let go when its evidence is under this share of its threshold.
    let_go_share: ClassVar[float]

    class Options(Paradigm.Options):
        step_s: float = Field(
            0.05,
            ge=0.01,
            le=0.25,
            description="This many seconds pass between one decision and the next.",
        )

    def start(self, control: Control, choices: Sequence[str]) -> None:
        """Begin with every intent waiting to be let go."""
        self._design = design = self.design()
        self._thresholds = {
            name: max(control.thresholds.get(name, control.threshold), _LOWEST_THRESHOLD)
            for name in design.classes
            if name != design.idle
        }
        self._refractory_s = control.refractory_s
        self._ready: set[str] = set()
        self._high_s = dict.fromkeys(self._thresholds, -math.inf)
        self._quiet_until_s = -math.inf
        self._held: str | None = None

    def decide(self, reading: Reading) -> Decision:
        """Take in one clean reading."""
        evidence = dict(zip(self._design.classes, reading.probabilities.tolist(), strict=True))
        time_s, fired = reading.time_s, None
        for name, threshold in self._thresholds.items():
            if evidence[name] < self.let_go_share * threshold:
                if name == self._held:
                    self._held = None
                if time_s - self._high_s[name] >= _LET_GO_S:
                    self._ready.add(name)
                continue
            self._high_s[name] = time_s
            if name in self._ready and evidence[name] >= threshold:
                fired = name if time_s >= self._quiet_until_s else None
        if fired:
            self._ready.remove(fired)
            self._quiet_until_s = time_s + self._refractory_s
            self._held = fired if self._design.can_hold else None
        return Decision(evidence, fired, self._held)


class Blink(Switch):
    """A quick run of blinks, and winks on request. Needs no calibration, and is not brain-only."""

    default_decoder = "blink-runs"
    let_go_share = 0.5

    class Options(Switch.Options):
        intents: tuple[Literal["blinks", "wink_left", "wink_right"], ...] = Field(
            ("blinks",),
            min_length=1,
            description="Choose what the pilot does: blinks for a quick run of blinks, and "
            "wink_left or wink_right for two winks of that eye.",
        )

    options: Options

    def design(self) -> Design:
        """A window that holds a whole run."""
        intents = (*dict.fromkeys(self.options.intents), "no_blinks")
        instructions = {
            "blinks": "Blink five times, quickly",
            "wink_left": "Wink your left eye twice",
            "wink_right": "Wink your right eye twice",
            "no_blinks": "Just look here",
        }
        return Design(
            family="blink",
            classes=intents,
            intents=intents,
            idle="no_blinks",
            window_s=2.5,
            band_hz=(0.5, 10.0),
            step_s=self.options.step_s,
            crops_s=(0.25,),
            score_at_s=2.75,
            trials=5 if len(intents) == 2 else 3,
            trial_s=2.75,
            tolerates=_TOLERATED,
            brain_only=False,
            switch=True,
            can_hold=False,
            instructions={name: instructions[name] for name in intents},
        )


class Jaw(Switch):
    """A clench of the jaw, which can be held. Needs no calibration, and is not brain-only."""

    default_decoder = "jaw-power"
    let_go_share = 0.25

    options: Switch.Options

    def design(self) -> Design:
        """A window as long as the shortest clench that counts."""
        intents = ("clench", "no_clench")
        return Design(
            family="jaw",
            classes=intents,
            intents=intents,
            idle="no_clench",
            window_s=0.5,
            band_hz=(30.0, 95.0),
            step_s=self.options.step_s,
            crops_s=(1.0, 1.25, 1.5),
            score_at_s=1.75,
            trials=5,
            trial_s=2.0,
            tolerates=_TOLERATED,
            brain_only=False,
            switch=True,
            instructions={"clench": "Clench your teeth, and hold", "no_clench": "Relax your jaw"},
        )
