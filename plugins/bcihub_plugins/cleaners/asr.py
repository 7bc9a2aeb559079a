"""Artifact subspace reconstruction, with no look-ahead."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Array, Cleaner
from bcihub.dsp import FilterBank, RingBuffer, filtered_blocks

_BAND_HZ = (0.5, 45.0)
_WINDOW_S = 0.5
_UPDATE_S = 0.05
_FEWEST_CHANNELS = 4
# However large the artifact, this share of the components is kept to rebuild it from.
_LEAST_KEPT = 1 / 3
# A calibration window is clean if no channel is this many standard deviations too large.
_CLEAN_BELOW = 3.5
# The median absolute deviation of a normal distribution, in standard deviations.
_MAD = 0.6745


class Asr(Cleaner):
    """Artifact subspace reconstruction: rebuilds any direction that is far too large.

        cleaned = M (Kᵀ M)⁺ Kᵀ x

    M is the square root of the covariance of the calibration's clean windows. K holds those
    principal axes of the last half second whose variance is within the limit for their direction.
    A limit is the mean plus `cutoff` standard deviations of the calibration's amplitude.

    As compared by Freitas et al., "Evaluating automatic artifact correction for online hypothesis
    testing". Theirs looks 0.2 s ahead. This one cannot, so the start of each artifact gets through.
    It judges the signal at 0.5-45 Hz, unweighted, and its statistics are medians.
    """

    class Options(Cleaner.Options):
        cutoff: float = Field(
            10.0,
            ge=2,
            le=100,
            description="Whatever is this many standard deviations larger than in the calibration "
            "is removed. A lower number removes more artifacts, and more of the brain's signal "
            "too.",
        )

    options: Options
    #: M, and the limits: each row is an axis of the calibration, times its largest amplitude.
    mixing_: Array
    limits_: Array

    def why_unsuited(self) -> str | None:
        few = len(self.task.channels) < _FEWEST_CHANNELS
        return f"it needs at least {_FEWEST_CHANNELS} channels" if few else None

    def fit(self, stretches: Sequence[Array]) -> None:
        windows = filtered_blocks(stretches, _BAND_HZ, self.task.rate_hz, _WINDOW_S)
        amplitudes, usual, spread = _amplitudes(windows)
        worst = ((amplitudes - usual) / spread).max(axis=1)
        clean = windows[worst <= max(_CLEAN_BELOW, np.quantile(worst, 0.25))]
        variances, axes = np.linalg.eigh(np.mean(clean @ clean.mT, axis=0) / clean.shape[2])
        self.mixing_ = axes * np.sqrt(variances.clip(0)) @ axes.T
        _, usual, spread = _amplitudes(axes.T @ clean)
        self.limits_ = (usual + self.options.cutoff * spread)[:, None] * axes.T

    def reset(self) -> None:
        count, rate_hz = len(self.task.channels), self.task.rate_hz
        self._filter = FilterBank([_BAND_HZ], rate_hz, order=1)
        self._recent = RingBuffer((count,), round(_WINDOW_S * rate_hz))
        period = max(1, round(_UPDATE_S * rate_hz))
        # Each matrix fades in over one period, as a sudden change would be an artifact too.
        self._fade = (1 - np.cos(np.pi * np.arange(1, period + 1) / period)) / 2
        self._old = self._new = np.eye(count)
        self._taken = 0

    def clean(self, samples: Array) -> Array:
        rest, parts = self._filter.apply(samples)[0], []
        while rest.shape[1]:
            fade = self._fade[self._taken : self._taken + rest.shape[1]]
            part, rest = rest[:, : len(fade)], rest[:, len(fade) :]
            parts.append(fade * (self._new @ part) + (1 - fade) * (self._old @ part))
            self._recent.append(part)
            self._taken = (self._taken + len(fade)) % len(self._fade)
            if not self._taken:
                window = self._recent.latest(self._recent.capacity)
                covariance = window @ window.T / window.shape[1]
                self._old, self._new = self._new, rebuilding(covariance, self.mixing_, self.limits_)
        return np.hstack(parts)


def rebuilding(covariance: Array, mixing: Array, limits: Array) -> Array:
    """The matrix that cleans a signal of this covariance. All are shaped (channels, channels)."""
    variances, axes = np.linalg.eigh(covariance)
    keep = variances < np.sum((limits @ axes) ** 2, axis=0)
    keep[: max(1, round(_LEAST_KEPT * len(keep)))] = True
    if keep.all():
        return np.eye(len(keep))
    kept = axes[:, keep].T
    matrix: Array = mixing @ np.linalg.pinv(kept @ mixing) @ kept
    return matrix


def _amplitudes(windows: Array) -> tuple[Array, Array, Array]:
    """Each window's root mean square by channel, and their robust mean and standard deviation."""
    amplitudes = np.sqrt(np.mean(windows**2, axis=2))
    usual = np.median(amplitudes, axis=0)
    return amplitudes, usual, np.median(np.abs(amplitudes - usual), axis=0) / _MAD + 1e-9
