"""Puts a source's stamps on the hub's one monotonic clock, whatever they are."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from bcihub.api import Array, Marker
from bcihub.engine.bridging import LONG_GAP_S

_FOREIGN_CLOCK_S = 2.0
_MARKER_MISS_S = 60.0
# The usual lag may grow by this share of the time that passes, to follow a slow source clock.
_LAG_DRIFT = 0.1


class Timeline:
    """For one connection. `after_s` is the last stamp of the connection before."""

    def __init__(self, rate_hz: float, after_s: float, warn: Callable[[str], object]) -> None:
        self._period_s = 1 / rate_hz
        self._warn = warn
        self._scale, self._offset_s = 1.0, 0.0
        self._arrived_s: float | None = None
        self._usual_lag_s = math.inf
        self.last_s = after_s
        #: Whether the clock jumped forward in the newest samples, which may hide lost ones.
        self.jumped = False

    def place(self, stamps: Array, now_s: float) -> Array:
        """Strictly rising times for samples that have just arrived."""
        if self._arrived_s is None:
            self._anchor(stamps, now_s)
            self._arrived_s = now_s
        times_s = stamps * self._scale + self._offset_s
        steps_s = times_s - np.concatenate(([self.last_s], times_s[:-1]))
        self.jumped = False
        if not (steps_s.min() > 0 and steps_s.max() < LONG_GAP_S):
            times_s = self._mended(stamps, now_s)
        self.last_s = float(times_s[-1])
        # A long wait is no drift, and must not make the backlog behind it look fresh.
        drift_s = _LAG_DRIFT * min(now_s - self._arrived_s, LONG_GAP_S)
        self._usual_lag_s = min(self._usual_lag_s + drift_s, now_s - self.last_s)
        if abs(self._usual_lag_s) > _FOREIGN_CLOCK_S:
            self._warn("The source's clock has drifted from this computer's. Check its rate.")
        self._arrived_s = now_s
        return times_s

    @property
    def due_s(self) -> float:
        """When the newest sample would have arrived, had nothing held it up."""
        return self.last_s + self._usual_lag_s

    def markers(self, markers: Sequence[Marker]) -> tuple[Marker, ...]:
        placed = [Marker(each.time_s * self._scale + self._offset_s, each.text) for each in markers]
        kept = tuple(each for each in placed if abs(each.time_s - self.last_s) < _MARKER_MISS_S)
        if len(kept) < len(placed):
            self._warn(
                "Error: markers miss the samples altogether and are left out. "
                "Stamp both with the same clock."
            )
        return kept

    def _anchor(self, stamps: Array, now_s: float) -> None:
        known = stamps[np.isfinite(stamps)]
        # Over spans that are longer than a burst, and by the median, which one jump cannot move.
        span = max(1, len(known) // 4)
        periods = (known[span:] - known[:-span]) / span / self._period_s
        if (rising := periods[periods > 0]).size:
            self._scale = 1000.0 ** -max(0, round(math.log(np.median(rising), 1000)))
        newest_s = known[-1] * self._scale if len(known) else 0.0
        if abs(newest_s - now_s) > _FOREIGN_CLOCK_S:
            self._offset_s = now_s - newest_s
            unit = "" if self._scale == 1 else ", not in seconds"
            self._warn(f"The source's timestamps are on another clock{unit}. They were moved.")
        first_s = known[0] * self._scale + self._offset_s if len(known) else now_s
        if first_s <= self.last_s:
            self._offset_s += self.last_s + self._period_s - first_s
        else:
            self.last_s = first_s - self._period_s
        self._usual_lag_s = now_s - (newest_s + self._offset_s)

    def _mended(self, stamps: Array, now_s: float) -> Array:
        newest_s = now_s - self._usual_lag_s
        times_s, last_s = np.empty(len(stamps)), self.last_s
        for i, stamp in enumerate(stamps.tolist()):
            time_s = stamp * self._scale + self._offset_s
            if not math.isfinite(time_s):
                time_s = last_s + self._period_s
            elif time_s < last_s - LONG_GAP_S or time_s > max(last_s, newest_s) + LONG_GAP_S:
                forward = time_s > last_s
                self.jumped |= forward
                self._warn(f"The source's clock jumped {'forward' if forward else 'back'}.")
                # Only the arrival can say how much time has passed. To keep any of the jump
                # would part the samples from the clock of the stimuli.
                moved_s = newest_s - (len(stamps) - 1 - i) * self._period_s
                if moved_s < last_s + LONG_GAP_S:
                    moved_s = last_s + self._period_s
                self._offset_s += moved_s - time_s
                time_s = moved_s
            times_s[i] = last_s = max(time_s, last_s + self._period_s / 1000)
        return times_s
