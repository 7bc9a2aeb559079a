"""Decoders of the mu rhythm's power alone.

After Yohanandan et al., "A Robust Low-Cost EEG Motor Imagery-Based Brain-Computer Interface".
"""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np

from bcihub.api import Array, Decoder, Examples, UserError, electrode_position
from bcihub_plugins.decoders.geometry import TINY
from bcihub_plugins.decoders.linear import Model, class_means, linear_scores, softmax, spread
from bcihub_plugins.decoders.montage import MotorPipeline
from bcihub_plugins.decoders.validation import Dataset

_MU_HZ = ((7.0, 13.0),)
_LAYERS = (200, 100, 60, 30)
# Log odds for a fall in log power: half the power gives 89%.
_GAIN = 3.0
_MEMORY_S = 60.0
# A fall beyond this may be meant, so the baseline follows it only at a crawl.
_MEANT = 0.25


class MuMlp(MotorPipeline):
    """Each channel's mu power, and a multilayer perceptron. It suits long windows."""

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return _MU_HZ

    def features(self, window: Array) -> Array:
        powers = window[0].var(-1)
        floored: Array = np.log(powers + 1e-6 * powers.mean() + TINY)
        return floored

    def learn(self, data: Dataset) -> Model:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier

        centre, scale = data.features.mean(0), spread(data.features)
        most = np.bincount(data.labels).max()
        rows = np.hstack(
            [np.resize(np.flatnonzero(data.labels == k), most) for k in set(data.labels)]
        )
        network = MLPClassifier(_LAYERS, alpha=1.0, max_iter=40, random_state=0)
        with warnings.catch_warnings():
            # Stopping early is meant: the network could learn every example by heart.
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit((data.features[rows] - centre) / scale, data.labels[rows])
        pairs = zip(network.coefs_, network.intercepts_, strict=True)
        return {
            "centre": centre,
            "gains": 1 / scale,
            "layers": [{"weights": weights.T, "bias": bias} for weights, bias in pairs],
            "means": class_means(data.features, data.labels),
        }

    def score(self, model: Model, features: Array) -> Array:
        values = (features - model["centre"]) * model["gains"]
        *hidden, last = model["layers"]
        for layer in hidden:
            values = np.maximum(linear_scores(layer, values), 0)
        scores = linear_scores(last, values)
        # For two classes the network has one output: the second's log odds.
        return scores if scores.shape[1] > 1 else np.hstack([-scores, scores]) / 2

    def patterns(self) -> Mapping[str, Array]:
        means = self.model_["means"]
        changes = zip(self.task.design.classes, means - means.mean(0), strict=True)
        return {f"Mu power in {name}": change for name, change in changes}


class MuPower(Decoder):
    """Rises as the mu rhythm falls below the pilot's own baseline, with no calibration."""

    families = ("imagery",)
    needs_calibration = False
    _baseline: float
    _seen_s: float

    def pick_channels(self) -> Sequence[str]:
        design = self.task.design
        if len(design.classes) != 2 or design.idle not in design.classes:
            raise UserError(
                "The mu-power decoder tells one imagery from rest, but the intents are "
                f"{', '.join(design.classes)}, with {design.idle or 'none'} as idle.",
                "Give the paradigm two intents and name one as 'idle', or use the decoder 'auto'.",
            )
        # From C3 or C4, whichever is nearer.
        distances = {
            name: np.hypot(abs(place[0]) - 0.5, place[1])
            for name in self.task.channels
            if (place := electrode_position(name))
        }
        nearest = min(distances.values(), default=0)
        return [
            name for name in distances if distances[name] < nearest + 0.05
        ] or self.task.channels

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return _MU_HZ

    def fit(self, examples: Examples) -> None:
        """There is nothing to learn: each run finds its own baseline."""

    def predict(self, window: Array) -> Array:
        self._level = float(np.log(window.var(-1).mean() + TINY))
        fall = np.clip(self._baseline - self._level, -1.5, 1.5) if self._seen_s else 0.0
        design = self.task.design
        return softmax(
            np.array([0 if name == design.idle else _GAIN * fall for name in design.classes])
        )

    def adapt(self, window: Array, elapsed_s: float) -> None:
        change = self._level - self._baseline
        self._seen_s = min(self._seen_s + elapsed_s, _MEMORY_S)
        if self._seen_s > 2 * self.task.design.window_s:
            change = np.clip(change, -_MEANT, _MEANT)
        if self._seen_s:
            self._baseline += change * min(elapsed_s / self._seen_s, 1)

    def reset(self) -> None:
        self._baseline = self._seen_s = 0.0
