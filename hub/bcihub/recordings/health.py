"""Plain warnings about what is wrong with a recorded signal."""

import contextlib
from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Recording, UserError
from bcihub.recordings.clock import regular_clock
from bcihub.recordings.units import PLAUSIBLE_UV, amplitude

# Past this share of its samples at the very top or bottom, a channel is railed.
_RAILED_SHARE = 0.05


def health_warnings(recording: Recording) -> list[str]:
    """What a coach should know about a recording that is in µV."""
    return [
        *_gap_warnings(_regular_times_s(recording), recording.info.rate_hz),
        *electrode_warnings(recording.info.channels, recording.samples),
        *_scale_warnings(recording.samples, recording.info.rate_hz),
    ]


def _regular_times_s(recording: Recording) -> Array:
    """The hub's own recordings keep their source's stamps, whose jitter and bursts are no loss."""
    if recording.journal:
        with contextlib.suppress(UserError), np.errstate(all="ignore"):
            return regular_clock(recording.times_s, recording.info.rate_hz).times_s
    return recording.times_s


def _gap_warnings(times_s: Array, rate_hz: float) -> list[str]:
    steps_s = np.diff(times_s)
    gaps = np.flatnonzero(steps_s > 1.5 / rate_hz)
    if not gaps.size:
        return []
    longest = steps_s.argmax()
    lost = np.sum(steps_s[gaps] / np.median(steps_s) - 1)
    return [
        f"About {lost:.0f} samples were lost, in {gaps.size} gap(s). The longest lasts "
        f"{steps_s[longest]:.2f} s, from {times_s[longest] - times_s[0]:.1f} s."
    ]


def electrode_warnings(names: Sequence[str], samples: Array) -> list[str]:
    """A warning for each channel that is flat, railed or a duplicate, and one for missing values.

    `samples` are in µV, shaped (channels, samples).
    """
    warnings, patchy, missing = [], [], 0
    first_with_values: dict[bytes, int] = {}
    for index, (name, row) in enumerate(zip(names, samples, strict=True)):
        known = np.isfinite(row)
        values = row if known.all() else row[known]
        if values.size < row.size:
            patchy.append(name)
            missing += row.size - values.size
        if values.size < 100:
            continue
        low, high = values.min(), values.max()
        railed = np.count_nonzero((values == low) | (values == high)) / values.size
        still = np.mean(values[1:] == values[:-1])
        twin = first_with_values.setdefault(values[:: 1 + values.size // 1000].tobytes(), index)
        if low == high:
            state = "railed" if abs(low) > 1000 else "flat"
            warnings.append(f"{name} is {state}: it stays at {low:.6g} µV throughout.")
        elif railed > _RAILED_SHARE and still > _RAILED_SHARE / 2:
            warnings.append(f"{name} is railed: it is at its limit {railed:.0%} of the time.")
        elif (flat := _flat_share(values)) > _RAILED_SHARE:
            warnings.append(f"{name} is flat {flat:.0%} of the time.")
        elif twin != index and np.array_equal(samples[twin], row, equal_nan=True):
            warnings.append(f"{name} is a duplicate of {names[twin]}.")
    if patchy:
        where = "every channel" if len(patchy) == len(names) else ", ".join(patchy)
        warnings.append(f"{missing} values are missing (NaN), in {where}.")
    return warnings


def _flat_share(values: Array) -> float:
    """The share of 50-sample stretches in which the value never changes.

    Single repeats do not count, since a coarse converter makes them all the time.
    """
    stretches = values[: values.size // 50 * 50].reshape(-1, 50)
    return float(np.mean((stretches == stretches[:, :1]).all(axis=1)))


def _scale_warnings(samples: Array, rate_hz: float) -> list[str]:
    starts = np.linspace(0, samples.shape[1], 7, endpoint=False).astype(int)
    sizes = [size for start in starts if (size := amplitude(samples[:, start:], rate_hz))]
    if not sizes or PLAUSIBLE_UV[0] <= np.median(sizes) <= PLAUSIBLE_UV[1]:
        return []
    return [
        f"The scale is implausible for most of the recording: EEG of {np.median(sizes):.2g} µV. "
        "Check the electrodes and signal.unit."
    ]
