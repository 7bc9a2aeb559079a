"""The brain's response to seeing a wrong selection."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import Field

from bcihub.api import Array, Control, Decision, Design, Paradigm, Reading, Response, Stimulus
from bcihub_lab.waves import RATE_HZ, bumps

ERROR, NO_ERROR = "error", "no_error"
_WINDOW_S = 0.8


class ErrorPotential(Paradigm):
    """Notices that a selection was wrong, so that a game can undo it. Tried in simulation only.

    A window starts as the game shows each selection. With the decoder's log odds s, the chance
    that it was wrong is logistic(slope × s + offset + logit(`error_share`)). The line is fitted to
    scores of trials that the decoder had not seen, so a useless decoder stays near `error_share`.

    The band and the calibration's share of errors are those of Lopes-Dias, Sburlea and
    Müller-Putz, "Asynchronous detection of error-related potentials using a generic classifier".
    """

    default_decoder = "xdawn"

    class Options(Paradigm.Options):
        error_share: float = Field(
            0.2,
            ge=0.01,
            le=0.5,
            description="The share of this pilot's selections that are usually wrong. "
            "A higher one undoes more of them, and more right ones too.",
        )
        step_s: float = Field(
            0.05, ge=0.01, le=0.25, description="The time between decisions, as in the main input."
        )

    options: Options

    def design(self) -> Design:
        return Design(
            family="erp",
            classes=(NO_ERROR, ERROR),
            intents=(NO_ERROR, ERROR),
            idle=NO_ERROR,
            window_s=_WINDOW_S,
            band_hz=(1.0, 10.0),
            step_s=self.options.step_s,
            locked=True,
            judges_outcomes=True,
            trials=30,
            instructions={ERROR: "Notice a wrong selection"},
        )

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        seen = Response(bumps(_WINDOW_S, (0.11, 0.02, 1.0), (0.19, 0.03, -2.0)), RATE_HZ, "Oz")
        if attended != ERROR:
            return [seen]
        wave = bumps(_WINDOW_S, (0.25, 0.03, -6.0), (0.35, 0.05, 11.0), (0.55, 0.06, -6.0))
        return [seen, Response(wave, RATE_HZ, "FCz", jitter_s=0.03)]

    def fit(self, readings: Sequence[Reading], labels: Sequence[str]) -> Mapping[str, Any]:
        from sklearn.linear_model import LogisticRegression

        scores = [[_log_odds(each.probabilities)] for each in readings]
        line = LogisticRegression(class_weight="balanced").fit(scores, np.array(labels) == ERROR)
        slope, offset = float(line.coef_[0, 0]), float(line.intercept_[0])
        # A decoder that did worse than guessing knows nothing.
        return {"slope": slope, "offset": offset} if slope > 0 else {}

    def start(self, control: Control, choices: Sequence[str]) -> None:
        self._control = control

    def decide(self, reading: Reading) -> Decision:
        from scipy.special import expit, logit

        control = self._control
        slope, offset = control.fitted.get("slope", 0.0), control.fitted.get("offset", 0.0)
        odds = slope * _log_odds(reading.probabilities) + offset + logit(self.options.error_share)
        chance = float(expit(odds))
        is_sure = slope > 0 and chance >= control.thresholds.get(ERROR, control.threshold)
        return Decision({NO_ERROR: 1 - chance, ERROR: chance}, ERROR if is_sure else None)


def _log_odds(probabilities: Array) -> float:
    no_error, error = np.log(np.clip(probabilities, 1e-9, None))
    return float(error - no_error)
