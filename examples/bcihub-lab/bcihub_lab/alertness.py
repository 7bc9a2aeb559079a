"""Being wide awake, as an intent."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Design, Paradigm, Response, Stimulus
from bcihub_lab.waves import RATE_HZ

ALERT, RELAXED = "alert", "relaxed"
_TRIAL_S = 8.0


class Alertness(Paradigm):
    """How wide awake the pilot is: for the feedback bar, or beside any game for a hint to rest."""

    default_decoder = "band-ratio"

    class Options(Paradigm.Options):
        step_s: float = Field(0.05, ge=0.01, le=0.25, description="The time between decisions.")

    options: Options

    def design(self) -> Design:
        return Design(
            family="alertness",
            classes=(ALERT, RELAXED),
            intents=(ALERT, RELAXED),
            idle=RELAXED,
            window_s=2.0,
            band_hz=(6.25, 30.0),
            step_s=self.options.step_s,
            crops_s=(1.0, 3.0, 5.0),
            score_at_s=5.0,
            trials=3,
            trial_s=_TRIAL_S,
            instructions={ALERT: "Be as wide awake as you can", RELAXED: "Relax, with open eyes"},
        )

    def evoke(self, stimulus: Stimulus, attended: str | None) -> Sequence[Response]:
        if attended != ALERT:
            return ()
        times_s = np.arange(round(_TRIAL_S * RATE_HZ)) / RATE_HZ
        return [Response(8.0 * np.sin(2 * np.pi * 18 * times_s), RATE_HZ, "Pz")]
