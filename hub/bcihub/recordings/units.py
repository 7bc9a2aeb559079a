"""From whatever scale a source uses to microvolts."""

import math

import numpy as np

from bcihub.api import Array, UserError, suggest

_FACTORS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}
#: What LSL and XDF call each unit.
UNIT_WORDS = {"V": "volts", "mV": "millivolts", "uV": "microvolts", "nV": "nanovolts"}
_JUDGED_S = 2.0
# Offsets and drift lie below this band, and the mains above it.
_BAND_HZ = (4.0, 30.0)
# EEG has some 2 to 50 µV in that band. A pilot who moves adds much more.
_TYPICAL_UV = 10.0
PLAUSIBLE_UV = (0.1, 1000.0)
# Most sources do send µV, so it takes more to doubt that than to doubt another unit.
_MOST_FOR_MICROVOLTS = 5000.0


def microvolt_factor(
    samples: Array, rate_hz: float, declared: str | None, forced: str | None = None
) -> tuple[float, str | None]:
    """What to multiply samples by to get µV, and a warning if that took a guess.

    Only the first 2 s in which the signal moves are judged, so that a file and a live stream agree.
    `declared` is the source's own unit. `forced` is the profile's, which is never overruled, and
    raises UserError if it is unknown.
    """
    if forced and forced not in _FACTORS:
        raise UserError(f"'{forced}' is not a unit of EEG.", suggest(forced, _FACTORS))
    unit = forced or (declared if declared in _FACTORS else None)
    factor = _FACTORS[unit or "uV"]
    size = amplitude(samples[:, _first_change(samples) :], rate_hz)
    most_uv = _MOST_FOR_MICROVOLTS if factor == 1 else PLAUSIBLE_UV[1]
    if size is None or PLAUSIBLE_UV[0] <= size * factor <= most_uv:
        return factor, None
    found = f"gives an implausible scale: EEG of {size * factor:.2g} µV, where 2 to 50 is usual"
    if forced:
        return factor, f"signal.unit is {forced}, which {found}."
    # The power of 1000 that brings the signal nearest to the usual size of EEG.
    guess = 1000.0 ** round(math.log(_TYPICAL_UV / size, 1000))
    taken = next((name for name, each in _FACTORS.items() if math.isclose(each, guess)), None)
    cause = f"The stated unit, {unit}, {found}." if unit else "The signal states no unit."
    action = f"taken as {taken}" if taken else f"multiplied by {guess:g}"
    return guess, f"{cause} Its values were {action}; set signal.unit if that is wrong."


def amplitude(samples: Array, rate_hz: float) -> float | None:
    """The median channel's RMS in the EEG band over the first 2 s, or None if nothing moves."""
    head = samples[:, : round(_JUDGED_S * rate_hz)]
    count = head.shape[1]
    frequencies_hz = np.fft.rfftfreq(max(count, 1), 1 / rate_hz)
    band = (frequencies_hz >= _BAND_HZ[0]) & (frequencies_hz <= _BAND_HZ[1])
    if count < 16 or not band.any():
        return None
    numbers, window = np.arange(count), np.blackman(count)
    sizes = []
    for values in head:
        # Leaves out NaN, and values whose squares could overflow.
        known = np.abs(values) < 1e100
        if known.sum() < count / 2 or np.ptp(values[known]) == 0:
            continue
        whole = np.interp(numbers, numbers[known], values[known])
        detrended = whole - np.polyval(np.polyfit(numbers, whole, 2), numbers)
        power = np.abs(np.fft.rfft(detrended * window)[band]) ** 2
        size = math.sqrt(2 * power.sum() / (count * np.sum(window**2)))
        # A test signal or a filled gap has nothing in the band, and tells nothing of the unit.
        if size > 1e-4 * whole.std():
            sizes.append(size)
    return float(np.median(sizes)) if sizes else None


def _first_change(samples: Array) -> int:
    """The index of the first sample that differs from the one before, or 0 if none does.

    Amplifiers often start with zeros or NaN.
    """
    for start in range(0, samples.shape[1], 4096):
        block = samples[:, start : start + 4097]
        moved = ((block[:, 1:] > block[:, :-1]) | (block[:, 1:] < block[:, :-1])).any(axis=0)
        if moved.any():
            return start + int(moved.argmax()) + 1
    return 0
