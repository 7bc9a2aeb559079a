"""Selections with no calibration, by unsupervised mean differences."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from bcihub.api import Array, Decoder, Examples, electrode_position
from bcihub.dsp import FilterBank
from bcihub_plugins.decoders.erp import CLIP, binned
from bcihub_plugins.decoders.geometry import TINY
from bcihub_plugins.decoders.linear import class_means, softmax
from bcihub_plugins.decoders.montage import matching
from bcihub_plugins.decoders.response_belief import Accounts, Contrasts, Expectation, Verdict
from bcihub_plugins.decoders.toeplitz import stationary_whitener

# Each further channel is more to learn, and costs time at every stimulus.
_MOST_CHANNELS, _FEWEST_KNOWN = 16, 6
_USUAL_SITES = r"[FCPO]z|[CP][34]|PO?[78]|O[12]"
# A causal high-pass at 1 Hz would take much of a slow wave away.
_BAND_HZ = (0.3, 16.0)
_BINS = 20
# The background is measured on this many of the newest epochs, and again when 1 in 40 is new.
_REMEMBERED_EPOCHS, _STALE_SHARE = 720, 1 / 40
# A calibration's background serves until this many epochs have come.
_ENOUGH_EPOCHS = 120
# Real epochs overlap, and the attended choice's neighbours evoke a little too.
# So the evidence is worth less than independent epochs would make it.
_TRUST = 0.7

# The response is smooth, and largest around 0.35 s. Its expected squared Mahalanobis length
# is that of a pilot whose single stimuli give an AUC of 0.84.
_SHAPES, _SMOOTH_S, _CENTRE_S, _SPREAD_S, _SQUARED_LENGTH = 14, 0.025, 0.35, 0.2, 2.0
# Each guess is that a part of it is a textbook P300, at one of these times and places.
_P300_PEAKS_S, _P300_SITES = (0.25, 0.3, 0.35, 0.4, 0.45), ("FCz", "Pz")
_P300_WIDTH_S, _P300_RADIUS, _P300_SQUARED_LENGTH = 0.06, 0.7, 0.5
# The chance that none of them holds. Between two choices, only a guess can tell which is attended.
_NO_GUESS, _NO_GUESS_OF_TWO = 0.5, 0.001


class Umm(Decoder):
    """Finds the attended choice with no calibration, and learns from each selection.

    Only the attended choice's epochs differ from the others on average, so its mean difference
    has the greatest Mahalanobis length (Sosulski and Tangermann, "UMM: Unsupervised
    Mean-difference Maximization"). Where they carry on one mean, this keeps rival accounts of the
    past, so that an early mistake can be taken back and the evidence is a likelihood ratio:
    see `Verdict`. Between two choices the lengths are equal, and only the likeness to a textbook
    P300 tells which is attended. Stimuli must name their items. Memory and time are bounded.
    """

    families = ("erp",)
    needs_calibration = False
    #: What `fit` found, if it was called: the background, and the contrast of the targets.
    start_: dict[str, Array] | None = None

    def pick_channels(self) -> Sequence[str]:
        channels = self.task.channels
        if len(channels) <= _MOST_CHANNELS:
            return channels
        usual = matching(channels, _USUAL_SITES)
        every = math.ceil(len(channels) / _MOST_CHANNELS)
        return usual if len(usual) >= _FEWEST_KNOWN else channels[::every]

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return (_BAND_HZ,)

    def fit(self, examples: Examples) -> None:
        """Take a head start from labelled epochs. It then learns on without labels."""
        epochs = np.stack([_epoch(window) for window in examples.windows])
        background = _background(epochs)
        others, targets = class_means(_features(epochs, background), examples.labels)
        share = examples.labels.mean()
        count = len(epochs) * share * (1 - share)
        self.start_ = background | {
            "sum": count * (targets - others),
            "count_and_share": np.array([count, share]),
        }

    def reset(self) -> None:
        self._epochs: deque[Array] = deque(maxlen=_REMEMBERED_EPOCHS)
        self._unmeasured = 0
        self._selection: _SelectionSums | None = None
        self._verdict: Verdict | None = None
        self._response: Array | None = None
        self._accounts: Accounts | None = None
        if self.start_:
            self._use(self.start_)
            count, self._target_share = self.start_["count_and_share"]
            nothing = Contrasts(np.zeros((1, len(self.start_["sum"]))), np.zeros(1))
            fresh = self._fresh(_NO_GUESS)
            sums, counts = fresh.sums + self.start_["sum"], fresh.counts + count
            self._accounts = replace(fresh, sums=sums, counts=counts)
            self._response = Verdict(self._accounts, nothing, self._expected).response

    def predict(self, window: Array) -> Array:
        """By the response as it is known so far. Even odds, until anything is."""
        if self._response is None:
            return np.full(2, 0.5)
        seen = self._expected.project(_features(_epoch(window)[None], self._background))[0]
        # The mean of all epochs already holds the targets' share of the response.
        score = np.sum(self._response * (seen - (0.5 - self._target_share) * self._response))
        return softmax(np.array([0.0, score]))

    def weigh(self, window: Array, held: Mapping[str, bool], first: bool) -> Mapping[str, float]:
        epoch = _epoch(window)
        if first or self._selection is None or self._accounts is None:
            fresh = self._fresh(_NO_GUESS if len(held) > 2 else _NO_GUESS_OF_TWO)
            past = self._verdict.continued(fresh) if self._verdict else self._accounts
            self._accounts = past or fresh
            self._selection, self._verdict = _SelectionSums(len(held), epoch.size), None
        before = self._verdict.log_ratios if self._verdict else 0.0
        self._follow_background(epoch)
        features = _features(epoch[None], self._background)[0]
        # An epoch that is louder than the background counts for less, or an artifact
        # or a rise in noise would pass for evidence.
        loudness = np.mean((self._background["whitener"] @ features) ** 2)
        uncentred = features + self._background["mean"].ravel()
        self._selection.add(uncentred, np.array(list(held.values())), 1 / max(1.0, loudness))
        self._verdict = Verdict(self._accounts, self._selection.contrasts(), self._expected)
        self._response, self._target_share = self._verdict.response, self._selection.held_share
        gains = _TRUST * (self._verdict.log_ratios - before)
        return dict(zip(held, gains.tolist(), strict=True))

    def _follow_background(self, epoch: Array) -> None:
        self._epochs.append(epoch)
        self._unmeasured += 1
        enough = not self.start_ or len(self._epochs) >= _ENOUGH_EPOCHS
        if enough and self._unmeasured >= _STALE_SHARE * len(self._epochs):
            self._use(_background(np.stack(self._epochs)))
            self._unmeasured = 0

    def _use(self, background: Mapping[str, Array]) -> None:
        """Whiten by this background from now on, and express the expectation in its terms."""
        (shapes, variances), channels = self._shapes, len(self.task.channels)
        projection = background["whitener"].T @ np.kron(shapes, np.eye(channels))
        guesses = self._p300s @ projection
        guesses *= np.sqrt(_P300_SQUARED_LENGTH / (np.sum(guesses**2, 1, keepdims=True) + TINY))
        self._background = background
        self._expected = Expectation(
            projection, guesses.reshape(len(guesses), -1, channels), variances
        )

    def _fresh(self, no_guess: float) -> Accounts:
        textbook = len(self._p300s) - 1
        chances = np.array([no_guess] + [(1 - no_guess) / textbook] * textbook)
        return Accounts.fresh(chances, self._p300s.shape[1])

    @cached_property
    def _shapes(self) -> tuple[Array, Array]:
        """The likeliest time courses, shaped (bins, K), and the variance of each on a channel."""
        times_s = binned(self._times_s, _BINS)
        size = _bell(times_s - _CENTRE_S, _SPREAD_S)
        likeness = np.outer(size, size) * _bell(times_s[:, None] - times_s, _SMOOTH_S)
        variances, shapes = (each[..., -_SHAPES:] for each in np.linalg.eigh(likeness))
        variances = np.maximum(variances, 1e-9)
        return shapes, variances * _SQUARED_LENGTH / variances.sum() / len(self.task.channels)

    @cached_property
    def _p300s(self) -> Array:
        """No response, then each textbook one as the hub's filter would pass it, as flat epochs."""
        waves = _bell(self._times_s - np.array(_P300_PEAKS_S)[:, None], _P300_WIDTH_S)
        waves = binned(FilterBank(self.bands_hz(), self.task.rate_hz).apply(waves)[0], _BINS)
        # A channel with no known place is taken to be near the top of the head.
        places = np.array([electrode_position(name) or (0.0, 0.0) for name in self.task.channels])
        distances = [np.linalg.norm(places - electrode_position(s), axis=1) for s in _P300_SITES]
        p300s = np.kron(waves, _bell(np.array(distances), _P300_RADIUS))
        return np.vstack([np.zeros(p300s.shape[1]), p300s])

    @property
    def _times_s(self) -> Array:
        return np.arange(self.task.window_samples) / self.task.rate_hz


class _SelectionSums:
    """Weighted sums of one selection's epochs: of all, and of those that held each choice."""

    def __init__(self, choices: int, features: int) -> None:
        self._sum, self._count = np.zeros(features), 0.0
        self._held_sums, self._held_counts = np.zeros((choices, features)), np.zeros(choices)

    def add(self, epoch: Array, held: np.ndarray, weight: float) -> None:
        self._sum += weight * epoch
        self._count += weight
        self._held_sums[held] += weight * epoch
        self._held_counts[held] += weight

    @property
    def held_share(self) -> float:
        return float(self._held_counts.mean() / self._count)

    def contrasts(self) -> Contrasts:
        shares = self._held_counts / self._count
        sums = self._held_sums - np.outer(shares, self._sum)
        return Contrasts(sums, self._held_counts * (1 - shares))


def _epoch(window: Array) -> Array:
    """Shaped (bins, channels)."""
    return binned(window[0], _BINS).T


def _background(epochs: Array) -> dict[str, Array]:
    """Where each channel is clipped, the mean epoch, and the whitener of what is left."""
    limit = CLIP * np.median(np.sqrt(np.mean(epochs**2, axis=1)), axis=0)
    clipped = np.clip(epochs, -limit, limit)
    mean = clipped.mean(0)
    return {"limit": limit, "mean": mean, "whitener": stationary_whitener(clipped - mean)}


def _features(epochs: Array, background: Mapping[str, Array]) -> Array:
    """Clipped, less the mean, and flattened."""
    clipped = np.clip(epochs, -background["limit"], background["limit"])
    return (clipped - background["mean"]).reshape(len(epochs), -1)


def _bell(distances: Array, width: float) -> Array:
    return np.exp(-0.5 * (distances / width) ** 2)
