"""Deciding on a window that slides on at each step, as for imagery and flicker."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bcihub.api import Array, Control, Decision, Decoder, Paradigm, Reading
from bcihub.dsp import RingBuffer
from bcihub.engine.conditioning import Conditioned
from bcihub.engine.deciding import Decider
from bcihub.engine.gate import Gate, Veto

# Through a blink the evidence waits and a hold lasts, but no longer than this.
_LONGEST_BLINK_S = 1.5
# No cleaning is perfect, so while the window holds a cleaned blink, the idle intent's odds are this
# many times higher. A clear intent still fires.
_DOUBT = 3.0


class SlidingWindow(NamedTuple):
    """The window of one step. Its `samples` are valid only until the next step."""

    time_s: float
    #: Shaped (bands, channels, samples).
    samples: Array
    #: The number of samples that the run has had, which tells how two windows overlap.
    end: int
    veto: Veto | None


#: The engine's thread calls it at every step, so it must return within a fraction of a millisecond.
OnWindow = Callable[[SlidingWindow], None]


class SlidingDecider(Decider):
    """Reads the newest window at every step. Any veto but a short blink empties the evidence."""

    def __init__(
        self, paradigm: Paradigm, decoder: Decoder, control: Control, on_window: OnWindow | None
    ) -> None:
        super().__init__(paradigm, decoder, control)
        self._on_window = on_window
        shape = len(decoder.bands_hz()), len(decoder.task.channels)
        self._signal = RingBuffer(shape, decoder.task.window_samples)
        self._count = 0
        self._clean_s = -math.inf

    def step(self, block: Conditioned, gate: Gate) -> tuple[Decision, list[Reading]]:
        """Decide on the window that ends with this block."""
        self._signal.append(block.filtered)
        self._count += len(block.times_s)
        time_s = float(block.times_s[-1])
        veto = gate.veto(time_s)
        window = self._signal.latest(self._signal.capacity)
        reading = self._read(time_s, window, None)
        if self._on_window:
            self._on_window(SlidingWindow(time_s, window, self._count, veto))
        if veto is None:
            self._decoder.adapt(window, len(block.times_s) / self._decoder.task.rate_hz)
            self._clean_s = time_s
            doubtful = time_s < gate.doubtful_until_s
            return self._decide(self._doubted(reading) if doubtful else reading), [reading]
        passing = veto.severity == "blink" and time_s - self._clean_s <= _LONGEST_BLINK_S
        if not passing and self._has_evidence:
            self.restart(time_s)
        return self._last, [reading]

    def _doubted(self, reading: Reading) -> Reading:
        idle = [name == self.design.idle for name in self.design.classes]
        odds = reading.probabilities * np.where(idle, _DOUBT, 1.0)
        return replace(reading, probabilities=odds / odds.sum())
