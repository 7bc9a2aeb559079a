"""Measures each channel over the last quarter of a second, for the gates and the monitor."""

from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Schema
from bcihub.dsp import FilterBank
from bcihub.engine.bridging import LONG_GAP_S, Stretch

#: The rows of a measurement. All are in µV but the last two.
#: SLOW and FAST: the root mean square at 1-6 Hz (eyes, loose electrodes) and 30-45 Hz (muscles).
#: SPAN: from the lowest sample to the highest. MAINS: the amplitude at 50 and 60 Hz.
#: OFFSET: how far the highest sample is from zero.
#: CLIPPED: 1 if the channel jumps between its rails. LOST: the share of samples filled in lately.
SLOW, FAST, SPAN, MAINS, OFFSET, CLIPPED, LOST = range(7)
#: No brain signal is this large, so a channel that sits here is at the end of its range.
RAIL_UV = 900.0
_CLIPPED_SHARE = 0.9


def fast_band_hz(rate_hz: float) -> tuple[float, float]:
    """The band of the FAST level: 30-45 Hz, or lower where the rate is too low for that."""
    top_hz = min(45.0, 0.45 * rate_hz)
    return top_hz * 2 / 3, top_hz


class Meter:
    """Keeps the last quarter of a second of every channel, and measures its levels.

    Of the `further` signals, which are made from the channels, it measures only SLOW and FAST.
    """

    def __init__(self, channels: int, rate_hz: float, further: int = 0) -> None:
        self._rate_hz = rate_hz
        # Longer than any gap that is bridged, so that a bridged one never looks flat.
        self._count = int(LONG_GAP_S * rate_hz) + 2
        self._filters = FilterBank([(1.0, 6.0), fast_band_hz(rate_hz)], rate_hz, order=2)
        # Time comes first here, since NumPy is several times quicker across rows than along them.
        self._raw = np.zeros((self._count, channels))
        self._powers = np.zeros((self._count, 2, channels + further))
        self._mean_weights = np.full(self._count, 1 / self._count)
        self._lost = np.zeros(channels)
        self._seen = 0
        #: Shaped (2, further), as of the last `measure`.
        self.further_levels = np.zeros((2, further))
        phases = 2 * np.pi * np.outer([50, 60], np.arange(self._count) / rate_hz)
        taper = np.hanning(self._count)
        probes = np.vstack([np.sin(phases), np.cos(phases)]) * taper * 2 / taper.sum()
        probes -= probes.mean(axis=1, keepdims=True)
        self._mains_probes = probes if rate_hz > 120 else np.zeros_like(probes)

    def reset(self) -> None:
        """Start afresh, as after a gap."""
        self._filters.reset()
        self._seen = 0

    def take(self, stretch: Stretch, further: Sequence[Array] = ()) -> None:
        """Add the next samples, and those of the further signals in one or more arrays."""
        rows = np.concatenate((stretch.samples, *further)) if further else stretch.samples
        bands = self._filters.apply(rows)
        _shift_in(self._powers, np.square(bands).transpose(2, 0, 1))
        _shift_in(self._raw, stretch.samples.T)
        count = len(stretch.times_s)
        self._seen += count
        self._lost += min(1.0, count / self._rate_hz) * (stretch.lost - self._lost)

    def measure(self) -> Array | None:
        """Levels shaped (7, channels), or None until there is enough signal."""
        if self._seen < self._count:
            return None
        raw = self._raw
        highest, lowest = raw.max(axis=0), raw.min(axis=0)
        mean_powers = self._mean_weights @ self._powers.reshape(self._count, -1)
        mains = self._mains_probes @ raw
        levels = np.zeros((7, raw.shape[1]))
        sizes = np.sqrt(mean_powers).reshape(2, -1)
        levels[SLOW : FAST + 1] = sizes[:, : raw.shape[1]]
        self.further_levels = sizes[:, raw.shape[1] :]
        levels[SPAN] = span = highest - lowest
        levels[MAINS] = np.sqrt(np.square(mains).sum(axis=0))
        levels[OFFSET] = np.abs(highest)
        levels[LOST] = self._lost
        wide = span > RAIL_UV
        if np.count_nonzero(wide):
            at_an_end = (raw == highest) | (raw == lowest)
            levels[CLIPPED] = wide & (at_an_end.mean(axis=0) > _CLIPPED_SHARE)
        return levels


def _shift_in(kept: Array, new: Array) -> None:
    """Put the rows of `new` at the end of `kept`, and drop as many from its start."""
    new = new[-len(kept) :]
    kept[: -len(new)] = kept[len(new) :]
    kept[-len(new) :] = new


class Baseline(Schema):
    """Each channel's median levels in calibration, in µV. The gates are relative to these."""

    slow: tuple[float, ...]
    fast: tuple[float, ...]
    span: tuple[float, ...]

    @classmethod
    def of(cls, measurements: Sequence[np.ndarray]) -> "Baseline":
        """The medians of what `Meter.measure` gave."""
        rows = [
            np.median([each[row] for each in measurements], axis=0) for row in (SLOW, FAST, SPAN)
        ]
        slow, fast, span = (tuple(np.maximum(row, 1e-9).tolist()) for row in rows)
        return cls(slow=slow, fast=fast, span=span)

    def pick(self, indexes: Sequence[int]) -> Array:
        """Shaped (3, channels), in the order of a measurement's first rows."""
        return np.array([self.slow, self.fast, self.span])[:, indexes]
