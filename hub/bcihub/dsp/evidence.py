"""Evidence accumulation, after Perdikis et al., "The Cybathlon BCI race" (2018)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# One reading never stands for longer, so a pause in the readings cannot fire an intent.
_LONGEST_STEP_S = 0.25


class Accumulator:
    """Smooths probabilities, and fires a class when its evidence leads and passes its threshold.

    The evidence is then emptied, and stays so for the refractory time. `thresholds` is shaped
    (classes,), with infinity for a class that never fires. To try many settings at once, give
    (settings, classes), and `smoothing_s` as (settings,).
    """

    def __init__(self, thresholds: ArrayLike, smoothing_s: ArrayLike, refractory_s: float) -> None:
        self._thresholds = np.asarray(thresholds, dtype=np.float64)
        self._smoothing_s = np.maximum(np.asarray(smoothing_s, dtype=np.float64), 1e-6)[..., None]
        self._refractory_s = refractory_s
        *settings, classes = self._thresholds.shape
        self._numbers = np.arange(classes)
        # Letting go takes less evidence than firing, or a hold would stutter.
        self._release = np.minimum((self._thresholds + 1 / classes) / 2, 0.9 * self._thresholds)
        self._last_s: float | None = None
        self._quiet_until_s = np.full(settings, -np.inf)
        self._sustained = np.zeros(self._thresholds.shape)
        #: Each class's evidence, from 0 to 1.
        self.evidence: NDArray[np.float64] = np.zeros(self._thresholds.shape)
        #: The class that fired last, for as long as it is kept up, or else -1.
        self.held: NDArray[np.intp] = np.full(settings, -1)

    def update(self, time_s: float, probabilities: NDArray[np.float64]) -> NDArray[np.intp]:
        """Take one reading. Returns the class that fires, or -1."""
        step_s = 0.0 if self._last_s is None else min(time_s - self._last_s, _LONGEST_STEP_S)
        self._last_s = time_s
        gain = -np.expm1(-step_s / self._smoothing_s)
        self._sustained += gain * (probabilities - self._sustained)
        listening = (time_s >= self._quiet_until_s)[..., None]
        self.evidence += gain * listening * (probabilities - self.evidence)

        kept_up = (self._numbers == self.held[..., None]) & (self._sustained >= self._release)
        self.held = np.where(kept_up.any(-1), self.held, -1)

        leader = self.evidence.argmax(-1)
        fires = ((self._numbers == leader[..., None]) & (self.evidence >= self._thresholds)).any(-1)
        if fires.any():
            self.evidence[fires] = 0.0
            self._quiet_until_s = np.where(fires, time_s + self._refractory_s, self._quiet_until_s)
            self.held = np.where(fires, leader, self.held)
        return np.where(fires, leader, -1)
