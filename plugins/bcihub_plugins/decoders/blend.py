"""An imagery decoder that starts from other people, and learns the pilot trial by trial."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bcihub.api import Array, Decoder, Examples, FilePath, UserError
from bcihub_plugins.decoders import prior
from bcihub_plugins.decoders.adaptive import Adaptive
from bcihub_plugins.decoders.drift import PERIOD_S, SETTLED_S, Drift, fit_drift
from bcihub_plugins.decoders.gains import DONOR_GAIN, fit_blend, fit_own
from bcihub_plugins.decoders.geometry import (
    TINY,
    bounded_tangent,
    fading_patterns,
    tangent,
    whitener_of,
)
from bcihub_plugins.decoders.linear import Labels, Model, class_means, linear_scores, softmax
from bcihub_plugins.decoders.montage import motor_pattern, narrow
from bcihub_plugins.decoders.spaces import (
    Scorer,
    Space,
    band_lengths,
    centre_runs,
    covariances_of,
    recentred,
    vector_of,
)
from bcihub_plugins.decoders.validation import Dataset

# Each band's share of the variance of the pilot's own features.
_BAND_SHARES = (0.5, 0.25, 0.25)
# With more channels a lag costs time and gains nothing.
_FEW_CHANNELS = 16
_LAG_S = 0.02
# With a shorter memory the centre may be far off, which a bounded vector would understate.
_FAR_S = 20.0
# A centre that is near moves so slowly that it can be moved less often.
_NEAR_PERIOD_S = 2.0
# A model keeps this many of the latest trials, to go on learning with.
_KEPT_TRIALS = 300
# With full trust, a centre that is off towards one class would pass for that intent, and stay.
_MOST_TRUST = 0.75


class Blend(Decoder):
    """Log odds a × own + b × prior, each linear in covariances around the run's moving centre.

    The vector of a window holds the pilot's own three bands, and then the prior's. Everything that
    a decision needs is in the state, so the prior's file is read only to fit or to start.
    After `start_from`, one other person's classifier is a third term.
    """

    class Options(Adaptive.Options):
        prior: FilePath | None = Field(
            None,
            description="Start from the other people's data in this file. Leave it empty to use "
            "the data that comes with bcihub.",
        )

    families = ("imagery",)
    options: Options
    #: None if the prior cannot serve this cap or these intents.
    prior_: Model | None
    #: Another person's classifier, as `carried_over` takes it, if the pilot started from one.
    donor_: Model | None = None
    #: Where a run's centre starts. None until a trial has been seen.
    whiteners_: list[Array] | None
    model_: Model
    drift_: Model
    reliability_: float
    #: As `fit_blend` takes them.
    trials_: NDArray[np.float16]
    labels_: Labels
    _whiteners: list[Array] | None
    _scorer: Scorer | None = None

    def pick_channels(self) -> Sequence[str]:
        # Oz lets spatial filters cancel visual alpha, but cannot tell where the pilot looks.
        cap = self.task.channels
        return narrow(cap, f"{motor_pattern(cap)}|{prior.NEIGHBOURS}|Oz")

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return (self.task.design.band_hz, *prior.BANDS_HZ[1:])

    def fit(self, examples: Examples) -> None:
        self.prior_ = self._prior_if_it_serves()
        self.whiteners_, vectors, background = self._centred(examples)
        self._train(*_trials_of(examples, vectors))
        log_odds = linear_scores(self.model_, background)
        self.drift_ = fit_drift(vectors, examples.labels, background, log_odds)

    def start_from(self, examples: Examples) -> None:
        """Keep another person's classifier. Until the pilot has trials it cannot be rotated."""
        self.prior_ = None
        whiteners, vectors, _ = self._centred(examples)
        trials, labels = _trials_of(examples, vectors)
        scales = _scales(trials, whiteners)
        fitted, means = fit_own(trials[:, 0] * scales, labels), class_means(trials[:, 0], labels)
        self.donor_ = {
            "weights": fitted["weights"],
            "means": (means - means.mean(0)) * scales,
            "lengths": band_lengths(whiteners),
        }
        self.prior_ = self._prior_if_it_serves()
        gain, _ = DONOR_GAIN
        self._start_untaught(gain * fitted["weights"] * scales, gain * fitted["bias"])

    def start_from_prior(self) -> None:
        """Take the state of a decoder that has seen no trial. The prior must be able to serve."""
        self.prior_ = prior.fit_prior(self.task, self.options.prior)
        empty = np.zeros((len(_BAND_SHARES), len(self.task.channels), self.task.window_samples))
        own = sum(band_lengths(covariances_of(self._make_spaces()[:-1], empty)))
        classes = len(self.task.design.classes)
        self._start_untaught(np.zeros((classes, own)), np.zeros(classes))

    def predict(self, window: Array) -> Array:
        if self._whiteners is None:
            return softmax(np.zeros(len(self.task.design.classes)))
        scorer = self._scorer
        if not (scorer and scorer.model is self.model_ and scorer.whiteners is self._whiteners):
            self._scorer = scorer = Scorer(self.model_, self._whiteners)
        self._log_odds = scorer.scores(covariances_of(self._spaces, window))
        # While the centre is still a guess, so is the intent.
        return softmax(min(self._drift.memory_s / SETTLED_S, 1) * self._log_odds)

    def adapt(self, window: Array, elapsed_s: float) -> None:
        if self._whiteners is None:
            self._whiteners = [whitener_of(each) for each in covariances_of(self._spaces, window)]
            self._waited_s = 0.0
            return
        self._waited_s += elapsed_s
        near = self._drift.memory_s >= _FAR_S
        due = self._waited_s >= (_NEAR_PERIOD_S if near else PERIOD_S)
        # With no calibration the centre has to be found, even if it is then kept fixed.
        if due and (self.options.adapt or self._drift.memory_s < SETTLED_S):
            to_vectors = bounded_tangent if near else tangent
            vector = vector_of(self._spaces, self._whiteners, window, to_vectors)
            trust = _MOST_TRUST * self.reliability_
            shift = self._drift.shift(self.drift_, trust, vector, self._log_odds, self._waited_s)
            self._whiteners = recentred(self._whiteners, shift)
            self._waited_s = 0.0

    def reset(self) -> None:
        self._spaces = self._make_spaces()
        self._whiteners = self.whiteners_
        self._drift = Drift() if self.whiteners_ else Drift(memory_s=PERIOD_S)
        self._waited_s = PERIOD_S

    def can_learn(self) -> bool:
        return True

    def learn_trial(self, windows: Sequence[Array], label: int) -> None:
        if self._whiteners is None:
            return
        self.whiteners_ = self._whiteners
        vectors = np.stack([vector_of(self._spaces, self._whiteners, each) for each in windows])
        trials = np.concatenate([self.trials_, [_summary(vectors)]])
        labels = np.append(self.labels_, label)
        if len(set(labels)) < len(self.task.design.classes):
            self._keep(trials, labels)
            return
        self._train(trials, labels)
        distances = np.sum((trials[:, 1] - self.drift_["centre"]) ** 2, axis=1)
        means, variance = class_means(trials[:, 0], labels), float(distances.mean() + TINY)
        self.drift_ = self.drift_ | {"means": means, "variance": variance}

    def patterns(self) -> Mapping[str, Array]:
        """For each band and class, the source whose fading speaks most for that class."""
        if self.whiteners_ is None:
            return {}
        whiteners = [band for each in self.whiteners_ for band in each]
        parts = np.split(self.model_["weights"], np.cumsum(band_lengths(self.whiteners_)), axis=1)
        patterns: dict[str, Array] = {}
        for band_hz, whitener, part in zip(self.bands_hz(), whiteners, parts, strict=False):
            # A band that is stacked with its own past has no one pattern on the scalp.
            if len(whitener) == len(self.task.channels):
                patterns |= fading_patterns(part, whitener, self.task.design.classes, band_hz)
        return patterns

    def _make_spaces(self) -> list[Space]:
        spaces = [Space(slice(None))]
        if len(self.task.channels) <= _FEW_CHANNELS:
            lag = round(_LAG_S * self.task.rate_hz)
            spaces = [Space(slice(0, 1), lag=lag), Space(slice(1, None))]
        return [*spaces, Space(slice(None), self.prior_["mixing"])] if self.prior_ else spaces

    def _prior_if_it_serves(self) -> Model | None:
        try:
            prior.check_serves(self.task)
        except UserError:
            return None
        return prior.fit_prior(self.task, self.options.prior)

    def _centred(self, examples: Examples) -> tuple[list[Array], Array, Array]:
        """What `centre_runs` gives, for every space together."""
        whiteners, labelled, usual = zip(
            *(centre_runs(space, examples) for space in self._make_spaces()), strict=True
        )
        return list(whiteners), np.hstack(labelled), np.hstack(usual)

    def _start_untaught(self, weights: Array, bias: Array) -> None:
        """Decide by these scores of the pilot's own bands, plus the prior's if there is one."""
        classes, own = weights.shape
        nothing = np.empty((classes, 0))
        even = np.full(classes, 1 / classes)
        fitted = self.prior_ or {"weights": nothing, "bias": 0, "means": nothing, "shares": even}
        weights = np.hstack([weights, fitted["weights"]])
        gains = {"own": 0, "prior": int(bool(self.prior_))}
        self.whiteners_ = None
        self.model_ = {"weights": weights, "bias": bias + fitted["bias"], "gains": gains}
        # The prior's class means are an average person's, weak and strong alike.
        self.reliability_ = 1.0
        self.drift_ = {
            "means": np.pad(fitted["means"], ((0, 0), (own, 0))),
            # Nothing is novel while nothing is known.
            "variance": 1 / TINY,
            "centre": np.zeros(weights.shape[1]),
            "shares": fitted["shares"],
        }
        self.trials_ = np.empty((0, 2, weights.shape[1]), dtype=np.float16)
        self.labels_ = np.empty(0, dtype=np.intp)

    def _train(self, trials: Array, labels: Labels) -> None:
        assert self.whiteners_ is not None
        scales = _scales(trials, self.whiteners_)
        self.model_, self.reliability_ = fit_blend(trials, labels, scales, self.prior_, self.donor_)
        self._keep(trials, labels)

    def _keep(self, trials: Array, labels: Labels) -> None:
        each = max(_KEPT_TRIALS // len(self.task.design.classes), 1)
        latest = [np.flatnonzero(labels == label)[-each:] for label in np.unique(labels)]
        rows = np.sort(np.concatenate(latest))
        self.trials_, self.labels_ = trials.astype(np.float16)[rows], labels[rows]


def _scales(trials: Array, whiteners: Sequence[Array]) -> Array:
    """The factor for each of a person's own features that gives its band its share of variance."""
    lengths = band_lengths(whiteners)[: len(_BAND_SHARES)]
    variances = np.split(trials[:, 1].var(0), np.cumsum(lengths))
    scales = [
        np.sqrt(share / max(variance.sum(), 1e-6))
        for share, variance in zip(_BAND_SHARES, variances, strict=False)
    ]
    return np.repeat(scales, lengths)


def _trials_of(examples: Examples, vectors: Array) -> tuple[Array, Labels]:
    """Each trial's `_summary` of its windows' vectors, and its class."""
    numbers = Dataset.of(examples, vectors).trials
    rows = [np.flatnonzero(numbers == each) for each in np.unique(numbers)]
    trials = np.stack([_summary(vectors[each]) for each in rows])
    return trials, examples.labels[[each[0] for each in rows]]


def _summary(vectors: Array) -> Array:
    """The mean of one trial's windows, and the one in their middle."""
    return np.stack([vectors.mean(0), vectors[(len(vectors) - 1) // 2]])
