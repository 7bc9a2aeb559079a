"""Evidence accumulation, after Perdikis et al., "The Cybathlon BCI race" (2018)."""

import math
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike, NDArray

# One reading never stands for longer, so a pause in the readings cannot fire an intent.
_LONGEST_STEP_S = 0.25
_NONE = -1


class Accumulator:
    """Smooths probabilities, and fires a class when its evidence leads and passes its threshold.

    A reading p that comes dt after the last moves the evidence e by
    (1 - exp(-dt / smoothing_s)) * (p - e). Firing empties the evidence, which stays empty for the
    refractory time. `thresholds` is shaped (classes,), with infinity for a class that never fires.
    To try many settings at once, give (settings, classes), and `smoothing_s` as (settings,).
    """

    def __init__(self, thresholds: ArrayLike, smoothing_s: ArrayLike, refractory_s: float) -> None:
        limits = np.asarray(thresholds, dtype=np.float64)
        rows = limits.reshape(-1, limits.shape[-1]).tolist()
        smoothings_s = np.broadcast_to(smoothing_s, limits.shape[:-1]).ravel().tolist()
        self._settings = [
            _Setting(row, each_s, refractory_s)
            for row, each_s in zip(rows, smoothings_s, strict=True)
        ]
        self._last_s: float | None = None
        #: Each class's evidence, from 0 to 1.
        self.evidence: NDArray[np.float64] = np.zeros(limits.shape)
        #: The class that fired last, for as long as it is kept up, or else -1.
        self.held: NDArray[np.intp] = np.full(limits.shape[:-1], _NONE)

    def update(self, time_s: float, probabilities: NDArray[np.float64]) -> NDArray[np.intp]:
        """Take one reading. Returns the class that fires, or -1."""
        step_s = 0.0 if self._last_s is None else min(time_s - self._last_s, _LONGEST_STEP_S)
        self._last_s = time_s
        settings, rows = self._settings, self.evidence.reshape(len(self._settings), -1)
        readings = np.asarray(probabilities).reshape(-1, rows.shape[1]).tolist()
        evidence = rows.tolist()
        fired = [
            setting.update(time_s, step_s, reading, own)
            for setting, reading, own in zip(settings, cycle(readings), evidence)
        ]
        rows[:] = evidence
        self.held = np.array([each.held for each in settings], np.intp).reshape(self.held.shape)
        return np.array(fired, np.intp).reshape(self.held.shape)


class _Setting:
    """One setting's state. On a few classes, plain floats are ten times as quick as arrays."""

    def __init__(self, thresholds: list[float], smoothing_s: float, refractory_s: float) -> None:
        self._thresholds = thresholds
        self._smoothing_s = max(smoothing_s, 1e-6)
        self._refractory_s = refractory_s
        # Letting go takes less evidence than firing, or a hold would stutter.
        even = 1 / len(thresholds)
        self._let_go_below = [min((each + even) / 2, 0.9 * each) for each in thresholds]
        self._quiet_until_s = -math.inf
        # Like the evidence, but never emptied: it tells whether an intent is kept up.
        self._sustained = [0.0] * len(thresholds)
        self.held = _NONE

    def update(
        self, time_s: float, step_s: float, reading: list[float], evidence: list[float]
    ) -> int:
        """Move `evidence` on, in place. Returns the class that fires, or -1."""
        # A clock that steps back a little must not overflow a very short smoothing.
        gain = -math.expm1(min(-step_s / self._smoothing_s, 700.0))
        sustained, listening = self._sustained, time_s >= self._quiet_until_s
        for i, probability in enumerate(reading):
            sustained[i] += gain * (probability - sustained[i])
            if listening:
                evidence[i] += gain * (probability - evidence[i])
        if self.held != _NONE and not sustained[self.held] >= self._let_go_below[self.held]:
            self.held = _NONE
        leader = evidence.index(max(evidence))
        if evidence[leader] >= self._thresholds[leader]:
            evidence[:] = [0.0] * len(evidence)
            self._quiet_until_s = time_s + self._refractory_s
            self.held = leader
            return leader
        return _NONE
