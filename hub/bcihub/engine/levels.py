"""Measures each channel over the last quarter of a second, for the gates and the monitor."""

from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Schema
from bcihub.dsp import FilterBank, RingBuffer
from bcihub.engine.bridging import LONG_GAP_S, Stretch

#: The rows of a measurement. Eyes and loose electrodes show in SLOW, and muscles in FAST.
SLOW, FAST, SPAN, STUCK, MAINS, OFFSET, LOST = range(7)


class Meter:
    def __init__(self, channels: int, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._count = int(LONG_GAP_S * rate_hz) + 2
        top_hz = min(45.0, 0.45 * rate_hz)
        self._filters = FilterBank([(1.0, 6.0), (top_hz * 2 / 3, top_hz)], rate_hz, order=2)
        self._bands = RingBuffer((2, channels), self._count)
        self._raw = RingBuffer((channels,), self._count)
        self._lost = np.zeros(channels)
        self._seen = 0
        phases = 2 * np.pi * np.outer(np.arange(self._count) / rate_hz, [50, 60])
        taper = np.hanning(self._count)[:, None]
        probes = np.hstack([np.sin(phases), np.cos(phases)]) * taper * 2 / taper.sum()
        self._mains_probes = (probes - probes.mean(axis=0)) * (rate_hz > 120)

    def reset(self) -> None:
        self._filters.reset()
        self._seen = 0

    def take(self, stretch: Stretch) -> None:
        self._bands.append(self._filters.apply(stretch.samples))
        self._raw.append(stretch.samples)
        count = len(stretch.times_s)
        self._seen += count
        self._lost += min(1.0, count / self._rate_hz) * (stretch.lost - self._lost)

    def measure(self) -> Array | None:
        """Levels shaped (7, channels), or None until there is enough signal."""
        if self._seen < self._count:
            return None
        bands, raw = self._bands.latest(self._count), self._raw.latest(self._count)
        highest, lowest = raw.max(axis=1), raw.min(axis=1)
        levels = np.empty((7, len(raw)))
        levels[SLOW : FAST + 1] = np.sqrt(np.einsum("bct,bct->bc", bands, bands) / self._count)
        levels[SPAN] = highest - lowest
        at_an_end = (raw == highest[:, None]) | (raw == lowest[:, None])
        levels[STUCK] = at_an_end.sum(axis=1) / self._count
        levels[MAINS] = np.sqrt(np.square(raw @ self._mains_probes).sum(axis=1))
        levels[OFFSET] = np.abs(highest)
        levels[LOST] = self._lost
        return levels


class Baseline(Schema):
    """Each channel's median levels in calibration, in µV. The gates are relative to these."""

    slow: tuple[float, ...]
    fast: tuple[float, ...]
    span: tuple[float, ...]

    @classmethod
    def of(cls, measurements: Sequence[np.ndarray]) -> "Baseline":
        rows = [
            np.median([each[row] for each in measurements], axis=0) for row in (SLOW, FAST, SPAN)
        ]
        slow, fast, span = (tuple(np.maximum(row, 1e-9).tolist()) for row in rows)
        return cls(slow=slow, fast=fast, span=span)

    def pick(self, indexes: Sequence[int]) -> Array:
        """Shaped (3, channels), in the order of a measurement's first rows."""
        return np.array([self.slow, self.fast, self.span])[:, indexes]
