"""Weighs a pilot's own classifier against other people's, by what each earns on held-out trials."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bcihub.api import Array
from bcihub_plugins.decoders.linear import (
    Labels,
    Model,
    balance,
    class_means,
    fit_ridge,
    linear_scores,
    softmax,
)
from bcihub_plugins.decoders.procrustes import carried_over
from bcihub_plugins.decoders.validation import Dataset, reliability

# Over the number of trials, for vectors whose variance is one.
_PENALTY = 0.6
# What each gain is believed to be before any trial, and how firmly: a mean and a deviation.
_OWN_GAIN = (1.2, 1.0)
_PRIOR_GAIN = (0.7, 0.4)
DONOR_GAIN = (0.4, 0.3)
# Even the least of the pilot's own gains keeps the classes in order.
_OWN_GAINS = np.geomspace(0.1, 5, 24)
_PRIOR_GAINS = np.linspace(0, 2, 11)
_DONOR_GAINS = np.linspace(0, 1.2, 7)
# With this many trials, half of the prior's lean towards one class is taken off.
_TRIALS_FOR_BIAS = 10
# Trying every combination at once would take many megabytes, in the middle of a game.
_GAINS_AT_ONCE = 32


def fit_blend(
    trials: Array, labels: Labels, scales: Array, prior: Model | None, donor: Model | None = None
) -> tuple[Model, float]:
    """The linear model a × own + b × prior + c × donor, and its reliability on held-out trials.

    `trials` is shaped (trials, 2, features), in order of time: the mean of each trial's windows,
    to learn from, and a single window, to test on. The pilot's own classifier and the donor's read
    the first features, times `scales`, and the prior the rest. The gains are the most probable
    ones, given the beliefs above and the scores of each trial by classifiers that never saw it.
    """
    count, classes = len(scales), labels.max() + 1
    typical, single = trials[:, 0, :count] * scales, trials[:, 1, :count] * scales
    own, unseen = _fitted_and_held_out(fit_own, typical, single, labels)
    given = {"weights": np.zeros((classes, count)), "bias": np.zeros(classes)}
    given_unseen = np.zeros_like(unseen)
    if donor:
        # The rotation takes the pilot's labels, so it too is fitted without the trial it scores.
        carry = partial(carried_over, donor)
        given, given_unseen = _fitted_and_held_out(carry, typical, single, labels)

    prior = prior or {"weights": np.empty((classes, 0)), "bias": np.zeros(classes)}
    lean = class_means(linear_scores(prior, trials[:, 0, count:]), labels).mean(0)
    prior = prior | {"bias": prior["bias"] - lean * len(labels) / (len(labels) + _TRIALS_FOR_BIAS)}
    others = linear_scores(prior, trials[:, 1, count:])

    tested = ~np.isnan(unseen[:, 0])
    scores = np.stack([unseen, others, given_unseen])
    a, b, c = _gains(scores[:, tested], labels[tested], has_donor=donor is not None)
    near = {key: a * own[key] + c * given[key] for key in ("weights", "bias")}
    model = {
        "weights": np.hstack([near["weights"] * scales, b * prior["weights"]]),
        "bias": near["bias"] + b * prior["bias"],
        "gains": {"own": a, "prior": b if prior["weights"].size else 0.0, "donor": c},
    }
    trained = Dataset(linear_scores(near, single) + b * others, labels, np.arange(len(labels)))
    held_out = replace(trained, features=a * unseen + b * others + c * given_unseen)
    return model, reliability(trained, held_out[tested])


def fit_own(features: Array, labels: Labels) -> Model:
    """One person's classifier, for features whose variance is one."""
    return fit_ridge(features, labels, _PENALTY / len(labels))


def _fitted_and_held_out(
    fit: Callable[[Array, Labels], Model], typical: Array, single: Array, labels: Labels
) -> tuple[Model, Array]:
    """The model of all trials, and each trial's scores by one without it, or NaN if none can be."""
    unseen = np.full((len(labels), labels.max() + 1), np.nan)
    for fold in Dataset(typical, labels, np.arange(len(labels))).folds():
        unseen[fold] = linear_scores(fit(typical[~fold], labels[~fold]), single[fold])
    return fit(typical, labels), unseen


def _gains(scores: Array, labels: Labels, has_donor: bool) -> list[float]:
    # Other people get no more than they earn alone. Otherwise a good pilot's own classifier could
    # make up for one that is wrong for them, and it would keep its place.
    none = np.zeros(1)
    for_donor = _DONOR_GAINS if has_donor else none
    _, most_b, _ = _most_probable(scores, labels, (none, _PRIOR_GAINS, none))
    _, _, most_c = _most_probable(scores, labels, (none, none, for_donor))
    allowed = _OWN_GAINS, _PRIOR_GAINS[most_b >= _PRIOR_GAINS], for_donor[most_c >= for_donor]
    return _most_probable(scores, labels, allowed)


def _most_probable(scores: Array, labels: Labels, allowed: Sequence[Array]) -> list[float]:
    """One of the `allowed` gains for each of `scores`, which is shaped (3, trials, classes)."""
    gains = np.stack([each.ravel() for each in np.meshgrid(*allowed)], axis=1)
    means, deviations = np.transpose([_OWN_GAIN, _PRIOR_GAIN, DONOR_GAIN])
    belief = -0.5 * np.sum(((gains - means) / deviations) ** 2, axis=1)
    parts = np.array_split(gains, 1 + len(gains) // _GAINS_AT_ONCE)
    evidence = np.concatenate([_evidence(part, scores, labels) for part in parts])
    return [float(each) for each in gains[np.argmax(belief + evidence)]]


def _evidence(gains: Array, scores: Array, labels: Labels) -> Array:
    """For each row of `gains`, the log-likelihood of the labels, with the classes balanced."""
    probabilities = softmax(np.tensordot(gains, scores, 1))
    of_the_truth = probabilities[:, np.arange(len(labels)), labels]
    evidence: Array = np.log(of_the_truth + 1e-12) @ balance(labels) * len(labels)
    return evidence
