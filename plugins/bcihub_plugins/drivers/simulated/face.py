"""The eyelids and the jaw: runs of blinks and winks, and clenches."""

from dataclasses import dataclass

import numpy as np

from bcihub.api import Array
from bcihub_plugins.drivers.simulated.head import Noise, spread


@dataclass(frozen=True)
class _RunOfBlinks:
    """One kind of run: where it is largest, how far it spreads, and its rhythm."""

    sites: tuple[str, ...]
    width: float
    count: int
    period_s: float


_RUNS = {
    "blinks": _RunOfBlinks(("Fp1", "Fp2"), 0.6, 5, 0.3),
    "wink_left": _RunOfBlinks(("Fp1",), 0.45, 2, 0.5),
    "wink_right": _RunOfBlinks(("Fp2",), 0.45, 2, 0.5),
}
#: The way of control that each of the face's acts belongs to.
WAYS = {**dict.fromkeys(_RUNS, "blink"), "clench": "jaw"}
_BETWEEN_RUNS_S = 2.0
_BLINK_S = 0.3
_CLENCH_UV = 60.0
_TENSING_S = 0.04


class Face:
    """Adds what the pilot does with eyes and jaw. It has no lapses.

    Runs go on, with pauses, for as long as they are intended. A blink that has begun is finished.
    """

    def __init__(self, channels: tuple[str, ...], rate_hz: int, rng: np.random.Generator) -> None:
        self._channels, self._rate_hz = channels, rate_hz
        self._rng, muscles = rng.spawn(2)
        self._muscle = Noise(muscles, len(channels), rate_hz, 25.0, min(70.0, 0.3 * rate_hz))
        temples = spread(channels, "T7", 0.6) + spread(channels, "T8", 0.6)
        self._muscle_uv = _CLENCH_UV * (0.5 + 0.5 * temples[:, None])
        self._muscle_ahead = self._eyes_ahead = np.zeros((len(channels), 0))
        self._intent: str | None = None
        self._tension, self._has_clenched = 0.0, False
        self._blinks_made = self._next_blink_in = 0

    def engage(self, intent: str | None) -> None:
        """Begin this intent. Any that is not the face's own relaxes it."""
        if intent != self._intent:
            self._intent = intent
            self._blinks_made = self._next_blink_in = 0

    def added_to(self, samples: Array) -> Array:
        """The next samples, shaped (channels, samples), with the face's part."""
        count = samples.shape[1]
        if self._intent in _RUNS:
            self._plan_blinks(_RUNS[self._intent], count)
        if self._eyes_ahead.size:
            eyes = _padded(self._eyes_ahead, count)
            samples, self._eyes_ahead = samples + eyes[:, :count], eyes[:, count:]
        # Once begun, the muscles' noise runs on, so that it does not depend on the chunks.
        self._has_clenched |= self._intent == "clench"
        if self._has_clenched:
            samples = samples + self._clench(count)
        return samples

    def _plan_blinks(self, run: _RunOfBlinks, count: int) -> None:
        wave = np.hanning(round(_BLINK_S * self._rate_hz)) ** 2
        reach = np.max([spread(self._channels, site, run.width) for site in run.sites], axis=0)
        while (start := self._next_blink_in) < count:
            self._eyes_ahead = _padded(self._eyes_ahead, start + len(wave))
            size_uv = self._rng.uniform(170, 250)
            self._eyes_ahead[:, start : start + len(wave)] += size_uv * np.outer(reach, wave)
            self._blinks_made += 1
            wait_s = run.period_s if self._blinks_made % run.count else _BETWEEN_RUNS_S
            self._next_blink_in += round(wait_s * self._rng.uniform(0.9, 1.1) * self._rate_hz)
        self._next_blink_in -= count

    def _clench(self, count: int) -> Array:
        while self._muscle_ahead.shape[1] < count:
            self._muscle_ahead = np.hstack([self._muscle_ahead, self._muscle.next(self._rate_hz)])
        muscle, self._muscle_ahead = self._muscle_ahead[:, :count], self._muscle_ahead[:, count:]
        aim = float(self._intent == "clench")
        decay = np.exp(-np.arange(1, count + 1) / (_TENSING_S * self._rate_hz))
        tension = aim + (self._tension - aim) * decay
        self._tension = float(tension[-1])
        clench: Array = self._muscle_uv * tension * muscle
        return clench


def _padded(signal: Array, count: int) -> Array:
    """With zeros at its end, to at least `count` samples."""
    return np.pad(signal, ((0, 0), (0, max(0, count - signal.shape[1]))))
