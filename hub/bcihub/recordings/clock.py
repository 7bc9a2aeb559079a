"""From the stamps in a file to regular times, in which only real gaps remain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, Marker, UserError

_USUAL_RATES_HZ = np.array(
    "50 60 64 100 120 125 128 160 200 220 240 250 256 300 400 500 512 600 1000 1024 1200 2000 2048 "
    "2400 2500 4000 4096 4800 5000 8000 8192 10000 16000 16384 20000".split(),
    dtype=float,
)
# A link that stalls has caught up within this time. If it has not, samples were lost.
_CATCH_UP_S = 4.0
# The computer's clock is followed over stretches of this length, as amplifiers drift against it.
_STRETCH_S = 30.0


@dataclass(frozen=True, eq=False)
class Timeline:
    """Times from 0 for each sample, and the markers on the same clock."""

    times_s: Array
    rate_hz: float
    markers: list[Marker]
    warnings: list[str]


def mend_clock(
    stamps: Array, rate_hz: float, markers: Sequence[Marker] = (), counter: Array | None = None
) -> Timeline:
    """Regular times for `stamps`. `rate_hz` is the nominal rate, or 0 if none is stated.

    `counter` is the amplifier's own count of samples, which shows losses that jitter would hide.
    """
    known = np.flatnonzero(np.isfinite(stamps))
    slots = np.arange(stamps.size) + np.cumsum(_counted_losses(counter, stamps.size))
    if known.size < stamps.size and known.size > 1:
        stamps = _filled(slots, known, stamps[known])
    period = _period(stamps, slots) if known.size > 1 else 0.0
    if not period:
        if not rate_hz:
            raise UserError(
                "It gives neither a sample rate nor times to work one out from.",
                "Give the rate in the profile's signal.rate_hz, or to inspect with --rate-hz.",
            )
        start = stamps[known[0]] if known.size else 0.0
        moved = [Marker(each.time_s - start, each.text) for each in markers]
        return Timeline(slots / rate_hz, rate_hz, moved, [])

    warnings = []
    scale = next((each for each in (1e3, 1e6, 1e9) if 0.5 < period * rate_hz / each < 2), 1.0)
    if scale > 1:
        warnings.append(f"The timestamps count 1/{scale:.0f} s, and were turned into seconds.")
    origin = stamps[0]
    stamps, period = (stamps - origin) / scale, period / scale
    markers = [Marker((each.time_s - origin) / scale, each.text) for each in markers]

    times_s, period, jumps = _regular(stamps, slots, period)
    if jumps:
        warnings.append(
            f"The clock jumps back {len(jumps)} time(s), first at "
            f"{times_s[min(jumps)] - times_s[0]:.1f} s. The parts were joined end to end."
        )
        markers = _across_jumps(markers, stamps, jumps)
    if rate_hz and abs(period * rate_hz - 1) > 0.05:
        warnings.append(
            f"The stated rate is {rate_hz:g} Hz, but the timestamps show {1 / period:.1f} Hz, "
            "which was used. Many samples may have been lost."
        )
        rate_hz = 0
    markers = [Marker(float(each.time_s - times_s[0]), each.text) for each in markers]
    return Timeline(times_s - times_s[0], rate_hz or _nominal(1 / period), markers, warnings)


def _nominal(rate_hz: float) -> float:
    nearest = _USUAL_RATES_HZ[np.abs(_USUAL_RATES_HZ - rate_hz).argmin()]
    if abs(rate_hz / nearest - 1) < 0.015:
        return float(nearest)
    return float(round(rate_hz) if rate_hz > 50 else f"{rate_hz:.3g}")


def _counted_losses(counter: Array | None, count: int) -> Array:
    """How many samples are missing before each one, by a counter that may wrap round."""
    lost = np.zeros(count)
    if counter is None or count < 100 or not np.all(np.abs(counter) < 2**53):
        return lost
    steps = np.diff(counter)
    usual = np.median(steps)
    if usual <= 0 or np.mean(steps == usual) < 0.8:
        return lost
    # A step back is the wrap. What is lost across it is left for the stamps to show.
    skipped = np.where((steps > usual) & (steps < 256), steps // usual - 1, 0)
    lost[1:] = skipped
    return lost


def _filled(slots: Array, known: NDArray[np.intp], stamps: Array) -> Array:
    """Stamps for every sample, where only some have one."""
    period = np.median(np.diff(stamps) / np.diff(slots[known]))
    return np.asarray(
        slots * period + np.interp(slots, slots[known], stamps - slots[known] * period)
    )


def _period(stamps: Array, slots: Array) -> float:
    """The time from one sample to the next, whatever the bursts and gaps; 0 if stamps stand still."""
    steps = np.diff(stamps) / np.diff(slots)
    usual = np.median(steps)
    steady = np.abs(steps - usual) < 0.45 * usual
    # Steady but for gaps. Stamps that come in bursts have steps that are too short as well.
    if usual > 0 and np.mean(steps <= 0.55 * usual) < 0.002:
        return float(steps[steady].mean() if steady.any() else usual)
    changes = np.flatnonzero(np.diff(stamps, prepend=-np.inf))
    if changes.size < 3:
        return 0.0
    span = max(1, min(changes.size // 8, 2000 * changes.size // stamps.size))
    starts, ends = changes[:-span], changes[span:]
    return max(
        0.0, float(np.median((stamps[ends] - stamps[starts]) / (slots[ends] - slots[starts])))
    )


def _regular(stamps: Array, slots: Array, period: float) -> tuple[Array, float, dict[int, float]]:
    """Regular times, the true period, and how far the clock went back at each sample where it did.

    A stamp can be late but not early, so the least lateness nearby shows where the clock stands.
    """
    late = stamps - slots * period
    if np.ptp(late) < 1e-4 * period:
        return stamps, period, {}
    # Imported late: it takes a while, and files with exact times never need it.
    from scipy.ndimage import median_filter, minimum_filter1d

    middle = median_filter(late, 5, mode="mirror")
    late = np.where(np.abs(late - middle) > 1 + 5 * period, middle, late)
    width = 2 * int(min(_CATCH_UP_S / period, late.size) / 2) + 3
    ahead = minimum_filter1d(late, width, origin=-(width // 2), mode="nearest")
    behind = minimum_filter1d(late, width, origin=width // 2, mode="nearest")
    jitter = float(np.quantile(late - ahead, 0.9))
    least = max(0.6 * period, 1.5 * jitter)

    rises, falls = np.diff(ahead, prepend=ahead[0]), np.diff(behind, prepend=behind[0])
    gaps = np.where(rises > least, rises, 0.0)
    back = np.where(falls < -max(least, 2 * period, 0.05), -np.diff(late, prepend=late[0]), 0.0)
    short = gaps < 10 * period
    gaps[short] = np.round(gaps[short] / period) * period

    grid = slots * period + np.cumsum(gaps)
    drift = late + np.cumsum(back - gaps)
    slope = np.polyfit(grid - np.cumsum(gaps * ~short), drift, 1)[0]
    stretches = np.array_split(np.arange(late.size), max(1, int(late.size * period / _STRETCH_S)))
    line = slope * (grid - np.cumsum(gaps * ~short))
    wander = np.interp(
        np.arange(late.size),
        [each.mean() for each in stretches],
        [np.median(drift[each] - line[each]) for each in stretches],
    )
    times_s = grid + line + wander
    if not np.all(np.diff(times_s) > 0):
        raise UserError(
            "Its timestamps are too disordered to put the samples in order.",
            "Check that the rows were not sorted or merged.",
        )
    jumps = {int(index): float(back[index]) for index in np.flatnonzero(back)}
    return times_s, period * (1 + slope), jumps


def _across_jumps(
    markers: Sequence[Marker], stamps: Array, jumps: dict[int, float]
) -> list[Marker]:
    """Markers, given in the order in which they were written, moved with their part of the file."""
    parts = np.split(stamps, list(jumps))
    shifts = np.cumsum([0.0, *jumps.values()])
    moved: list[Marker] = []
    part = 0
    for marker in markers:
        for candidate in range(part, len(parts)):
            inside = parts[candidate][0] <= marker.time_s <= parts[candidate][-1]
            if inside and (not moved or marker.time_s + shifts[candidate] >= moved[-1].time_s):
                part = candidate
                break
        moved.append(Marker(marker.time_s + shifts[part], marker.text))
    return moved
