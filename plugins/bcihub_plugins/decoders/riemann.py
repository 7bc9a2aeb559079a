"""Covariances in their tangent space, re-centred for each recording and while running.

Re-centring is after Rodrigues, Congedo and Jutten, "'When Does It Work?': An Exploratory Analysis
of Transfer Learning for BCI". The patterns are after Xu, Grosse-Wentrup and Jayaram,
"Interpretable Riemannian Classification in Brain-Computer Interfacing".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.adaptive import Adaptive
from bcihub_plugins.decoders.geometry import (
    covariance,
    fading_patterns,
    geometric_mean,
    moved,
    tangent,
    whitener_of,
)
from bcihub_plugins.decoders.linear import Model, class_means, fit_logistic, linear_scores
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 0.01
# For vectors whose mean squared length is one.
_C = 4.0
_BACKGROUND_WINDOWS = 60


@dataclass(frozen=True)
class View:
    """One band's covariance, and its share of the features' variance.

    With a `lag`, in samples, the signal is stacked with its own past, so that spatial filters
    can also pick frequencies.
    """

    band: int
    share: float
    lag: int = 0

    def covariance(self, window: Array) -> Array:
        signal = window[self.band]
        if self.lag:
            signal = np.vstack([signal[:, self.lag :], signal[:, : -self.lag]])
        return covariance(signal, _SHRINKAGE)

    def covariances(self, windows: Sequence[Array]) -> Array:
        return np.stack([self.covariance(each) for each in windows])


class Riemann(Adaptive):
    """The covariance of all channels in its tangent space, and logistic regression."""

    families = ("imagery",)
    # Thresholds are set on the folds' models, so the final one should keep to their scale.
    sharpest = 1.0
    #: For each view: where a run's centre starts, and the factor that gives the view its share.
    whiteners_: list[Array]
    scales_: list[float]
    _whiteners: list[Array]

    def views(self) -> Sequence[View]:
        return (View(band=0, share=1.0),)

    def fit(self, examples: Examples) -> None:
        self.whiteners_, self.scales_ = [], []
        labelled, usual = [], []
        for view in self.views():
            whitener, vectors, background = _centre_runs(view, examples)
            scale = float(np.sqrt(view.share / max(vectors.var(0).sum(), 1e-12)))
            self.whiteners_.append(whitener)
            self.scales_.append(scale)
            labelled.append(scale * vectors)
            usual.append(scale * background)
        data, background = Dataset.of(examples, np.hstack(labelled)), np.hstack(usual)
        self.train(data)
        self.fit_drift(data.features, data.labels, background, self.score(self.model_, background))

    def learn(self, data: Dataset) -> Model:
        return fit_logistic(data.features, data.labels, _C)

    def features(self, window: Array) -> Array:
        parts = zip(self.views(), self._whiteners, self.scales_, strict=True)
        return np.concatenate(
            [scale * tangent(view.covariance(window), whitener) for view, whitener, scale in parts]
        )

    def measure(self, window: Array) -> tuple[Array, Array]:
        vector = self.features(window)
        return vector, linear_scores(self.model_, vector)

    def recentre(self, shift: Array) -> None:
        parts = zip(self._whiteners, self._by_view(shift), self.scales_, strict=True)
        self._whiteners = [moved(whitener, part / scale) for whitener, part, scale in parts]

    def reset(self) -> None:
        super().reset()
        self._whiteners = self.whiteners_

    def patterns(self) -> Mapping[str, Array]:
        """For each band and class, the source whose fading speaks most for that class."""
        patterns: dict[str, Array] = {}
        weights = self._by_view(self.model_["weights"])
        for view, whitener, part in zip(self.views(), self.whiteners_, weights, strict=True):
            if not view.lag:
                band_hz = self.bands_hz()[view.band]
                patterns |= fading_patterns(part, whitener, self.task.design.classes, band_hz)
        return patterns

    def _by_view(self, vectors: Array) -> list[Array]:
        lengths = [len(each) * (len(each) + 1) // 2 for each in self.whiteners_]
        return np.split(vectors, np.cumsum(lengths)[:-1], axis=-1)


def _centre_runs(view: View, examples: Examples) -> tuple[Array, Array, Array]:
    """The common whitener, then labelled and background vectors, each at its own run's centre."""
    covariances = view.covariances(examples.windows)
    one_a_trial = np.unique(Dataset.of(examples, covariances).trials, return_index=True)[1]
    common = whitener_of(geometric_mean(covariances[one_a_trial], steps=1))
    whiteners = dict.fromkeys(examples.runs.tolist(), common)
    vectors = tangent(covariances, common)
    for _ in range(2):
        # Runs may hold the classes in different shares, and that difference has to stay.
        offsets = class_means(vectors, examples.labels) - vectors.mean(0)
        residuals = vectors - offsets[examples.labels]
        for run in whiteners:
            rows = examples.runs == run
            whiteners[run] = moved(whiteners[run], residuals[rows].mean(0))
            vectors[rows] = tangent(covariances[rows], whiteners[run])
    background = [
        tangent(view.covariances(windows[:: len(windows) // _BACKGROUND_WINDOWS + 1]), whitener)
        for run, whitener in whiteners.items()
        if len(windows := examples.background.get(run, ()))
    ]
    return common, vectors, np.vstack(background or [vectors])
