"""From the stamps in a file to regular times, in which only real gaps remain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, Marker, UserError

_USUAL_RATES_HZ = (
    50, 60, 64, 100, 120, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600, 1000,
    1024, 1200, 2000, 2048, 2400, 2500, 4000, 4096, 4800, 5000, 8000, 8192, 10000, 16000, 16384,
)  # fmt: skip
# A link that stalls has caught up within this time. If it has not, samples were lost.
_CATCH_UP_S = 4.0
# The computer's clock is followed over stretches of this length, as amplifiers drift against it.
_STRETCH_S = 30.0
# Stamps closer than this are one and the same.
_SAME_S = 1e-7


@dataclass(frozen=True, eq=False)
class RegularClock:
    """Times from 0 for each sample, and the markers on the same clock."""

    times_s: Array
    rate_hz: float
    markers: list[Marker]
    warnings: list[str]


def regular_clock(
    stamps: Array, rate_hz: float, markers: Sequence[Marker] = (), counter: Array | None = None
) -> RegularClock:
    """Regular times for `stamps`. `rate_hz` is the nominal rate, or 0 if none is stated.

    `counter` is the amplifier's own count of samples, which shows losses that jitter would hide.
    Raises UserError if the stamps are too disordered, or if neither they nor `rate_hz` give a rate.
    """
    # Where each sample falls among those that the amplifier took.
    slots = np.cumsum(1 + _counted_losses(counter, stamps.size)) - 1
    rows = _rows_of(markers, stamps)
    stamps = _filled(stamps, slots)
    period = _period(stamps, slots)
    origin = np.median(stamps[:5])
    marked = np.array([each.time_s for each in markers]) - origin
    warnings = []
    if period:
        # Stamps may count milli-, micro- or nanoseconds. The stated rate shows which.
        scale = next((each for each in (1e3, 1e6, 1e9) if 0.5 < period * rate_hz / each < 2), 1.0)
        if scale > 1:
            warnings.append(f"The timestamps count 1/{scale:.0f} s, and were turned into seconds.")
        stamps = (stamps - origin) / scale
        times_s, period, jumps = _regular(stamps, slots, period / scale)
        marked = _across_jumps(marked / scale, stamps, jumps) - times_s[0]
        times_s = times_s - times_s[0]
        if jumps:
            warnings.append(
                f"The clock jumps back {len(jumps)} time(s), first at {times_s[min(jumps)]:.1f} s. "
                "The parts were joined end to end."
            )
        rate_hz = _settled_rate(rate_hz, 1 / period, warnings)
    elif rate_hz:
        times_s = slots / rate_hz
    else:
        raise UserError(
            "It gives neither a sample rate nor times to work one out from.",
            "Give the rate in the profile's signal.rate_hz, or to inspect with --rate-hz.",
        )
    # A marker that carries one sample's stamp stays with that sample.
    marked = np.where(rows >= 0, times_s[rows], marked)
    moved = [Marker(float(at), each.text) for at, each in zip(marked, markers, strict=True)]
    return RegularClock(times_s, rate_hz, moved, warnings)


def _rows_of(markers: Sequence[Marker], stamps: Array) -> NDArray[np.intp]:
    """For each marker, the one sample that has its very stamp, or else -1."""
    order = np.argsort(stamps, kind="stable")
    marked, rising = [each.time_s for each in markers], stamps[order]
    first, after = np.searchsorted(rising, marked), np.searchsorted(rising, marked, side="right")
    return np.where(after - first == 1, order[first.clip(max=order.size - 1)], -1)


def _settled_rate(stated_hz: float, measured_hz: float, warnings: list[str]) -> float:
    """The rate to work with, given the stated and the measured one. Warns if they disagree."""
    if not stated_hz:
        return _nominal(measured_hz)
    error = abs(measured_hz / stated_hz - 1)
    if error < 0.02:
        return stated_hz
    # A link that drops samples unseen falls a little short. A wrong setting is far out.
    rate_hz = stated_hz if error < 0.15 else _nominal(measured_hz)
    warnings.append(
        f"The stated rate is {stated_hz:g} Hz, but the timestamps show {measured_hz:.1f} Hz. "
        f"It was taken as {rate_hz:g} Hz."
    )
    return rate_hz


def _nominal(rate_hz: float) -> float:
    """The rate that the amplifier was probably set to: a usual one nearby, or a round number."""
    nearest = min(_USUAL_RATES_HZ, key=lambda each: abs(each - rate_hz))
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
    # A step back is the counter starting again, and is believed only if it hides a small loss.
    wrapped = steps + np.ptp(counter) + usual
    steps = np.where((steps < 0) & (wrapped < 10 * usual), wrapped, steps)
    lost[1:] = np.where((steps > usual) & (steps < 256), steps // usual - 1, 0)
    return lost


def _filled(stamps: Array, slots: Array) -> Array:
    """A stamp for every sample, where only some have one."""
    known = np.isfinite(stamps)
    if known.all():
        return stamps
    if known.sum() < 2:
        return np.full(stamps.size, stamps[known].sum())
    line = slots * np.median(np.diff(stamps[known]) / np.diff(slots[known]))
    return np.asarray(line + np.interp(slots, slots[known], (stamps - line)[known]))


def _period(stamps: Array, slots: Array) -> float:
    """The time between samples, whatever the bursts and gaps. It is 0 if stamps stand still."""
    changes = np.flatnonzero(np.abs(np.diff(stamps, prepend=-np.inf)) > _SAME_S)
    if changes.size < min(3, max(2, stamps.size)):
        return 0.0
    steps = np.diff(stamps) / np.diff(slots)
    usual = np.median(steps)
    steady = np.abs(steps - usual) < 0.45 * usual
    # Steady but for gaps. Stamps that come in bursts have steps that are too short as well.
    too_short = np.mean((steps <= 0.55 * usual) & (steps > -50 * usual)) >= 0.002
    if usual > _SAME_S and not too_short and not _is_mostly_pauses(steps, usual):
        return float(steps[steady].mean() if steady.any() else usual)
    # In bursts, single steps mislead, so measure across many changes of stamp.
    span = max(1, min(changes.size // 8, 2000 * changes.size // stamps.size))
    starts, ends = changes[:-span], changes[span:]
    period = np.median((stamps[ends] - stamps[starts]) / (slots[ends] - slots[starts]))
    if not period > 0:
        raise _disordered()
    return float(period)


def _is_mostly_pauses(steps: Array, usual: float) -> bool:
    """Whether samples were stamped one by one as each burst was passed on, microseconds apart."""
    pauses = steps[steps > 10 * usual]
    return bool(pauses.size >= 5 and pauses.size * np.median(pauses) > 6 * usual * steps.size)


def _disordered() -> UserError:
    return UserError(
        "Its timestamps are too disordered to put the samples in order.",
        "Check that the rows were not sorted or merged.",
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

    # A lone stamp that is far from its neighbours is a glitch.
    middle = median_filter(late, 5, mode="mirror")
    late = np.where(np.abs(late - middle) > 1 + 5 * period, middle, late)
    # The least lateness in the next, and in the last, `_CATCH_UP_S`. The width must be odd.
    width = 2 * int(min(_CATCH_UP_S / period, late.size) / 2) + 3
    ahead = minimum_filter1d(late, width, origin=-(width // 2), mode="nearest")
    behind = minimum_filter1d(late, width, origin=width // 2, mode="nearest")
    jitter = float(np.quantile(late - np.maximum(ahead, behind), 0.9))
    if jitter > max(_CATCH_UP_S, 10 * period):
        raise _disordered()
    least = max(0.6 * period, 1.5 * jitter)

    # Lateness that rises for good is a gap. Where it falls sharply, the clock was set back.
    rises, falls = np.diff(ahead, prepend=ahead[0]), np.diff(behind, prepend=behind[0])
    gaps = np.where(rises > least, rises, 0.0)
    back = np.where(falls < -max(least, 2 * period, 0.05), -np.diff(late, prepend=late[0]), 0.0)
    # A short gap is a whole number of lost samples. A long one keeps its measured length.
    short = gaps < 10 * period
    gaps[short] = np.round(gaps[short] / period) * period

    running = slots * period + np.cumsum(np.where(short, gaps, 0.0))
    slope, drift = _drift(running, late + np.cumsum(back - gaps))
    times_s = running + np.cumsum(np.where(short, 0.0, gaps)) + drift
    if not np.all(np.diff(times_s) > 0):
        raise _disordered()
    jumps = {int(index): float(back[index]) for index in np.flatnonzero(back)}
    return times_s, period * (1 + slope), jumps


def _drift(running_s: Array, late: Array) -> tuple[float, Array]:
    """The slope of the stamps' lateness while samples flowed, and its smooth course."""
    line = np.zeros(late.size)
    for _ in range(3):
        # Clipped, so that a stall does not tilt the line.
        apart = late - line - np.median(late - line)
        most = 4 * np.median(np.abs(apart))
        slope = np.polyfit(running_s, line + apart.clip(-most, most), 1)[0]
        line = slope * running_s
    count = int(np.clip(running_s[-1] / _STRETCH_S, 1, late.size))
    stretches = np.array_split(np.arange(late.size), count)
    middles_s = [running_s[each].mean() for each in stretches]
    levels = [np.median(late[each] - line[each]) for each in stretches]
    return float(slope), line + np.interp(running_s, middles_s, levels)


def _across_jumps(marked: Array, stamps: Array, jumps: dict[int, float]) -> Array:
    """Markers' times, given in the order of writing, each moved with its part of the file."""
    parts = np.split(stamps, list(jumps))
    shifts = np.cumsum([0.0, *jumps.values()])
    moved = marked.copy()
    part, latest = 0, -np.inf
    for index, time_s in enumerate(marked):
        for candidate in range(part, len(parts)):
            inside = parts[candidate][0] <= time_s <= parts[candidate][-1]
            if inside and time_s + shifts[candidate] >= latest:
                part = candidate
                break
        moved[index] = latest = time_s + shifts[part]
    return moved
