"""One subscription to an LSL stream, with its times moved onto the hub's clock."""

import contextlib
import time
from collections.abc import Callable
from types import ModuleType
from typing import Any

from bcihub.api import Array, now_s
from bcihub_plugins.sources.unix_time import is_unix_time

_BUFFER_S = 10
# For a stream with no rate, liblsl counts its buffer in hundreds of samples.
_BUFFER_HUNDREDS = 100
_MOST_SAMPLES = 1024
# Each estimate of the offset jitters. Followed at once, it could turn the times backwards.
_SLEW_S = 50e-6
_JUMP_S = 0.02


class Inlet:
    """A subscription to one stream. A timeout or a lost source raises RuntimeError."""

    def __init__(self, pylsl: ModuleType, stream: Any) -> None:
        self._pylsl = pylsl
        buffer = _BUFFER_S if stream.nominal_srate() else _BUFFER_HUNDREDS
        # Recovery would hide an outage from the hub, and then deliver what had piled up.
        self.raw = pylsl.StreamInlet(stream, max_buflen=buffer, recover=False, as_numpy=True)
        self.offset_s: float | None = None
        self._name = stream.name()
        self._unix_offset_s = _own_offset_s(time.time)
        self._is_unix = False
        self._warnings: list[str] = []

    def sync(self, timeout_s: float = 0.0) -> None:
        """Follow the source's clock, once liblsl has measured it. The first call starts that."""
        self._unix_offset_s = _followed(self._unix_offset_s, _own_offset_s(time.time))
        with contextlib.suppress(self._pylsl.util.TimeoutError):
            offset_s = self.raw.time_correction(timeout_s) + _own_offset_s(self._pylsl.local_clock)
            self.offset_s = _followed(self.offset_s, offset_s)

    def pull(self, timeout_s: float) -> tuple[Any, Array]:
        """Values shaped (samples, channels) and their times, as soon as there is one."""
        values, stamps = self.raw.pull_chunk(timeout_s, _MOST_SAMPLES, min_samples=1)
        times_s = stamps + self.offset_s
        # Each stream is judged by itself, since one program may use Unix times and another not.
        if len(stamps) and is_unix_time(times_s[-1] - now_s()):
            if not self._is_unix:
                self._warnings.append(
                    f"The stream '{self._name}' is stamped with the time of day, and not with "
                    "LSL's clock. It was moved by this computer's time of day."
                )
            self._is_unix, times_s = True, stamps + self._unix_offset_s
        return values, times_s

    def take_warnings(self) -> list[str]:
        """What there has been to say since the last call."""
        warnings, self._warnings = self._warnings, []
        return warnings


def _followed(offset_s: float | None, measured_s: float) -> float:
    if offset_s is None or abs(measured_s - offset_s) > _JUMP_S:
        return measured_s
    return offset_s + max(-_SLEW_S, min(measured_s - offset_s, _SLEW_S))


def _own_offset_s(clock: Callable[[], float]) -> float:
    """How far the hub's clock is ahead of another on this computer."""
    # Another thread may run between the two clocks, so take the quickest of a few readings.
    readings = [(now_s(), clock(), now_s()) for _ in range(3)]
    before_s, other_s, after_s = min(readings, key=lambda each: each[2] - each[0])
    return float((before_s + after_s) / 2 - other_s)
