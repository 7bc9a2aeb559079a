"""Decoders of the mu rhythm's power alone.

After Yohanandan et al., "A Robust Low-Cost EEG Motor Imagery-Based Brain-Computer Interface".
"""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from bcihub.api import Array, Decoder, Examples, UserError, electrode_position
from bcihub_plugins.decoders.geometry import TINY
from bcihub_plugins.decoders.linear import Model, class_means, linear_scores, softmax, spread
from bcihub_plugins.decoders.montage import MotorPipeline
from bcihub_plugins.decoders.validation import Dataset

_MU_HZ = ((7.0, 13.0),)
_LAYERS = (200, 100, 60, 30)
# On the scalp map. The neighbourhood takes in the next electrodes of a 10-20 cap.
_C4_X = 0.5
_NEIGHBOURHOOD = 0.6
# Log odds for a fall in log power: half the power gives 89%.
_GAIN = 3.0
# The baseline starts as a plain mean, and then moves slowly.
_SETTLING_S = 8.0
_MEMORY_S = 40.0
# A larger change may be meant, so the baseline follows no more of it than this.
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
        return [self.task.channels[i] for i in np.flatnonzero(self._filters.any(axis=0))]

    @cached_property
    def _filters(self) -> Array:
        """A row for each channel nearest to C3 or C4: itself, less the mean of its neighbours."""
        places = np.array(
            [electrode_position(name) or (np.nan,) * 2 for name in self.task.channels]
        )
        if np.isnan(places).all():
            return np.eye(len(places))
        off_centre = np.hypot(np.abs(places[:, 0]) - _C4_X, places[:, 1])
        sites = np.isclose(off_centre, np.nanmin(off_centre))
        near = (np.linalg.norm(places[sites, None] - places, axis=-1) < _NEIGHBOURHOOD) & ~sites
        filters: Array = np.eye(len(places))[sites] - near / np.maximum(near.sum(1), 1)[:, None]
        return filters

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return _MU_HZ

    def fit(self, examples: Examples) -> None:
        """There is nothing to learn: each run finds its own baseline."""

    def predict(self, window: Array) -> Array:
        self._level = float(np.log((self._filters @ window[0]).var(-1).mean() + TINY))
        fall = np.clip(self._baseline - self._level, -1.5, 1.5) if self._seen_s else 0.0
        design = self.task.design
        return softmax(
            np.array([0 if name == design.idle else _GAIN * fall for name in design.classes])
        )

    def adapt(self, window: Array, elapsed_s: float) -> None:
        change = self._level - self._baseline
        self._seen_s += elapsed_s
        if self._seen_s > _SETTLING_S:
            self._baseline += np.clip(change, -_MEANT, _MEANT) * elapsed_s / _MEMORY_S
        elif self._seen_s:
            self._baseline += change * elapsed_s / self._seen_s

    def reset(self) -> None:
        self._baseline = self._seen_s = 0.0
