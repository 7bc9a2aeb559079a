"""Made-up responses for the simulated pilot."""

import numpy as np

from bcihub.api import Array

RATE_HZ = 250.0


def bumps(seconds: float, *peaks: tuple[float, float, float]) -> Array:
    """A sum of bell curves in µV, each given as (its time in s, its width in s, its size in µV)."""
    times_s = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    each = [
        size * np.exp(-0.5 * ((times_s - at_s) / width_s) ** 2) for at_s, width_s, size in peaks
    ]
    wave: Array = np.sum(each, axis=0)
    return wave
