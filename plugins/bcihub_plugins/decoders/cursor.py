"""The continuous decoder of Blanchard and Blankertz.

See "BCI Competition 2003: Data Set IIa - Spatial Patterns of Self-Controlled Brain Rhythm
Modulations".
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bcihub.api import Array
from bcihub_plugins.decoders.adaptive import Adaptive
from bcihub_plugins.decoders.csp import SHRINKAGE, fit_csp, log_power
from bcihub_plugins.decoders.filter_bank import narrow_bands
from bcihub_plugins.decoders.geometry import covariance
from bcihub_plugins.decoders.linear import (
    Labels,
    Model,
    class_means,
    fit_lda,
    linear_scores,
    spread,
)
from bcihub_plugins.decoders.montage import MotorPipeline
from bcihub_plugins.decoders.validation import Dataset

_MU_HZ = narrow_bands(7, 15)
_BETA_HZ = narrow_bands(16, 30)
_SLICE_S = 0.5
_CLIP = 3.0


class CursorCsp(Adaptive, MotorPipeline):
    """Places the intents along one line, from the first to the last, as for a cursor's height."""

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return _MU_HZ + _BETA_HZ

    def features(self, window: Array) -> Array:
        """Covariances of half-overlapping slices, shaped (slices, bands, channels, channels)."""
        length = min(round(_SLICE_S * self.task.rate_hz), window.shape[-1])
        slices = sliding_window_view(window, length, axis=-1)[:, :, :: -(length // 2)]
        return covariance(np.moveaxis(slices, 2, 0), SHRINKAGE)

    def learn(self, data: Dataset) -> Model:
        design = self.task.design
        active = [i for i, name in enumerate(design.classes) if name != design.idle]
        top, bottom = (active[0], active[-1]) if len(active) > 1 else (0, 1)
        ends = data[np.isin(data.labels, (top, bottom))]
        is_top = (ends.labels == top).astype(np.intp)
        model = _fit_filters(ends.features.mean(1), is_top)
        model["fisher"] = _fit_fisher(_powers(model, ends.features), is_top)
        # On a line, LDA comes down to a cut halfway between each two neighbouring classes.
        return model | fit_lda(_height(model, _powers(model, data.features)), data.labels)

    def score(self, model: Model, features: Array) -> Array:
        return linear_scores(model, _height(model, _powers(model, features)))

    def train(self, data: Dataset) -> None:
        super().train(data)
        powers = _powers(self.model_, data.features).mean(1)
        self.fit_drift(powers, data.labels, powers, self.score(self.model_, data.features))

    def measure(self, window: Array) -> tuple[Array, Array]:
        # Moving the powers moves the cuts, and still works once a drift has reached the clipping.
        powers = _powers(self.model_, self.features(window)) - self._moved
        return powers.mean(0), linear_scores(self.model_, _height(self.model_, powers))

    def recentre(self, shift: Array) -> None:
        self._moved += shift

    def reset(self) -> None:
        super().reset()
        self._moved: Array = np.zeros_like(self.drift_["centre"])

    def patterns(self) -> Mapping[str, Array]:
        return {
            "{:g}-{:g} Hz, pattern {}".format(*self.bands_hz()[band], rank): pattern
            for band, patterns in zip(self.model_["bands"], self.model_["patterns"], strict=True)
            for rank, pattern in enumerate(patterns, 1)
        }


def _fit_filters(covariances: Array, is_top: Labels) -> Model:
    """The mu and the beta band with the highest r², and two filters in each."""
    powers = np.log(np.einsum("...ii->...i", covariances))
    # The r² of a feature with two classes grows with this difference.
    contrast = np.abs(np.diff(class_means(powers, is_top), axis=0)[0] / spread(powers)).max(-1)
    mu, beta = np.split(contrast, [len(_MU_HZ)])
    bands = np.array([mu.argmax(), len(mu) + beta.argmax()])
    csp = fit_csp(covariances[:, bands], is_top == 1)
    top_is_stronger = csp["shares"][:, -1].mean() > 1 - csp["shares"][:, 0].mean()
    rows = slice(None, -3, -1) if top_is_stronger else slice(2)
    return {
        "bands": bands,
        "filters": csp["filters"][:, rows],
        "patterns": csp["patterns"][:, rows],
    }


def _powers(model: Model, covariances: Array) -> Array:
    powers = log_power(model["filters"], covariances[..., model["bands"], :, :])
    return powers.reshape(*powers.shape[:-2], -1)


def _fit_fisher(powers: Array, is_top: Labels) -> Model:
    """A discriminant of single slices that puts the two ends at -1 and 1."""
    lda = fit_lda(np.vstack(list(powers)), is_top.repeat(powers.shape[1]))
    half_gap = np.diff(linear_scores(lda, powers[is_top == 1])).mean()
    return {key: np.diff(value, axis=0) / max(half_gap, 1e-9) for key, value in lda.items()}


def _height(model: Model, powers: Array) -> Array:
    """The sum of the slices' clipped Fisher outputs, shaped (..., 1)."""
    height: Array = np.clip(linear_scores(model["fisher"], powers), -_CLIP, _CLIP).sum(-2)
    return height
