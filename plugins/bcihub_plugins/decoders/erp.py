"""Decoders of event-related potentials: did this stimulus evoke a P300?"""

from collections.abc import Mapping
from functools import cache
from typing import ClassVar

import numpy as np
from pydantic import Field

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.geometry import TINY, covariance, geometric_mean, power, tangent
from bcihub_plugins.decoders.linear import (
    Labels,
    Model,
    class_means,
    fit_lda,
    fit_logistic,
    linear_scores,
)
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.stepwise import stepwise
from bcihub_plugins.decoders.validation import Dataset

# In typical amplitudes. A blink is cut off here, so that it cannot outvote many clean epochs.
CLIP = 3.0


class _Epochs(Pipeline):
    """Its features are each channel's time course, averaged in short bins."""

    families = ("erp",)
    bin_s: ClassVar[float] = 0.05
    scale_: Array

    def dataset(self, examples: Examples) -> Dataset:
        typical = np.median([each[0].std(-1) for each in examples.windows], axis=0)
        self.scale_ = np.maximum(typical, 1e-3 * typical.max() + TINY)[:, None]
        epochs = np.stack([self.features(each) for each in examples.windows])
        # Each stimulus is evidence in its own right, however many one selection took.
        return Dataset(epochs, examples.labels, np.arange(len(epochs)))

    def features(self, window: Array) -> Array:
        means = binned(window[0], round(self.task.design.window_s / self.bin_s))
        return np.clip(means / self.scale_, -CLIP, CLIP)

    def learn(self, data: Dataset) -> Model:
        difference = np.diff(class_means(data.features, data.labels), axis=0)[-1] * self.scale_
        return self._classifier(data) | {"difference": difference}

    def score(self, model: Model, features: Array) -> Array:
        return linear_scores(model, _flat(features))

    def patterns(self) -> Mapping[str, Array]:
        difference = self.model_["difference"]
        peak = np.argmax(difference.std(0) if len(difference) > 1 else np.abs(difference[0]))
        time_ms = 1000 * self.task.design.window_s * (peak + 0.5) / difference.shape[1]
        return {f"Target minus nontarget at {time_ms:.0f} ms": difference[:, peak]}

    def _classifier(self, data: Dataset) -> Model:
        return fit_lda(_flat(data.features), data.labels)


class Slda(_Epochs):
    """Shrinkage linear discriminant analysis of every channel's time course."""


class Xdawn(_Epochs):
    """xDAWN spatial filters, judged by both their covariance and their time course."""

    class Options(_Epochs.Options):
        filters: int = Field(
            2,
            ge=1,
            le=8,
            description="The decoder learns this many spatial filters for attended stimuli, and "
            "as many for the others.",
        )

    options: Options
    bin_s = 0.0125

    def score(self, model: Model, features: Array) -> Array:
        vectors = tangent(_with_templates(model, features), model["whitener"])
        by_course = linear_scores(model["course"], self._courses(model, features))
        # LDA's log odds run bolder than those of a regularised logistic regression.
        return linear_scores(model["covariance"], vectors) + by_course / 2

    def _classifier(self, data: Dataset) -> Model:
        model = fit_xdawn(data.features, data.labels, self.options.filters)
        covariances = _with_templates(model, data.features)
        whitener = power(geometric_mean(covariances, steps=1), -0.5)
        return model | {
            "whitener": whitener,
            "covariance": fit_logistic(tangent(covariances, whitener), data.labels),
            "course": fit_lda(self._courses(model, data.features), data.labels),
        }

    def _courses(self, model: Model, epochs: Array) -> Array:
        return _flat(binned(model["filters"] @ epochs, round(self.task.design.window_s / 0.025)))


def fit_xdawn(epochs: Array, labels: Labels, count: int) -> Model:
    """For each class, the filters that best bring out its mean response, and that response."""
    whitener = power(covariance(np.hstack(list(epochs)), 1e-3), -0.5)
    means = class_means(epochs, labels)
    best = np.linalg.eigh(covariance(whitener @ means, 0)).eigenvectors[..., -count:]
    filters = best.mT @ whitener
    templates = np.vstack(list(filters @ means))
    return {"filters": np.vstack(list(filters)), "templates": templates}


def _with_templates(model: Model, epochs: Array) -> Array:
    templates = np.broadcast_to(model["templates"], (len(epochs), *model["templates"].shape))
    return covariance(np.concatenate([templates, model["filters"] @ epochs], axis=1), 1e-3)


class Swlda(_Epochs):
    """Stepwise linear discriminant analysis: a few channels and times, chosen by F tests."""

    class Options(_Epochs.Options):
        max_features: int = Field(
            60,
            ge=1,
            le=200,
            description="The decoder uses at most this many measurements, each from one electrode "
            "at one moment after the stimulus.",
        )

    options: Options

    def _classifier(self, data: Dataset) -> Model:
        features = _flat(data.features)
        chosen = stepwise(features, data.labels, self.options.max_features)
        model = fit_lda(features[:, chosen], data.labels)
        weights = np.zeros((len(model["bias"]), features.shape[1]))
        weights[:, chosen] = model["weights"]
        return model | {"weights": weights}


def binned(signal: Array, bins: int) -> Array:
    """Means over equal stretches of the last axis."""
    starts, lengths = _stretches(signal.shape[-1], bins)
    means: Array = np.add.reduceat(signal, starts, axis=-1) / lengths
    return means


@cache
def _stretches(samples: int, bins: int) -> tuple[np.ndarray, np.ndarray]:
    edges = np.unique(np.arange(bins + 1) * samples // bins)
    return edges[:-1], np.diff(edges)


def _flat(epochs: Array) -> Array:
    return epochs.reshape(len(epochs), -1)
