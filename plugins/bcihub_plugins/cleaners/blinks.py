"""Removes the eyes' part of the signal with one fixed spatial filter."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Array, Cleaner, electrode_position
from bcihub.dsp import filtered_blocks

_SLOW_HZ = (1.0, 6.0)
_BLOCK_S = 0.25
# The row of F3, Fz and F4 lies at 0.5, and that of Fp1 and Fp2 near 1.
_FRONTAL = 0.45
# With fewer channels, the eyes cannot be told from the brain, and one is too much to lose.
_FEWEST_CHANNELS = 6
# The eyes are moving in a block that is this many times as large as a quiet one.
_MOVING = 4.0
_FEWEST_MOVING_BLOCKS = 4
# A pattern is the eyes' if its power is then this many times what it is when they are still.
_LEAST_RISE = 4.0
_SHRINKAGE = 0.01


class Blinks(Cleaner):
    """Removes blinks, by the pattern that they made on this pilot's cap in calibration.

        cleaned = x - A (Aᵀ C⁻¹ A)⁻¹ Aᵀ C⁻¹ x

    A, shaped (channels, patterns), holds the patterns whose power at 1-6 Hz rises most when the
    eyes move. C is the covariance in the paradigm's band while they are still. Of all the filters
    that cancel A, this one takes the least of that signal away. It never changes, so a blink with
    that pattern leaves no trace, however large or frequent. With no blink in the calibration it
    changes nothing.
    """

    class Options(Cleaner.Options):
        patterns: int = Field(
            1,
            ge=1,
            le=3,
            description="This many patterns of eye movement are removed. One removes blinks. More "
            "also remove glances, and more of the brain's signal.",
        )

    options: Options
    matrix_: Array

    def why_unsuited(self) -> str | None:
        if len(self.task.channels) < _FEWEST_CHANNELS:
            return f"it needs at least {_FEWEST_CHANNELS} channels"
        if len(self._frontal()) < 2:
            return "it needs two electrodes near the eyes, such as Fp1 and Fp2, or F3 and F4"
        return None

    def fit(self, stretches: Sequence[Array]) -> None:
        rate_hz = self.task.rate_hz
        slow = filtered_blocks(stretches, _SLOW_HZ, rate_hz, _BLOCK_S)
        # The eyes reach both sides, so the second largest channel keeps a lone pop out.
        sizes = np.sort(np.sqrt(np.mean(slow[:, self._frontal()] ** 2, axis=2)))[:, -2]
        moving, still = sizes > _MOVING * np.quantile(sizes, 0.25), sizes <= np.median(sizes)
        self.matrix_ = np.eye(len(self.task.channels))
        if np.count_nonzero(moving) < _FEWEST_MOVING_BLOCKS:
            return
        # Each block counts alike, or one knock on the cap would outweigh all the blinks.
        scales = np.median(sizes[moving]) / np.abs(slow[moving]).mean(axis=2).max(axis=1)
        rising = _covariance(slow[moving] * scales[:, None, None])
        patterns = _patterns(rising, _covariance(slow[still]))[:, : self.options.patterns]
        brain = filtered_blocks(stretches, self.task.design.band_hz, rate_hz, _BLOCK_S)[still]
        weights = np.linalg.solve(_covariance(brain), patterns).T
        self.matrix_ -= patterns @ np.linalg.solve(weights @ patterns, weights)

    def clean(self, samples: Array) -> Array:
        return self.matrix_ @ samples

    def _frontal(self) -> list[int]:
        places = [electrode_position(name) for name in self.task.channels]
        return [i for i, place in enumerate(places) if place and place[1] >= _FRONTAL]


def _covariance(blocks: Array) -> Array:
    """The covariance of blocks shaped (blocks, channels, samples), shrunk to have an inverse."""
    products = np.mean(blocks @ blocks.mT, axis=0) / blocks.shape[2]
    floor = _SHRINKAGE * np.diag(products).mean() + 1e-9
    shrunk: Array = products + floor * np.eye(len(products))
    return shrunk


def _patterns(moving: Array, still: Array) -> Array:
    """As columns, the patterns whose power rises enough from `still` to `moving`, largest first."""
    root = np.linalg.cholesky(still)
    rises, vectors = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, moving).T))
    patterns: Array = root @ vectors[:, rises > _LEAST_RISE]
    return patterns[:, ::-1]
