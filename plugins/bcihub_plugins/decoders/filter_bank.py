"""One-versus-rest common spatial patterns in narrow bands: the best band, or the best features."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Array
from bcihub_plugins.decoders.csp import SHRINKAGE, fit_csp, log_power, outer_pairs
from bcihub_plugins.decoders.geometry import covariance
from bcihub_plugins.decoders.linear import Labels, Model, balance, fit_lda, linear_scores
from bcihub_plugins.decoders.montage import MotorPipeline
from bcihub_plugins.decoders.validation import Dataset

_WIDTH_HZ = 4.0
_PATTERNS_SHOWN = 4


def narrow_bands(low_hz: float, high_hz: float) -> list[tuple[float, float]]:
    """Bands 4 Hz wide that overlap by half."""
    starts_hz = np.arange(low_hz, high_hz - _WIDTH_HZ + 1e-6, _WIDTH_HZ / 2).tolist()
    return [(start_hz, start_hz + _WIDTH_HZ) for start_hz in starts_hz]


def information(features: Array, labels: Labels) -> Array:
    """The mutual information of each feature with the class, taking all to be Gaussian."""
    within = [np.log(features[labels == label].var(0) + 1e-9) for label in np.unique(labels)]
    nats: Array = (np.log(features.var(0) + 1e-9) - np.mean(within, axis=0)) / 2
    return nats


class _Banded(MotorPipeline):
    """Fits filters in every band, and keeps the subset of their log powers that validates best."""

    class Options(MotorPipeline.Options):
        low_hz: float = Field(
            7,
            ge=1,
            le=20,
            description="The decoder looks at rhythms from this frequency up, in Hz. Below 7 Hz, "
            "eye movements can pass for commands.",
        )
        high_hz: float = Field(
            35,
            ge=24,
            le=45,
            description="The decoder looks at rhythms up to this frequency, in Hz.",
        )
        pairs: int = Field(
            2,
            ge=1,
            le=8,
            description="The decoder learns this many pairs of spatial filters for each intent. "
            "More pairs need a longer calibration.",
        )

    options: Options

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        top_hz = min(self.options.high_hz, 0.45 * self.task.rate_hz)
        return narrow_bands(self.options.low_hz, top_hz)

    def features(self, window: Array) -> Array:
        return covariance(window, SHRINKAGE)

    def learn(self, data: Dataset) -> Model:
        models = self._candidates(data)
        accuracies = np.zeros(len(models))
        for fold in data.folds():
            unseen = data[fold]
            for i, model in enumerate(self._candidates(data[~fold])):
                right = self.score(model, unseen.features).argmax(1) == unseen.labels
                accuracies[i] += balance(data.labels)[fold] @ right
        return models[int(accuracies.argmax())]

    def score(self, model: Model, features: Array) -> Array:
        bank = log_power(model["filters"], features).reshape(len(features), -1)
        return linear_scores(model, bank[:, model["kept"]])

    def patterns(self) -> Mapping[str, Array]:
        patterns, bands_hz = self.model_["patterns"], self.bands_hz()
        places = (divmod(index, patterns.shape[1]) for index in self.model_["kept"])
        return {
            "{}: {:g}-{:g} Hz".format(rank, *bands_hz[band]): patterns[band, row]
            for rank, (band, row) in zip(range(1, _PATTERNS_SHOWN + 1), places, strict=False)
        }

    def _candidates(self, data: Dataset) -> list[Model]:
        classes = np.unique(data.labels)
        # With two classes, each one against the rest gives the same filters.
        sides = [data.labels == label for label in (classes[:1] if len(classes) == 2 else classes)]
        parts = [outer_pairs(fit_csp(data.features, side), self.options.pairs) for side in sides]
        csp = {key: np.concatenate([part[key] for part in parts], axis=1) for key in parts[0]}
        powers = log_power(csp["filters"], data.features)
        bank = powers.reshape(len(powers), -1)
        ranking = np.argsort(-information(bank, data.labels))
        return [
            csp | {"kept": kept} | fit_lda(bank[:, kept], data.labels)
            for kept in self._subsets(ranking, bands=ranking // powers.shape[2])
        ]

    @abstractmethod
    def _subsets(self, ranking: Labels, bands: Labels) -> list[Labels]:
        """The subsets to try, given the features from best to worst and the band of each."""


class CspLda(_Banded):
    """Common spatial patterns and shrinkage LDA, in the narrow band that suits the pilot best."""

    def _subsets(self, ranking: Labels, bands: Labels) -> list[Labels]:
        return [ranking[bands == band] for band in np.unique(bands)]


class Fbcsp(_Banded):
    """Common spatial patterns in every narrow band, keeping the most informative of them."""

    def _subsets(self, ranking: Labels, bands: Labels) -> list[Labels]:
        return [ranking[:count] for count in (4, 8, 16, 32)]
