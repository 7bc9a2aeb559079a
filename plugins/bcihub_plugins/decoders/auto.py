"""The default decoder for imagery."""

import re
from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.geometry import covariance, power, tangent
from bcihub_plugins.decoders.linear import Model, fit_logistic, linear_scores, softmax
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset


class Auto(Pipeline):
    """The best all-round choice for imagery. It follows the signal's drift without labels."""

    families = ("imagery",)
    whitener_: Array

    def pick_channels(self) -> Sequence[str]:
        channels = self.task.channels
        motor = [name for name in channels if re.fullmatch(r"(FC|C|CP)[z\d]", name)]
        return motor if len(channels) > 20 and len(motor) >= 6 else channels

    def dataset(self, examples: Examples) -> Dataset:
        covariances = np.stack([self._covariance(each) for each in examples.windows])
        self.whitener_ = power(covariances.mean(0), -0.5)
        return Dataset.of(examples, tangent(covariances, self.whitener_))

    def features(self, window: Array) -> Array:
        return tangent(self._covariance(window), self.whitener_)

    def learn(self, data: Dataset) -> Model:
        model = fit_logistic(data.features, data.labels, c=0.1)
        return model | {"usual": linear_scores(model, data.features).mean(0)}

    def predict(self, window: Array) -> Array:
        self._scores = linear_scores(self.model_, self.features(window)) - self._drift
        return softmax(self.sharpness_ * self._scores)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        self._drift += (self._scores - self.model_["usual"]) * min(elapsed_s / 60, 1)

    def reset(self) -> None:
        self._drift = np.zeros(len(self.task.design.classes))

    def _covariance(self, window: Array) -> Array:
        lag = round(0.02 * self.task.rate_hz)
        return covariance(np.vstack([window[0, :, lag:], window[0, :, :-lag]]), 0.02)
