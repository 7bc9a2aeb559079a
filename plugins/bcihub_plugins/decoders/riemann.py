"""Decoders on the manifold of covariance matrices."""

from collections.abc import Mapping, Sequence

import numpy as np

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.geometry import (
    covariance,
    geometric_mean,
    positive,
    power,
    symmetric,
    tangent,
)
from bcihub_plugins.decoders.linear import Model, class_means, fit_logistic
from bcihub_plugins.decoders.motor import MotorPipeline
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 0.01
_POWERS = (-1, -0.5, -0.1, 0.1, 0.5, 1)


def tangent_patterns(weights: Array, whitener: Array, classes: Sequence[str]) -> dict[str, Array]:
    """For each class, the source whose fading speaks most for it.

    After Xu, Grosse-Wentrup and Jayaram, "Interpretable Riemannian Classification in
    Brain-Computer Interfacing".
    """
    sources = np.linalg.eigh(symmetric(weights)).eigenvectors[..., 0]
    patterns = sources @ np.linalg.pinv(whitener).T
    return {f"Weaker in {name}": each for name, each in zip(classes, patterns, strict=True)}


class Riemann(Pipeline):
    """The covariance of all channels in its tangent space, and logistic regression."""

    families = ("imagery",)
    whitener_: Array

    def dataset(self, examples: Examples) -> Dataset:
        covariances = np.stack([covariance(each[0], _SHRINKAGE) for each in examples.windows])
        self.whitener_ = power(geometric_mean(covariances, steps=1), -0.5)
        return Dataset.of(examples, tangent(covariances, self.whitener_))

    def features(self, window: Array) -> Array:
        return tangent(covariance(window[0], _SHRINKAGE), self.whitener_)

    def learn(self, data: Dataset) -> Model:
        return fit_logistic(data.features, data.labels, c=0.1)

    def patterns(self) -> Mapping[str, Array]:
        return tangent_patterns(self.model_["weights"], self.whitener_, self.task.design.classes)


class MeansField(MotorPipeline):
    """The intent with the nearest mean covariance, among several kinds of mean for each."""

    # Congedo, Rodrigues and Jutten, "The Riemannian Minimum Distance to Means Field Classifier".

    def features(self, window: Array) -> Array:
        return covariance(window[0], _SHRINKAGE)

    def learn(self, data: Dataset) -> Model:
        from pyriemann.geometry.mean import mean_power

        # The windows of a trial overlap, so one matrix a trial says as much, and sooner.
        trials = class_means(data.features, data.trials)
        labels = data.labels[np.unique(data.trials, return_index=True)[1]]
        # The library's tolerance is absolute, so it is given matrices near the identity.
        whitener = power(geometric_mean(trials, steps=1), -0.5)
        trials = whitener @ trials @ whitener
        field = [
            [mean_power(trials[labels == label], each, zeta=1e-3) for each in _POWERS]
            for label in np.unique(labels)
        ]
        return {"whiteners": power(np.array(field), -0.5) @ whitener}

    def score(self, model: Model, features: Array) -> Array:
        whiteners = model["whiteners"]
        ratios = np.array(
            [np.linalg.eigvalsh(whiteners @ each @ whiteners.mT) for each in features]
        )
        squared_distances: Array = np.sum(np.log(positive(ratios)) ** 2, axis=-1)
        return -squared_distances.min(-1)
