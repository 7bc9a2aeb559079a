"""Reconvolution CCA.

After Borhanazad, Thielen, Farquhar and Desain, "The effect of high and low frequencies in c-VEP
BCI" (2019). The response to a code is taken for the sum of the responses to its flashes.
"""

from functools import cached_property

import numpy as np
from pydantic import Field

from bcihub.api import Array, Decoder, Examples
from bcihub_cvep.codes import flashes

# Only enough to invert a covariance that has a flat channel or an unused lag.
_RIDGE = 1e-6


class ReconvolutionCca(Decoder):
    """Learns a spatial filter and the responses to a short and a long flash, for c-VEP."""

    families = ("cvep",)

    class Options(Decoder.Options):
        response_s: float = Field(
            0.3, ge=0.1, le=0.6, description="How long the response to one flash lasts."
        )

    options: Options
    filter_: Array
    pattern_: Array
    #: The filtered signal that each class's code should evoke, shaped (classes, samples).
    templates_: Array
    #: The mean and the variance of a window's match with its own template.
    match_: float
    variance_: float

    def fit(self, examples: Examples) -> None:
        signals = np.array([_centred(window[0]) for window in examples.windows])
        structures = self._structures
        counts = np.bincount(examples.labels, minlength=len(structures))
        covariance = np.einsum("wcs,wds->cd", signals, signals, optimize=True)
        to_channels = _whitener(covariance)
        to_lags = _whitener(np.tensordot(counts, structures @ structures.mT, axes=1))
        cross = sum(signals[examples.labels == i].sum(0) @ m.T for i, m in enumerate(structures))
        left, _, right = np.linalg.svd(to_channels @ cross @ to_lags, full_matrices=False)
        self.filter_ = to_channels @ left[:, 0]
        self.pattern_ = covariance @ self.filter_
        self.templates_ = _unit(to_lags @ right[0] @ structures)

        matches = np.array([self._matches(window) for window in examples.windows])
        own = np.eye(len(structures), dtype=bool)[examples.labels]
        self.match_ = float(matches[own].mean())
        self.variance_ = float(matches[own].var() + np.mean(matches[~own] ** 2)) / 2 + 1e-9

    def predict(self, window: Array) -> Array:
        # The log odds that the pilot looks at each target, against looking at none.
        log_odds = self.match_ * (self._matches(window) - self.match_ / 2) / self.variance_
        # Looking at none counts for every class alike, so that rest gives no class the lead.
        logs = np.logaddexp(log_odds, 0.0)
        weights: Array = np.exp(logs - logs.max())
        return weights / float(weights.sum())

    def patterns(self) -> dict[str, Array]:
        return {"Response to the flashes": self.pattern_}

    def _matches(self, window: Array) -> Array:
        """The window's correlation with each template."""
        return self.templates_ @ _unit(_centred(self.filter_ @ window[0]))

    @cached_property
    def _structures(self) -> Array:
        """For each class, where its short and long flashes lie, at each lag of the response.

        Shaped (classes, 2 × lags, samples). Cycles follow without a gap, so lags wrap round.
        """
        design, rate_hz, count = self.task.design, self.task.rate_hz, self.task.window_samples
        onsets = np.zeros((len(design.classes), 2, count))
        for i, name in enumerate(design.classes):
            for bit, is_long in flashes(design.codes[name]):
                onsets[i, int(is_long), round(bit * rate_hz / design.code_rate_hz) % count] = 1
        lags = range(round(self.options.response_s * rate_hz))
        return _centred(np.concatenate([np.roll(onsets, lag, axis=-1) for lag in lags], axis=1))


def _centred(rows: Array) -> Array:
    centred: Array = rows - rows.mean(axis=-1, keepdims=True)
    return centred


def _unit(rows: Array) -> Array:
    scaled: Array = rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-30)
    return scaled


def _whitener(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    whitener: Array = vectors / np.sqrt(values + _RIDGE * values.mean()) @ vectors.T
    return whitener
