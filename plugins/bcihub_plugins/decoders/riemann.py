"""Decoders on the manifold of covariance matrices."""

from collections.abc import Mapping, Sequence

import numpy as np

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.geometry import covariance, geometric_mean, power, symmetric, tangent
from bcihub_plugins.decoders.linear import Model, fit_logistic
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 0.01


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
