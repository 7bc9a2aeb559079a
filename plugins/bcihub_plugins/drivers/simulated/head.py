"""A head at rest: where sources lie, how they spread over the scalp, and its noise."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bcihub.api import Array, electrode_position

_BACKGROUND_SOURCES = 40
# Sums of three one-pole filters with these corners fall off close to 1/f over the EEG's range.
_PINK_CORNERS_HZ = (0.7, 5.0, 35.0)


@cache
def spread(channels: tuple[str, ...], site: str, width: float = 0.3) -> Array:
    """How much of a source under electrode `site` reaches each channel."""
    return _spread(channels, np.array(electrode_position(site) or (0.0, 0.0)), width)


def _spread(channels: Sequence[str], place: Array, width: float) -> Array:
    electrodes = np.array([electrode_position(name) for name in channels])
    distances = np.linalg.norm(electrodes - place, axis=1)
    # The skull smears each source, with a long tail.
    shares: Array = (1 + (distances / width) ** 2) ** -1.5
    return shares


class Noise:
    """White noise through a one-pole filter for each source, with unit variance.

    A centre frequency makes it a rhythm that waxes and wanes.
    """

    def __init__(
        self, rng: np.random.Generator, count: int, rate_hz: float, width_hz: float, hz: float = 0.0
    ) -> None:
        self._rng, self._count = rng, count
        pole = np.exp(2 * np.pi * (-width_hz + 1j * hz) / rate_hz)
        self._pole = pole if hz else pole.real
        self._state = self._white(1) * self._pole

    def _white(self, samples: int) -> np.ndarray:
        white = self._rng.standard_normal((self._count, samples))
        if np.isrealobj(self._pole):
            return white
        return white + 1j * self._rng.standard_normal(white.shape)

    def next(self, samples: int) -> Array:
        from scipy.signal import lfilter

        gain = np.sqrt(1 - abs(self._pole) ** 2)
        out, self._state = lfilter([gain], [1, -self._pole], self._white(samples), zi=self._state)
        return np.array(out.real)


class Background:
    """All that the pilot does not control: 1/f activity, alpha, blinks, mains and drift."""

    def __init__(
        self,
        channels: tuple[str, ...],
        rate_hz: float,
        mains_hz: float,
        blinks_per_minute: float,
        rng: np.random.Generator,
    ) -> None:
        self._rng, self._rate_hz, self._mains_hz = rng, rate_hz, mains_hz
        self._blinks_per_s = blinks_per_minute / 60
        # The anatomy is the same in every run, or no model would carry over.
        anatomy = np.random.default_rng(0)
        places = anatomy.uniform(-1.1, 1.1, (_BACKGROUND_SOURCES, 2))
        mixing = np.array([_spread(channels, place, 0.45) for place in places]).T
        self._mixing = 4.5 * mixing / np.linalg.norm(mixing, axis=1, keepdims=True)
        self._pink = [Noise(rng, _BACKGROUND_SOURCES, rate_hz, hz) for hz in _PINK_CORNERS_HZ]
        self._alpha = Noise(rng, 2, rate_hz, 0.6, 9.6)
        self._alpha_mixing = 6.0 * np.array([spread(channels, s, 0.5) for s in ("O1", "O2")]).T
        self._drift = Noise(rng, len(channels), rate_hz, 0.003)
        self._offsets = rng.normal(0, 200, (len(channels), 1))
        self._mains = rng.uniform(1, 5, (len(channels), 1))
        self._eyes = spread(channels, "Fpz", 0.6)[:, None]
        self._seconds = 0

    def next_second(self) -> Array:
        count = round(self._rate_hz)
        times_s = np.arange(count) / self._rate_hz
        signal = self._mixing @ sum(noise.next(count) for noise in self._pink)
        signal += self._alpha_mixing @ self._alpha.next(count)
        signal += self._offsets + 25 * self._drift.next(count)
        signal += self._mains * np.sin(2 * np.pi * self._mains_hz * (self._seconds + times_s))
        signal += self._rng.normal(0, 1.0, signal.shape)
        if self._rng.random() < self._blinks_per_s:
            peak_s, size_uv = self._rng.uniform(0.25, 0.75), self._rng.uniform(130, 220)
            signal += self._eyes * size_uv * np.exp(-0.5 * ((times_s - peak_s) / 0.06) ** 2)
        self._seconds += 1
        second: Array = signal
        return second
