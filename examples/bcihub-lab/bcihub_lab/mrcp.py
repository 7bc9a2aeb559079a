"""A switch from the slow potential that comes with an attempted movement."""

import math
from collections.abc import Sequence

from pydantic import Field

from bcihub.api import Control, Decision, Design, Paradigm, Reading, Response, Stimulus
from bcihub_lab.waves import RATE_HZ, bumps

ATTEMPT, STILL = "attempt", "still"
#: From a cue to the movement.
_REACTION_S = 0.5
#: A window holds this much before the movement begins, and this much after.
_BEFORE_S, _AFTER_S = 1.2, 0.8
#: The potential rebounds for this long, and must not fire again meanwhile.
_REBOUND_S = 2.0


class MovementPotential(Paradigm):
    """One brisk attempt to move, made at any time, works a switch. Needs a calibration.

    It fires when two readings running reach the threshold. Nothing is smoothed, since the decoder
    matches the wave for only a few tenths of a second.

    After Ofner, Pereira, Schwarz and Müller-Putz, "Online detection of hand open vs palmar grasp
    attempts in a person with spinal cord injury".
    """

    default_decoder = "slow-wave"

    class Options(Paradigm.Options):
        movement: str = Field(
            "lift your foot",
            min_length=1,
            max_length=60,
            description="What the cue asks the pilot to try, in words that follow 'Try to'.",
        )
        step_s: float = Field(0.05, ge=0.01, le=0.1, description="The time between decisions.")

    options: Options

    def design(self) -> Design:
        return Design(
            family="mrcp",
            classes=(ATTEMPT, STILL),
            intents=(ATTEMPT, STILL),
            idle=STILL,
            window_s=_BEFORE_S + _AFTER_S,
            band_hz=(0.1, 3.0),
            step_s=self.options.step_s,
            crops_s=(_REACTION_S - _BEFORE_S,),
            score_at_s=_REACTION_S + _AFTER_S,
            trials=30,
            trial_s=2.5,
            lead_s=_REACTION_S,
            switch=True,
            can_hold=False,
            instructions={ATTEMPT: f"Try to {self.options.movement}, once", STILL: "Keep still"},
        )

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        if attended != ATTEMPT:
            return ()
        wave = bumps(3.0, (_REACTION_S + 0.1, 0.2, -30.0), (_REACTION_S + 0.9, 0.35, 14.0))
        return [Response(wave, RATE_HZ, "Cz", jitter_s=0.08)]

    def start(self, control: Control, choices: Sequence[str]) -> None:
        self._threshold = control.thresholds.get(ATTEMPT, control.threshold)
        self._refractory_s = max(control.refractory_s, _REBOUND_S)
        self._quiet_until_s = -math.inf
        # A wave that is already in the window is not taken for a new one.
        self._readings_above = math.inf

    def decide(self, reading: Reading) -> Decision:
        chance = float(reading.probabilities[0])
        self._readings_above = self._readings_above + 1 if chance >= self._threshold else 0
        fires = self._readings_above == 2 and reading.time_s >= self._quiet_until_s
        if fires:
            self._quiet_until_s = reading.time_s + self._refractory_s
        return Decision({ATTEMPT: chance, STILL: 1 - chance}, ATTEMPT if fires else None)
