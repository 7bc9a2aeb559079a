"""Decoders of event-related potentials: did this stimulus evoke a P300?"""

from collections.abc import Mapping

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
from bcihub_plugins.decoders.validation import Dataset

_BIN_S = 0.025
# In typical amplitudes. A blink is cut off here, so that it cannot outvote many clean epochs.
_CLIP = 4.0


class _Epochs(Pipeline):
    """Its features are each channel's time course, averaged in short bins."""

    families = ("erp",)
    scale_: Array

    def dataset(self, examples: Examples) -> Dataset:
        typical = np.median([each[0].std(-1) for each in examples.windows], axis=0)
        self.scale_ = np.maximum(typical, 1e-3 * typical.max() + TINY)[:, None]
        epochs = np.stack([self.features(each) for each in examples.windows])
        # Each stimulus is evidence in its own right, however many one selection took.
        return Dataset(epochs, examples.labels, np.arange(len(epochs)))

    def features(self, window: Array) -> Array:
        samples = window.shape[-1]
        bins = min(round(self.task.design.window_s / _BIN_S), samples)
        edges = np.arange(bins + 1) * samples // bins
        means = np.add.reduceat(window[0], edges[:-1], axis=-1) / np.diff(edges)
        return np.clip(means / self.scale_, -_CLIP, _CLIP)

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
    """xDAWN spatial filters, their covariance with the mean responses, and its tangent space."""

    class Options(_Epochs.Options):
        filters: int = Field(2, ge=1, le=8, description="Spatial filters for each class.")

    options: Options

    def score(self, model: Model, features: Array) -> Array:
        return linear_scores(model, tangent(_with_templates(model, features), model["whitener"]))

    def _classifier(self, data: Dataset) -> Model:
        model = fit_xdawn(data.features, data.labels, self.options.filters)
        covariances = _with_templates(model, data.features)
        whitener = power(geometric_mean(covariances, steps=1), -0.5)
        vectors = tangent(covariances, whitener)
        return model | {"whitener": whitener} | fit_logistic(vectors, data.labels)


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
            60, ge=1, le=200, description="The most points, of channel and time, to use."
        )

    options: Options

    def _classifier(self, data: Dataset) -> Model:
        features = _flat(data.features)
        chosen = stepwise(features, data.labels, self.options.max_features)
        model = fit_lda(features[:, chosen], data.labels)
        weights = np.zeros((len(model["bias"]), features.shape[1]))
        weights[:, chosen] = model["weights"]
        return model | {"weights": weights}


def stepwise(features: Array, labels: Labels, most: int) -> list[int]:
    """Columns picked by forward and backward regression: in at p < 0.05, out at p > 0.1.

    The first always stays, so that there is a model.
    """
    from scipy.special import fdtrc

    table = np.column_stack([features, labels])
    table = table - table.mean(0)
    # Sweeping a column of these products puts it into the regression, or takes it out again.
    products = table.T @ table
    negligible = 1e-8 * products.diagonal().max()
    inside = np.zeros(features.shape[1], dtype=bool)
    for _ in range(4 * most):
        pivots, error = products.diagonal()[:-1], max(products[-1, -1], negligible)
        usable = inside | (pivots > negligible)
        change = products[-1, :-1] ** 2 / np.where(usable, pivots, np.inf)
        count = int(inside.sum())
        freedom = len(labels) - count - 1
        weakest, best = np.where(inside, change, np.inf).argmin(), (change * ~inside).argmax()
        remaining = max(error - change[best], negligible)
        if count > 1 and fdtrc(1, freedom, freedom * change[weakest] / error) > 0.1:
            column = weakest
        elif (
            count < most
            and freedom > 1
            and usable[best]
            and not inside[best]
            and (
                not count or fdtrc(1, freedom - 1, (freedom - 1) * change[best] / remaining) < 0.05
            )
        ):
            column = best
        else:
            break
        _sweep(products, int(column))
        inside[column] ^= True
    return np.flatnonzero(inside).tolist() or [0]


def _sweep(products: Array, k: int) -> None:
    pivot = products[k, k]
    row, column = products[k] / pivot, products[:, k].copy()
    products -= np.outer(column, row)
    products[k], products[:, k] = row, -column / pivot
    products[k, k] = 1 / pivot


def _flat(epochs: Array) -> Array:
    return epochs.reshape(len(epochs), -1)
