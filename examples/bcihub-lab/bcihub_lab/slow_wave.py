"""A matched filter for the slow potential of a movement."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bcihub.api import Array, Decoder, Examples, UserError, channel_name
from bcihub_lab.whitening import whitener

_CENTRE = r"(FC|C|CP|P)[z1-4]|Fz"
_LEAST_CHANNELS = 3
_BINS = 20
_CHANNEL_SHRINKAGE, _BIN_SHRINKAGE = 0.005, 0.3
#: About one window in this many holds an attempt, in the right place.
_RARITY = 30
#: A window with this many times the usual power, once whitened, is taken for an artifact.
_ODD = 4.0


class SlowWave(Decoder):
    """Matches each window with the pilot's own mean wave of an attempted movement.

    A window X is averaged into (channels, 20 bins), less each channel's mean. It is whitened as
    Z = A X B, where A and B come from the ongoing EEG's covariance over channels and over bins.
    The template is the attempts' mean Z, cut down to one scalp pattern times one time course.
    The score z is Z's product with it, in standard deviations of rest.
    If attempts that were left out of the template score d, the log odds of an attempt are
    d (z - d / 2) - ln 30. A pilot with no clear wave has a small d, and sends nothing.
    """

    families = ("mrcp",)
    over_channels_: Array
    over_bins_: Array
    weights_: Array
    offset_: float
    usual_power_: float
    pattern_: Array

    def pick_channels(self) -> Sequence[str]:
        """The middle of the head, which is far from the eyes."""
        channels = self.task.channels
        central = [name for name in channels if re.fullmatch(_CENTRE, channel_name(name))]
        return central if len(central) >= _LEAST_CHANNELS else channels

    def fit(self, examples: Examples) -> None:
        labelled = np.stack([_binned(window) for window in examples.windows])
        is_rest = examples.labels == self._idle
        attempts, rest = labelled[~is_rest], labelled[is_rest]
        if min(len(attempts), len(rest)) < 2:
            raise UserError(
                "There are too few trials to learn from.", "Record ten or more of each."
            )
        background = [_binned(each) for run in examples.background.values() for each in run]
        ongoing = np.stack([*rest, *background])
        self.over_channels_ = whitener(ongoing, _CHANNEL_SHRINKAGE)
        self.over_bins_ = whitener((self.over_channels_ @ ongoing).mT, _BIN_SHRINKAGE)
        mean = attempts.mean(axis=0)
        self.pattern_ = mean[:, np.square(mean).sum(axis=0).argmax()]
        attempts, rest = self._whitened(attempts), self._whitened(rest)
        self.usual_power_ = float(np.median(np.square(rest).mean(axis=(1, 2))))
        total = attempts.sum(axis=0)
        left_out = [_standardised(total - each, rest)[0] @ each.ravel() for each in attempts]
        to_z, middle = _standardised(total, rest)
        size = max(0.0, float(np.median(left_out)) - middle)
        self.weights_ = size * to_z
        self.offset_ = -size * (middle + size / 2) - float(np.log(_RARITY))

    def predict(self, window: Array) -> Array:
        from scipy.special import expit

        whitened = self._whitened(_binned(window))
        is_odd = np.square(whitened).mean() > _ODD * self.usual_power_
        chance = 0.0 if is_odd else expit(self.weights_ @ whitened.ravel() + self.offset_)
        return np.array([1 - chance if i == self._idle else chance for i in range(2)])

    def patterns(self) -> Mapping[str, Array]:
        return {"The wave at its peak": self.pattern_}

    @property
    def _idle(self) -> int:
        design = self.task.design
        return design.classes.index(design.idle or design.classes[-1])

    def _whitened(self, binned: Array) -> Array:
        return self.over_channels_ @ binned @ self.over_bins_


def _binned(window: Array) -> Array:
    edges = np.arange(_BINS + 1) * window.shape[-1] // _BINS
    means: Array = np.add.reduceat(window[0], edges[:-1], axis=-1) / np.diff(edges)
    centred: Array = means - means.mean(axis=-1, keepdims=True)
    return centred


def _standardised(total: Array, rest: Array) -> tuple[Array, float]:
    """The template from the attempts' total, so that `rest` spreads by 1, and rest's mean score."""
    patterns, _, courses = np.linalg.svd(total)
    template = np.outer(patterns[:, 0], courses[0]).ravel()
    scores = rest.reshape(len(rest), -1) @ template
    spread = scores.std(ddof=1) + 1e-12
    return template / spread, float(scores.mean() / spread)
