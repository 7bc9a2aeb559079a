"""Validation inside a fit: to choose a setting, and to learn how far to trust a score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, Examples
from bcihub_plugins.decoders.linear import Labels, balance, class_means, softmax

_FOLDS = 4
# Log odds for one standard deviation of the scores. Even the least keeps the classes in order.
_GAINS = np.geomspace(0.15, 6, 40)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Features with a class and a trial for each. Trials are numbered in order of time."""

    features: Array
    labels: Labels
    trials: Labels

    @classmethod
    def of(cls, examples: Examples, features: Array) -> "Dataset":
        pairs = np.column_stack([examples.runs, examples.trials])
        return cls(features, examples.labels, np.unique(pairs, axis=0, return_inverse=True)[1])

    def __getitem__(self, rows: NDArray[np.bool_]) -> "Dataset":
        return Dataset(self.features[rows], self.labels[rows], self.trials[rows])

    def folds(self) -> list[NDArray[np.bool_]]:
        """Masks that hold out neighbouring whole trials, and leave every class to learn from."""
        numbers, first = np.unique(self.trials, return_index=True)
        classes = set(self.labels)
        blocks = [np.array_split(numbers[self.labels[first] == each], _FOLDS) for each in classes]
        masks = [np.isin(self.trials, np.concatenate(fold)) for fold in zip(*blocks, strict=True)]
        return [mask for mask in masks if mask.any() and set(self.labels[~mask]) == classes]


def held_out(data: Dataset, score: Callable[[Dataset, Array], Array]) -> Dataset:
    """Each example's scores by `score(training set, features)`, trained without its trial.

    With a single trial of some class nothing can be held out, and the result is empty.
    """
    scores = np.full((len(data.labels), data.labels.max() + 1), np.nan)
    for fold in data.folds():
        scores[fold] = score(data[~fold], data.features[fold])
    return Dataset(scores, data.labels, data.trials)[~np.isnan(scores[:, 0])]


def fit_sharpness(seen: Dataset, unseen: Dataset) -> float:
    """The factor that turns scores into log odds which held-out trials bear out.

    The targets are softened as in Platt's scaling, so a few flawless trials give no certainty.
    """
    scores = (unseen if len(unseen.labels) else seen).features
    factors = _GAINS / max((scores - scores.mean(1, keepdims=True)).std(), 1e-9)
    if not len(unseen.labels):
        return float(factors[0])
    classes = scores.shape[1]
    doubt = classes / (len(set(unseen.trials)) + 2 * classes)
    targets = (1 - doubt) * np.eye(classes)[unseen.labels] + doubt / classes
    logs = np.log(softmax(factors[:, None, None] * scores) + 1e-12)
    return float(factors[np.argmax(np.sum(targets * logs, axis=2) @ balance(unseen.labels))])


def reliability(seen: Dataset, unseen: Dataset) -> float:
    """The share of the distance between classes, as trained, that held-out trials bear out."""
    if set(unseen.labels) != set(seen.labels):
        return 0.0
    trained, found = (class_means(each.features, each.labels) for each in (seen, unseen))
    trained -= trained.mean(0)
    return float(np.clip(np.sum(trained * found) / max(np.sum(trained**2), 1e-18), 0, 1))
