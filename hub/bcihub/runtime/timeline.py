"""Puts a source's stamps on the hub's one monotonic clock, whatever they are."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from bcihub.api import Array, Marker
from bcihub.dsp import SampleClock
from bcihub.engine.bridging import LONG_GAP_S

_FOREIGN_CLOCK_S = 2.0
_MARKER_MISS_S = 60.0
# A lag that grows by less than this share of the time is taken for an amplifier's slow crystal.
_CRYSTAL_ERROR = 0.001
# A source is named once its samples have been this late, for this long.
_BEHIND_S, _BEHIND_FOR_S = 0.3, 1.0
_DRIFTED_S = 0.5


class _UsualLag:
    """The least delay that a source has had, which may creep up as slowly as a clock drifts."""

    def __init__(self, lag_s: float) -> None:
        self.lag_s = lag_s

    def excess_s(self, lag_s: float, elapsed_s: float) -> float:
        """Take the newest delay, and give by how much it exceeds the usual one."""
        self.lag_s = min(self.lag_s + _CRYSTAL_ERROR * elapsed_s, lag_s)
        return lag_s - self.lag_s


class Timeline:
    """Corrects the stamps of one connection, and works out how late its samples are.

    Samples are late if both their stamps and their count have fallen behind the hub's clock. Stamps
    alone fall behind with a slow clock, and the count alone when samples are lost.

    It carries on from the timeline `before`, if the source was connected before. A delay that a
    source has from its start is excused up to `longest_delay_s`.
    """

    def __init__(
        self,
        rate_hz: float,
        before: "Timeline | None",
        warn: Callable[[str], object],
        longest_delay_s: float,
    ) -> None:
        self._period_s = 1 / rate_hz
        self._warn = warn
        self._longest_delay_s = longest_delay_s
        self._scale = 1.0
        self._offset_s: float = 0.0
        self._arrived_s: float | None = None
        self._late_for_s: float = 0.0
        self._was_on_time = False
        self._regular: SampleClock | None = None
        self._given_s: float = before._given_s if before else -math.inf
        self._behind_before = before if before and before._late_for_s else None
        self.last_s: float = before.last_s if before else -math.inf
        #: When the newest sample would have arrived, had nothing held it up.
        self.due_s = -math.inf
        #: Whether the clock jumped forward in the newest samples, which may hide lost ones.
        self.jumped = False

    @property
    def has_fallen_behind(self) -> bool:
        """True once samples that used to be on time have been late for a while."""
        return self._was_on_time and self._late_for_s > _BEHIND_FOR_S

    def place(self, stamps: Array, now_s: float) -> Array:
        """Strictly rising times for samples that have just arrived."""
        if self._arrived_s is None:
            self._anchor(stamps, now_s)
            self._arrived_s = now_s
        times_s = stamps * self._scale + self._offset_s
        steps_s = times_s - np.concatenate(([self.last_s], times_s[:-1]))
        self.jumped = False
        if not (steps_s.min() > 0 and steps_s.max() < LONG_GAP_S):
            times_s = self._corrected(stamps, now_s)
        self.last_s = float(times_s[-1])
        self._counted_s += len(stamps) * self._period_s
        # A long wait is no drift, and must not make the backlog behind it look fresh.
        self._judge_lateness(now_s, min(now_s - self._arrived_s, LONG_GAP_S))
        self._arrived_s = now_s
        if self._regular:
            times_s = self._regular.times_s(times_s)
            # Counted back from their arrival, the first could lie before the last connection's.
            least_s = self._given_s + np.arange(1, len(times_s) + 1) * self._period_s / 1000
            times_s = np.maximum(times_s, least_s)
        self._given_s = float(times_s[-1])
        return times_s

    def markers(self, markers: Sequence[Marker]) -> tuple[Marker, ...]:
        """The markers on the hub's clock, without any that lie nowhere near the samples."""
        placed = [Marker(self._marker_time_s(each.time_s), each.text) for each in markers]
        kept = tuple(each for each in placed if abs(each.time_s - self.last_s) < _MARKER_MISS_S)
        if len(kept) < len(placed):
            self._warn(
                "Error: markers miss the samples altogether and are left out. "
                "Stamp both with the same clock."
            )
        return kept

    def _marker_time_s(self, stamp: float) -> float:
        """A marker may be on the hub's clock already, though the samples are on another."""
        moved_s = stamp * self._scale + self._offset_s
        is_ours = abs(stamp - self.last_s) < _FOREIGN_CLOCK_S < abs(moved_s - self.last_s)
        return stamp if is_ours else moved_s

    def _judge_lateness(self, now_s: float, elapsed_s: float) -> None:
        by_stamps_s = self._stamp_lag.excess_s(now_s - self.last_s, elapsed_s)
        by_count_s = self._count_lag.excess_s(now_s - self._counted_s, elapsed_s)
        late_s = min(by_stamps_s, by_count_s)
        self.due_s = now_s - late_s
        # Each explains the other's excess, which therefore becomes usual.
        self._stamp_lag.lag_s += by_stamps_s - late_s
        self._count_lag.lag_s += by_count_s - late_s
        self._late_for_s = self._late_for_s + elapsed_s if late_s > _BEHIND_S else 0.0
        self._was_on_time |= late_s <= _BEHIND_S
        if self._late_for_s > _BEHIND_FOR_S:
            self._warn(
                "The source has fallen behind, and nothing is sent on EEG that is this old. Start "
                "its program again. If it always lags, raise 'longest_delay_s' under 'signal:'."
            )
        elif abs(self._stamp_lag.lag_s - self._first_lag_s) > _DRIFTED_S:
            self._warn("The source's clock has drifted from this computer's. Check its rate.")

    def _anchor(self, stamps: Array, now_s: float) -> None:
        known = stamps[np.isfinite(stamps)]
        # Over spans that are longer than a burst, and by the median, which one jump cannot move.
        span = max(1, len(known) // 4)
        periods = (known[span:] - known[:-span]) / span / self._period_s
        if (rising := periods[periods > 0]).size:
            self._scale = 1000.0 ** -max(0, round(math.log(np.median(rising), 1000)))
        if len(known) > 1 and np.quantile(np.diff(known), 0.25) * self._scale < self._period_s / 4:
            # Such bunched stamps tell when samples came, and not when they were taken.
            self._regular = SampleClock(1 / self._period_s)
        newest_s = known[-1] * self._scale if len(known) else 0.0
        excused_s, before, self._behind_before = self._longest_delay_s, self._behind_before, None
        if before and before.last_s < newest_s + before._offset_s < now_s + _FOREIGN_CLOCK_S:
            # A late source whose clock has run on must not pass for on time by connecting anew.
            self._offset_s, excused_s = before._offset_s, before._stamp_lag.lag_s
        elif abs(newest_s - now_s) > _FOREIGN_CLOCK_S:
            self._offset_s = now_s - newest_s
            unit = "" if self._scale == 1 else ", not in seconds"
            self._warn(f"The source's timestamps are on another clock{unit}. They were moved.")
        first_s = known[0] * self._scale + self._offset_s if len(known) else now_s
        if first_s <= self.last_s:
            self._offset_s += self.last_s + self._period_s - first_s
        else:
            self.last_s = first_s - self._period_s
        newest_s += self._offset_s
        self._first_lag_s = min(now_s - newest_s, excused_s)
        self._stamp_lag: _UsualLag = _UsualLag(self._first_lag_s)
        self._count_lag = _UsualLag(self._first_lag_s)
        self._counted_s = newest_s - len(stamps) * self._period_s

    def _corrected(self, stamps: Array, now_s: float) -> Array:
        newest_s = now_s - self._stamp_lag.lag_s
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
