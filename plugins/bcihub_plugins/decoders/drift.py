"""Following a slow drift without labels, and without following a held intent."""

import numpy as np

from bcihub.api import Array

_MEMORY_S = 60.0


class Drift:
    """How far some values have moved from where calibration left them."""

    def __init__(self, means: Array) -> None:
        self._means = means
        self.offset: Array = np.zeros(means.shape[1])

    def update(self, values: Array, probabilities: Array, elapsed_s: float) -> None:
        surprise = values - self.offset - probabilities @ self._means
        self.offset += surprise * min(elapsed_s / _MEMORY_S, 1)
