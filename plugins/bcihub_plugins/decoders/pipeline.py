"""The steps that the calibrated decoders share: features, a model, honest probabilities."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from bcihub.api import Array, Decoder, Examples
from bcihub_plugins.decoders.linear import Model, linear_scores, softmax
from bcihub_plugins.decoders.validation import Dataset, fit_sharpness, held_out, reliability


class Pipeline(Decoder):
    """A decoder whose scores are scaled into probabilities by trials that it has not seen."""

    #: The most that its scores may be stretched by.
    sharpest: ClassVar[float] = math.inf
    model_: Model
    sharpness_: float
    reliability_: float

    @abstractmethod
    def features(self, window: Array) -> Array:
        """What is kept of a window. It must not depend on any label."""

    @abstractmethod
    def learn(self, data: Dataset) -> Model:
        """Fit a model to these examples alone."""

    def score(self, model: Model, features: Array) -> Array:
        """Scores shaped (windows, classes), for features shaped (windows, ...)."""
        return linear_scores(model, features)

    def dataset(self, examples: Examples) -> Dataset:
        return Dataset.of(examples, np.stack([self.features(each) for each in examples.windows]))

    def fit(self, examples: Examples) -> None:
        self.train(self.dataset(examples))

    def train(self, data: Dataset) -> None:
        self.model_ = self.learn(data)
        seen = replace(data, features=self.score(self.model_, data.features))
        unseen = held_out(data, lambda rest, features: self.score(self.learn(rest), features))
        self.sharpness_ = min(fit_sharpness(seen, unseen), self.sharpest)
        self.reliability_ = reliability(seen, unseen)

    def predict(self, window: Array) -> Array:
        return softmax(self.sharpness_ * self.score(self.model_, self.features(window)[None])[0])
