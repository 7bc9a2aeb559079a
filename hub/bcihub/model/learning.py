"""Teaches a model trial by trial, beside the decoder that is deciding."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bcihub.api import Array, Decoder
from bcihub.discovery import Registry
from bcihub.engine.deciding import checked_probabilities
from bcihub.engine.sliding import SlidingWindow
from bcihub.model.model import Model

# A window is kept this often, and for this long, in case it turns out to belong to a trial.
_KEEP_EVERY_S = 0.25
_KEEP_FOR_S = 25.0
_ADAPT_EVERY_S = 1.0
#: With fewer trials of some class, either model could be ahead by luck.
FEWEST_OF_EACH = 5


@dataclass(frozen=True)
class Lesson:
    """A trial that is over: the class that was wanted, and when, on the clock of the samples."""

    onset_s: float
    end_s: float
    label: str


@dataclass(frozen=True)
class LearningScore:
    """The old and the learning model, on each trial before it was learned from.

    The accuracies are balanced, and None with no trials.
    """

    trials: int
    old_accuracy: float | None
    new_accuracy: float | None
    #: Whether the result may be saved. Every class needs five trials, and the learning model must
    #: have been right more often and have given the truth more probability.
    better: bool


@dataclass(frozen=True, eq=False)
class _Glimpse:
    """A window that may turn out to belong to a trial.

    It is the last `length` samples of its `parts`, which it shares with the windows it overlaps.
    """

    time_s: float
    parts: tuple[Array, ...]
    length: int
    clean: bool

    def window(self) -> Array:
        """A new array, shaped (bands, channels, samples)."""
        return np.concatenate(self.parts, axis=-1)[..., -self.length :].copy()


def why_not_learning(model: Model, registry: Registry) -> str | None:
    """Why this model cannot learn while it is used, in words for a coach. None if it can."""
    if not model.info.design.locked and model.decoder(registry).can_learn():
        return None
    return (
        f"This model's decoder, '{model.info.decoder}', does not learn while it is used, so "
        "--learn changes nothing. For imagery, a model newly trained with 'auto' does."
    )


class Learner:
    """Keeps a twin of a model's decoder that learns, and another that stays as it was.

    The engine's thread calls `see` and `teach`, which only queue. Any one thread calls `study`,
    which does the work. What is learned depends on the order of `see` and `teach` alone, and not on
    when `study` ran. So a replay agrees if it restores the same state at the same sample.

    To go on from the learner `before`, give its `model`. Its old model and its score carry over.
    """

    def __init__(self, model: Model, registry: Registry, before: "Learner | None" = None) -> None:
        #: The model after the lessons studied so far. Its thresholds are still the old one's.
        self.model = model
        self._first: Model = before._first if before else model
        self._new, self._old = model.decoder(registry), self._first.decoder(registry)
        self._queue: deque[_Glimpse | Lesson] = deque()
        self._recent: deque[_Glimpse] = deque()
        #: For each trial: its class, and the old and the new model's probabilities.
        self.results: list[tuple[int, Array, Array]] = list(before.results) if before else []
        self.start_run()

    @property
    def backlog_s(self) -> float:
        """About how much signal is waiting for `study`."""
        return len(self._queue) * _KEEP_EVERY_S

    def start_run(self) -> None:
        """Begin on another recording, keeping what was learned. Not while `study` is running."""
        self._queue.clear()
        self._recent.clear()
        self._new.reset()
        self._old.reset()
        self._kept_slot = self._adapted_s = -math.inf
        #: The parts of the newest glimpse, and its `SlidingWindow.end`.
        self._parts: list[Array] = []
        self._end = 0

    def see(self, window: SlidingWindow) -> None:
        """Take note of the engine's window, as `Decoding.on_window`. At most it copies it."""
        slot, veto, length = window.time_s // _KEEP_EVERY_S, window.veto, window.samples.shape[-1]
        # As in training, a blink does not spoil a trial, though nothing adapts to it.
        if slot <= self._kept_slot or (veto and veto.severity != "blink"):
            return
        parts = self._parts
        new = window.end - self._end if parts else length
        parts.append(window.samples[..., -new:].copy())
        while sum(part.shape[-1] for part in parts[1:]) >= length:
            del parts[0]
        self._kept_slot, self._end = slot, window.end
        self._queue.append(_Glimpse(window.time_s, tuple(parts), length, clean=veto is None))

    def teach(self, lesson: Lesson) -> None:
        """Say what was wanted, within 25 s of the trial's onset."""
        self._queue.append(lesson)

    def study(self) -> Mapping[str, Any] | None:
        """Work through the queue up to the next lesson, and give the state after it.

        That state is for the live decoder's `restore`, and there is exactly one for each lesson.
        None means that the queue is empty. Call it every few seconds, or the queue grows.
        """
        while self._queue:
            item = self._queue.popleft()
            if isinstance(item, Lesson):
                self._learn(item)
                return self.model.state
            self._follow(item)
        return None

    def score(self) -> LearningScore:
        """How the two have done so far. Not while `study` is running."""
        if not self.results:
            return LearningScore(0, None, None, better=False)
        labels, old, new = (np.array(each) for each in zip(*self.results, strict=True))
        old_accuracy, old_loss = _accuracy_and_loss(labels, old)
        new_accuracy, new_loss = _accuracy_and_loss(labels, new)
        enough = np.bincount(labels, minlength=new.shape[1]).min() >= FEWEST_OF_EACH
        better = bool(enough and new_accuracy > old_accuracy and new_loss < old_loss)
        return LearningScore(len(labels), old_accuracy, new_accuracy, better)

    def beats_even_odds(self) -> bool:
        """Whether the learning model has given the truth more probability than a guess would.

        A model that learns noise is bold and wrong, so it seldom does. There must be a result.
        """
        labels, _, new = (np.array(each) for each in zip(*self.results, strict=True))
        return _accuracy_and_loss(labels, new)[1] < math.log(new.shape[1])

    def _follow(self, glimpse: _Glimpse) -> None:
        self._recent.append(glimpse)
        while self._recent[0].time_s < glimpse.time_s - _KEEP_FOR_S:
            self._recent.popleft()
        if glimpse.clean and glimpse.time_s - self._adapted_s > _ADAPT_EVERY_S - _KEEP_EVERY_S / 2:
            self._adapted_s = glimpse.time_s
            window = glimpse.window()
            for decoder in (self._new, self._old):
                decoder.predict(window)
                decoder.adapt(window, _ADAPT_EVERY_S)

    def _learn(self, lesson: Lesson) -> None:
        windows, classes = self._windows_of(lesson), self.model.info.design.classes
        if not windows or lesson.label not in classes:
            return
        label = classes.index(lesson.label)
        result = label, _guess(self._old, windows), _guess(self._new, windows)
        self._new.learn_trial(windows, label)
        # A state that cannot decide must fail here, and not in the live decoder.
        checked_probabilities(self._new, windows[0])
        self.model = replace(self.model, state=self._new.state(), path=None)
        self.results.append(result)

    def _windows_of(self, lesson: Lesson) -> list[Array]:
        """The kept windows that lie where training would cut this trial."""
        design = self.model.info.design
        ends_s = [lesson.onset_s + crop_s + design.window_s for crop_s in design.crops_s]
        if lesson.end_s < min(ends_s) and lesson.end_s - lesson.onset_s >= 0.9 * design.window_s:
            ends_s = [lesson.end_s]
        inside = [each for each in self._recent if each.time_s <= lesson.end_s]
        chosen: dict[_Glimpse, None] = {}
        for end_s in ends_s:
            near = [each for each in inside if abs(each.time_s - end_s) <= _KEEP_EVERY_S]
            if near and end_s <= lesson.end_s + 1e-6:
                chosen[min(near, key=lambda each: abs(each.time_s - end_s))] = None
        return [each.window() for each in chosen]


def _guess(decoder: Decoder, windows: list[Array]) -> Array:
    probabilities: Array = np.mean([checked_probabilities(decoder, w) for w in windows], axis=0)
    return probabilities


def _accuracy_and_loss(labels: Array, probabilities: Array) -> tuple[float, float]:
    """The balanced accuracy, and the balanced mean of -log(probability of the truth)."""
    by_class = [(int(each), probabilities[labels == each]) for each in np.unique(labels)]
    accuracy = np.mean([np.mean(rows.argmax(1) == label) for label, rows in by_class])
    loss = np.mean([-np.log(rows[:, label] + 1e-12).mean() for label, rows in by_class])
    return float(accuracy), float(loss)
