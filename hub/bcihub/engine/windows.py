"""Cuts the window that follows each stimulus from the filtered signal."""

import math
from collections.abc import Iterator

import numpy as np

from bcihub.api import Array, Stimulus, Task
from bcihub.dsp import RingBuffer
from bcihub.engine.conditioning import Conditioned

# How long after its window's end a stimulus may still be reported.
_LATE_S = 5.0
_MOST_PENDING = 100_000
_MOST_REMEMBERED = 200


def sample_at(times_s: Array, time_s: float, rate_hz: float) -> int:
    """The sample nearest a marker. Going by the stamps keeps it right at any true rate."""
    return int(np.searchsorted(times_s, time_s - 0.5 / rate_hz))


class StimulusWindows:
    """Keeps the newest filtered signal, and the stimuli whose windows are not whole yet."""

    def __init__(self, task: Task, bands: int) -> None:
        self._rate_hz = task.rate_hz
        self._length = task.window_samples
        self._room = self._length + round(_LATE_S * task.rate_hz)
        self._signal = RingBuffer((bands, len(task.channels)), self._room)
        self._times = RingBuffer((), self._room)
        self._times.append(np.full(self._room, -math.inf))
        self._pending: list[Stimulus] = []
        #: The stimuli whose windows were cut lately, oldest first.
        self._cut: dict[Stimulus, None] = {}

    def append(self, block: Conditioned) -> None:
        """Take the next block."""
        self._signal.append(block.filtered)
        self._times.append(block.times_s)

    def expect(self, stimulus: Stimulus) -> None:
        """Hold a stimulus until its window is whole."""
        if len(self._pending) < _MOST_PENDING:
            self._pending.append(stimulus)
        if len(self._pending) > 1 and stimulus.onset_s < self._pending[-2].onset_s:
            self._pending.sort(key=lambda each: each.onset_s)

    def whole(self) -> Iterator[tuple[Stimulus, Array]]:
        """Each stimulus whose window has become whole. One reported twice comes once."""
        times_s = self._times.latest(self._room)
        while self._pending:
            start = sample_at(times_s, self._pending[0].onset_s, self._rate_hz)
            if start + self._length > self._room:
                return
            stimulus = self._pending.pop(0)
            if start > 0 and stimulus not in self._cut:
                self._cut[stimulus] = None
                if len(self._cut) > _MOST_REMEMBERED:
                    del self._cut[next(iter(self._cut))]
                yield stimulus, self._signal.latest(self._room)[..., start : start + self._length]
