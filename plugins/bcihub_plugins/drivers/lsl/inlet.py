"""One subscription to an LSL stream, with its times moved onto the hub's clock."""

import contextlib
from types import ModuleType
from typing import Any

from bcihub.api import Array, now_s

_BUFFER_S = 10
_MOST_SAMPLES = 1024
# Each estimate of the offset jitters. Followed at once, it could turn the times backwards.
_SLEW_S = 50e-6
_JUMP_S = 0.02


class Inlet:
    """liblsl's errors, for a timeout or a lost source, are all RuntimeErrors."""

    def __init__(self, pylsl: ModuleType, stream: Any) -> None:
        self._pylsl = pylsl
        # Recovery would hide an outage from the hub, and then deliver what had piled up.
        self.raw = pylsl.StreamInlet(stream, max_buflen=_BUFFER_S, recover=False, as_numpy=True)
        self.offset_s: float | None = None

    def sync(self, timeout_s: float = 0.0) -> None:
        """Follow the source's clock, once liblsl has measured it. The first call starts that."""
        with contextlib.suppress(self._pylsl.util.TimeoutError):
            offset_s = self.raw.time_correction(timeout_s) + self._own_offset_s()
            if self.offset_s is None or abs(offset_s - self.offset_s) > _JUMP_S:
                self.offset_s = offset_s
            else:
                self.offset_s += max(-_SLEW_S, min(offset_s - self.offset_s, _SLEW_S))

    def pull(self, timeout_s: float) -> tuple[Any, Array]:
        """Values shaped (samples, channels) and their times, as soon as there is one."""
        values, times_s = self.raw.pull_chunk(timeout_s, _MOST_SAMPLES, min_samples=1)
        return values, times_s + self.offset_s

    def _own_offset_s(self) -> float:
        # Another thread may run between the two clocks, so take the quickest of a few readings.
        readings = [(now_s(), self._pylsl.local_clock(), now_s()) for _ in range(3)]
        before_s, lsl_s, after_s = min(readings, key=lambda each: each[2] - each[0])
        return float((before_s + after_s) / 2 - lsl_s)
