"""Following a drifting signal without labels, and without following a held intent.

A plain running mean would take a held intent for drift, and cancel it. Here the part of a window
that the decoded intent explains is taken off first, and only the rest counts as drift.
"""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from bcihub.api import Array
from bcihub_plugins.decoders.geometry import TINY
from bcihub_plugins.decoders.linear import Labels, Model, class_means, softmax
from bcihub_plugins.decoders.pipeline import Pipeline

# Successive windows overlap almost wholly, so more updates would only cost time.
_PERIOD_S = 1.0
# Calibration counts for as much as the first of these; the memory then grows to the second.
_FIRST_MEMORY_S = 15.0
_MEMORY_S = 90.0
# A novelty of 1 is as far from every class as a calibration window is from the average.
_NOVEL = 2.0
_OUTLIER = 4.0
# Novelty means that the cap sits differently if it is there from the start, or if it lasts.
_START_S = 5.0
_LASTING_S = 10.0
# With a shorter memory than this the centre is still a guess, and so is the decoded intent.
_SETTLED_S = 10.0


class Adaptive(Pipeline):
    """A decoder that keeps some values of each window centred where calibration had them."""

    class Options(Pipeline.Options):
        adapt: bool = Field(
            True,
            description="Follow slow changes in the signal, as after putting the cap on again.",
        )

    options: Options
    drift_: Model
    _waited_s: float

    @abstractmethod
    def measure(self, window: Array) -> tuple[Array, Array]:
        """The values as they are centred now, and the scores that they give."""

    @abstractmethod
    def recentre(self, shift: Array) -> None:
        """Move the centre by `shift`, so that later values are that much lower."""

    def fit_drift(self, values: Array, labels: Labels, usual: Array, usual_scores: Array) -> None:
        """Note where each class lies, and the `usual` values that adapting will see."""
        means = class_means(values, labels)
        self.drift_ = {
            "means": means,
            "variance": float(values.var(0).sum() + TINY),
            "centre": usual.mean(0),
            "shares": _attribute(self.sharpness_ * usual_scores).mean(0),
        }

    def predict(self, window: Array) -> Array:
        self._values, scores = self.measure(window)
        self._log_odds = self.sharpness_ * scores
        return softmax(self._log_odds)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        self._waited_s += elapsed_s
        if self.options.adapt and self._waited_s >= _PERIOD_S:
            self.recentre(self._shift(self._waited_s))
            self._waited_s = 0.0

    def reset(self) -> None:
        self._waited_s = _PERIOD_S
        self._memory_s = _FIRST_MEMORY_S
        self._age_s = self._novel_s = 0.0

    def _shift(self, elapsed_s: float) -> Array:
        drift = self.drift_
        distances = np.sum((self._values - drift["means"]) ** 2, axis=1)
        novelty = max(distances.min() / drift["variance"], _NOVEL)
        self._age_s += elapsed_s
        self._novel_s = self._novel_s + elapsed_s if novelty > _NOVEL else 0.0
        weight = 1.0
        if self._novel_s and (self._age_s <= _START_S or self._novel_s > _LASTING_S):
            self._memory_s = min(self._memory_s, _FIRST_MEMORY_S * (_NOVEL / novelty) ** 3)
        elif novelty > _OUTLIER:
            weight = _OUTLIER / novelty
        self._memory_s = min(self._memory_s + elapsed_s, _MEMORY_S)

        trust = self.reliability_ * min(self._memory_s / _SETTLED_S, 1)
        meant = trust * (_attribute(self._log_odds) - drift["shares"]) @ drift["means"]
        surprise: Array = self._values - drift["centre"] - meant
        return weight * min(elapsed_s / self._memory_s, 1) * surprise


def _attribute(log_odds: Array) -> Array:
    """How much of a window to put down to each class.

    An intent lasts for more than one window, so it is surer than one window can show.
    """
    return softmax(2 * log_odds)
