"""Common spatial patterns, and the race decoders of Ponferrada, Sylaidi and Faisal.

See "Data-efficient Motor Imagery Decoding in Real-time for the Cybathlon Brain-Computer Interface
Race". Covariances are shaped (windows, channels, channels), and filters (filters, channels).
"""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bcihub.api import Array
from bcihub_plugins.decoders.geometry import TINY, covariance, power
from bcihub_plugins.decoders.linear import Labels, Model, fit_logistic, linear_scores, softmax
from bcihub_plugins.decoders.pipeline import Pipeline
from bcihub_plugins.decoders.validation import Dataset

SHRINKAGE = 1e-4


def fit_csp(covariances: Array, chosen: NDArray[np.bool_]) -> Model:
    """Every filter and its pattern, by the rising share of its power that `chosen` windows have."""
    inside, outside = covariances[chosen].mean(0), covariances[~chosen].mean(0)
    whitener = power(inside + outside, -0.5)
    shares, vectors = np.linalg.eigh(whitener @ inside @ whitener)
    filters = vectors.mT @ whitener
    return {"filters": filters, "patterns": filters @ (inside + outside), "shares": shares}


def outer_pairs(csp: Model, pairs: int) -> Model:
    """The filters from both ends, or all of them where there are few channels."""
    ranks = np.arange(csp["filters"].shape[-2])
    kept = (ranks < pairs) | (ranks[::-1] < pairs)
    return {key: csp[key][..., kept, :] for key in ("filters", "patterns")}


def log_power(filters: Array, covariances: Array) -> Array:
    logs: Array = np.log(np.maximum(np.sum((filters @ covariances) * filters, axis=-1), TINY))
    return logs


class CspLr(Pipeline):
    """Common spatial patterns and logistic regression, with one model for each pair of intents."""

    class Options(Pipeline.Options):
        pairs: int = Field(
            3,
            ge=1,
            le=8,
            description="The decoder learns this many pairs of spatial filters for every two "
            "intents. More pairs need a longer calibration.",
        )

    options: Options
    families = ("imagery",)

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return ((7.0, 30.0),)

    def features(self, window: Array) -> Array:
        return covariance(window[0], SHRINKAGE)

    def learn(self, data: Dataset) -> Model:
        return {"duels": self._fit_duels(data, range(len(self.task.design.classes)))}

    def score(self, model: Model, features: Array) -> Array:
        votes = np.full((len(features), len(self.task.design.classes)), 1e-9)
        for duel in model["duels"]:
            votes[:, duel["classes"]] += softmax(_duel_scores(duel, features))
        scores: Array = np.log(votes)
        return scores

    def patterns(self) -> Mapping[str, Array]:
        names = self.task.design.classes
        return {
            f"Weaker in {names[weak]} than in {names[strong]}": duel["patterns"][end]
            for duel in self.model_["duels"]
            for (strong, weak), end in ((duel["classes"], 0), (duel["classes"][::-1], -1))
        }

    def _fit_duels(self, data: Dataset, classes: Sequence[int]) -> list[Model]:
        duels = []
        for first, second in combinations(classes, 2):
            both = data[np.isin(data.labels, (first, second))]
            duel = self._fit_duel(both.features, (both.labels == second).astype(np.intp))
            duels.append(duel | {"classes": [first, second]})
        return duels

    def _fit_duel(self, covariances: Array, sides: Labels, c: float = 1.0) -> Model:
        csp = outer_pairs(fit_csp(covariances, sides == 1), self.options.pairs)
        return csp | fit_logistic(log_power(csp["filters"], covariances), sides, c)


class Hierarchical(CspLr):
    """Asks first whether the pilot is idle, and only then which intent it is."""

    class Options(CspLr.Options):
        gate: float = Field(
            0.8,
            gt=0,
            lt=1,
            description="The decoder must be this sure, from 0 to 1, that the pilot is not "
            "resting before it favours any other intent.",
        )

    options: Options

    def learn(self, data: Dataset) -> Model:
        design = self.task.design
        if design.idle not in design.classes:
            return super().learn(data)
        idle = design.classes.index(design.idle)
        return {
            "idle": idle,
            # Regularised as much as the others, it would seldom be sure enough to pass the gate.
            "gate": self._fit_duel(data.features, (data.labels != idle).astype(np.intp), c=30),
            "duels": self._fit_duels(data, [i for i in range(len(design.classes)) if i != idle]),
        }

    def score(self, model: Model, features: Array) -> Array:
        scores = super().score(model, features)
        if "gate" in model:
            # The best active intent ties with idle just where the first step reaches the gate.
            scores -= scores.max(1, keepdims=True)
            needed = np.log(self.options.gate / (1 - self.options.gate))
            scores[:, model["idle"]] = needed - np.diff(_duel_scores(model["gate"], features))[:, 0]
        return scores

    def patterns(self) -> Mapping[str, Array]:
        patterns = dict(super().patterns())
        if "gate" in self.model_:
            patterns["Weaker when active than when idle"] = self.model_["gate"]["patterns"][0]
        return patterns


def _duel_scores(duel: Model, covariances: Array) -> Array:
    return linear_scores(duel, log_power(duel["filters"], covariances))
