"""A pipeline that follows the signal's drift."""

from abc import abstractmethod

from pydantic import Field

from bcihub.api import Array
from bcihub_plugins.decoders.drift import PERIOD_S, Drift, fit_drift
from bcihub_plugins.decoders.linear import Labels, Model, softmax
from bcihub_plugins.decoders.pipeline import Pipeline


class Adaptive(Pipeline):
    """A decoder that keeps some values of each window centred where calibration had them."""

    class Options(Pipeline.Options):
        adapt: bool = Field(
            True,
            description="Follow slow changes in the signal, as after the cap is put on again. "
            "Turn this off to keep the model fixed during a run.",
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
        self.drift_ = fit_drift(values, labels, usual, self.sharpness_ * usual_scores)

    def predict(self, window: Array) -> Array:
        self._values, scores = self.measure(window)
        self._log_odds = self.sharpness_ * scores
        return softmax(self._log_odds)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        self._waited_s += elapsed_s
        if self.options.adapt and self._waited_s >= PERIOD_S:
            seen = (self._values, self._log_odds, self._waited_s)
            self.recentre(self._drift.shift(self.drift_, self.reliability_, *seen))
            self._waited_s = 0.0

    def reset(self) -> None:
        self._waited_s = PERIOD_S
        self._drift = Drift()
