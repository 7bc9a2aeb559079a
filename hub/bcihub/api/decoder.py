"""Decoders: from a window of filtered EEG to class probabilities."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from bcihub.api.paradigm import Design
from bcihub.api.plugin import Plugin, learned
from bcihub.api.signal import Array


@dataclass(frozen=True)
class Task:
    """The paradigm's design, and the signal that the decoder will be given."""

    design: Design
    channels: tuple[str, ...]
    rate_hz: float

    @property
    def window_samples(self) -> int:
        return round(self.design.window_s * self.rate_hz)


@dataclass(frozen=True, eq=False)
class Examples:
    """Training windows in µV, each shaped (bands, channels, samples), in order of time.

    For each window, `labels` indexes the design's classes, `runs` numbers its recording and
    `trials` its trial. Windows of one trial overlap, so keep them on one side of any split.
    `background` holds unlabelled windows, about one a second from each of those recordings:
    the mix that `Decoder.adapt` will see. Windows are views of shared memory; do not change them.
    """

    windows: Sequence[Array]
    labels: NDArray[np.intp]
    runs: NDArray[np.intp]
    trials: NDArray[np.intp]
    background: Mapping[int, Sequence[Array]] = field(default_factory=dict)


class Decoder(Plugin, ABC):
    """Fits on labelled windows, and gives class probabilities.

    The hub filters, cuts, validates and saves. Keep what `fit` learns in attributes that end in
    "_", as arrays or JSON values (nested as you like), and saving needs no code of yours.
    """

    #: The paradigm families that it suits. Empty means any.
    families: ClassVar[tuple[str, ...]] = ()
    #: If false, it can run without `fit`.
    needs_calibration: ClassVar[bool] = True
    #: True if it has `start_from`.
    starts_from_others: ClassVar[bool] = False

    def __init__(self, options: Plugin.Options | None, task: Task) -> None:
        super().__init__(options)
        self.task = task

    def pick_channels(self) -> Sequence[str]:
        """Those of the task's channels that it needs. The hub then makes a decoder for these."""
        return self.task.channels

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        """The bands that the hub filters into, causally, each with its own filter state."""
        return (self.task.design.band_hz,)

    @abstractmethod
    def fit(self, examples: Examples) -> None:
        """Learn. Every class has at least one example. Raise UserError if that is too few."""

    def start_from(self, examples: Examples) -> None:
        """Learn from another person's windows, which have this task's channels, rate and classes.

        It must then be able to predict. If the pilot has trials of their own, `fit` follows.
        """
        raise NotImplementedError

    @abstractmethod
    def predict(self, window: Array) -> Array:
        """Probabilities shaped (classes,), for a window shaped (bands, channels, samples).

        The window is finite but may hold artifacts or flat channels. It is valid only until
        the next step, and predicting must not change later predictions: that is for `adapt`.
        """

    def adapt(self, window: Array, elapsed_s: float) -> None:
        """Learn without a label from a clean window, which stands for `elapsed_s` of signal.

        It always follows `predict` on the same window, so their work can be shared.
        """

    def weigh(
        self, window: Array, held: Mapping[str, bool], first: bool
    ) -> Mapping[str, float] | None:
        """What a clean locked window adds to the evidence for each choice, if not by `predict`.

        It is for a decoder that compares the windows of a selection with each other, and follows
        `adapt`. `held` says of each choice whether the stimulus held it; none is a label. `first`
        opens a selection, and only then can the choices change. Give the change in each choice's
        log-likelihood ratio against attending to none. It may learn, as `adapt` does.
        """
        return None

    def can_learn(self) -> bool:
        """True if `learn_trial` works on it, as it is now fitted or restored."""
        return False

    def learn_trial(self, windows: Sequence[Array], label: int) -> None:
        """Learn from the clean windows of one more trial, whose class is `label`.

        The hub calls this on a twin of the live decoder, perhaps on another thread, so it may take
        a second. The twin has been given the same signal to `adapt` to, about once a second. Its
        `state` is then given to the live decoder's `restore`, with no `reset`. So replace learned
        arrays and never write into them, and use no clock and no randomness.
        """
        raise NotImplementedError

    def hint_for_pilot(self) -> str:
        """A sentence for the pilot that holds just now, such as to take a break. Mostly empty.

        The engine's thread asks at every step. The hub shows it once, each time that it appears.
        """
        return ""

    def reset(self) -> None:
        """Forget all that `adapt` and `weigh` learned. Also called before the first `predict`."""

    def patterns(self) -> Mapping[str, Array]:
        """Scalp patterns to plot, by title, each shaped (channels,)."""
        return {}

    def state(self) -> dict[str, Any]:
        """What the model file keeps: arrays and JSON values. Tuples come back as lists."""
        return learned(vars(self))

    def restore(self, state: Mapping[str, Any]) -> None:
        """Take back what `state` gave. It may come from a stranger's file."""
        vars(self).update(learned(state))
