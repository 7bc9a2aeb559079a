"""Finds runs of eyelid strokes. A blink is two: the lid closes, and then it opens."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bcihub.api import Array

# Anything quicker is alpha or a flutter.
_SHORTEST_PERIOD_S = 0.15
# Beside a stroke four times as large, a swing is only the filter's rebound.
_SHARE_OF_LARGEST = 0.25


@dataclass(frozen=True)
class StrokeRun:
    """Strokes that follow each other quickly, each the opposite way to the last."""

    strokes: int
    end_s: float
    #: Its weakest stroke, and the longest time from one stroke to the next the same way.
    size_uv: float
    period_s: float


def best_run(
    change_uv: Array, rate_hz: float, strokes: int, least_uv: float, longest_period_s: float
) -> StrokeRun | None:
    """The strongest run of that many strokes, or else the longest of the shorter runs.

    `change_uv` is how far the signal has moved in the last tenth of a second, shaped (samples,).
    Its sign does not matter, since a blink's depends on the reference and on the amplifier.
    """
    times_s, sizes_uv = _strokes(change_uv, rate_hz, least_uv)
    best, first = None, 0
    for last in range(1, len(times_s)):
        if times_s[last] - times_s[last - 1] > longest_period_s:
            first = last
            continue
        if last - first > 1:
            period_s = times_s[last] - times_s[last - 2]
            if not _SHORTEST_PERIOD_S <= period_s <= longest_period_s:
                first = last - 1
        first = max(first, last + 1 - strokes)
        part_s = times_s[first : last + 1]
        periods_s = [later - earlier for earlier, later in zip(part_s, part_s[2:], strict=False)]
        size_uv = min(sizes_uv[first : last + 1])
        if best is None or (len(part_s), size_uv) > (best.strokes, best.size_uv):
            best = StrokeRun(len(part_s), times_s[last], size_uv, max(periods_s, default=0.0))
    return best


def _strokes(change_uv: Array, rate_hz: float, least_uv: float) -> tuple[list[float], list[float]]:
    """The time and size of each stroke. Of several swings the same way, the largest counts."""
    sizes_uv = np.abs(change_uv)
    largest_uv = float(sizes_uv.max())
    if largest_uv <= least_uv:
        return [], []
    moving = np.flatnonzero(sizes_uv > max(least_uv, _SHARE_OF_LARGEST * largest_uv))
    rising, moving_uv = change_uv[moving] > 0, sizes_uv[moving]
    turns = (np.flatnonzero(rising[1:] != rising[:-1]) + 1).tolist()
    peaks = moving[[a + moving_uv[a:b].argmax() for a, b in pairwise([0, *turns, len(moving)])]]
    # A stroke that has half left the window would seem later than it was.
    peaks = peaks[peaks > 0]
    return (peaks / rate_hz).tolist(), sizes_uv[peaks].tolist()
