"""Congedo, Rodrigues and Jutten, "The Riemannian Minimum Distance to Means Field Classifier"."""

import numpy as np

from bcihub.api import Array
from bcihub_plugins.decoders.geometry import covariance, geometric_mean, positive, power
from bcihub_plugins.decoders.linear import Model, class_means
from bcihub_plugins.decoders.montage import MotorPipeline
from bcihub_plugins.decoders.validation import Dataset

_SHRINKAGE = 0.01
_POWERS = (-1, -0.5, -0.1, 0.1, 0.5, 1)


class MeansField(MotorPipeline):
    """The intent with the nearest mean covariance, among several kinds of mean for each."""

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
        scores: Array = -squared_distances.min(-1)
        return scores
