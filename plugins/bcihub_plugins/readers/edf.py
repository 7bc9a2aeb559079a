"""EDF and BDF, with what MNE leaves out: units, mixed rates and the pauses of EDF+D."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcihub.api import Marker, Recording, UserError, electrode_position
from bcihub_plugins.readers.edf_header import (
    NOTES,
    Signal,
    read_header,
    record_starts_s,
    trigger_codes,
)
from bcihub_plugins.readers.mne_formats import MneReader
from bcihub_plugins.sources.makers import OTHER
from bcihub_plugins.sources.units import MICROVOLTS_IN, voltage_unit

# MNE turns these into volts, and leaves every other unit as it is.
_MNE_FACTORS = {"uV": 1e-6, "\xb5V": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}
# An EDF file ends with a whole record. bcihub and MNE fill the last one up, and mark that so.
_PADDING = ("BAD_padding", "BAD_ACQ_SKIP")


class EdfReader(MneReader):
    """EDF, EDF+ and BDF."""

    suffixes = (".edf", ".bdf")

    def open_raw(self, mne: Any, path: Path) -> Any:
        header = read_header(path)
        read = mne.io.read_raw_bdf if header.value_bytes == 3 else mne.io.read_raw_edf
        wanted = {each.label for each in _wanted(header.signals)}
        left_out = [each.label for each in header.signals if each.label not in {*wanted, *NOTES}]
        # Latin-1 takes any bytes, and `markers` decodes them again.
        return read(path, exclude=left_out, stim_channel=None, encoding="latin1")

    def markers(self, mne: Any, path: Path, raw: Any) -> list[Marker]:
        markers = super().markers(mne, path, raw)
        if read_header(path).pauses:
            # Those of `raw` stop where the samples would, if there were no pauses.
            notes = mne.read_annotations(path, encoding="latin1")
            markers = list(map(Marker, notes.onset.tolist(), notes.description.tolist()))
        elif (count := _samples_before_padding(raw)) < raw.n_times:
            end_s = (count - 0.5) / raw.info["sfreq"]
            markers = [each for each in markers if each.time_s < end_s or each.text not in _PADDING]
        return [Marker(each.time_s, _decoded(each.text)) for each in markers]

    def load(self, path: Path, raw: Any) -> Recording:
        header, recording = read_header(path), super().load(path, raw)
        signals, likely = _wanted(header.signals), _likely_eeg(header.signals)
        unit = next(filter(None, (voltage_unit(each.dimension) for each in likely)), None)
        dimensions = {"", *(each.dimension for each in likely)}
        names, samples = list(recording.info.channels), recording.samples
        times_s, per_record = recording.times_s, signals[0].per_record
        for index, (signal, values) in enumerate(zip(signals, samples, strict=True)):
            own = voltage_unit(signal.dimension)
            as_written = 1e-6 / _MNE_FACTORS.get(signal.dimension, 1.0)
            values *= as_written * (MICROVOLTS_IN[own] / MICROVOLTS_IN[unit] if own and unit else 1)
            if signal.may_hold_events:
                values[:] = trigger_codes(path, header, signal, per_record, times_s.size)
            elif not (own or signal.dimension in dimensions):
                names[index] = OTHER + names[index]
        others = [
            each for each in header.signals if each not in signals and each.label not in NOTES
        ]
        if triggers := [each for each in others if each.may_hold_events and each.per_record > 0]:
            names += [each.label if each.is_trigger else OTHER + each.label for each in triggers]
            codes = [
                trigger_codes(path, header, each, per_record, times_s.size) for each in triggers
            ]
            samples = np.vstack([samples, *codes])
        warnings = recording.warnings
        if left_out := [each.label for each in others if each not in triggers]:
            warnings += (f"These have another rate, and were left out: {', '.join(left_out)}.",)
        if header.pauses:
            starts_s = record_starts_s(path, header, times_s.size // per_record)
            times_s = np.add.outer(starts_s - starts_s[0], times_s[:per_record]).ravel()
        else:
            count = _samples_before_padding(raw)
            samples, times_s = samples[:, :count], times_s[:count]
        info = replace(recording.info, channels=tuple(names), unit=unit)
        return Recording(info, samples, times_s, warnings=warnings)


def _samples_before_padding(raw: Any) -> int:
    """How many samples were recorded, in a file that has no pauses."""
    rate_hz, count = raw.info["sfreq"], int(raw.n_times)
    for note in raw.annotations:
        first, length = (round(note[key] * rate_hz) for key in ("onset", "duration"))
        if note["description"] in _PADDING and first > 0 and first + length >= count:
            return int(first)
    return count


def _likely_eeg(signals: list[Signal]) -> list[Signal]:
    """The signals that are most plainly EEG. They set the rate and the unit."""
    others = [each for each in signals if each.label not in NOTES and not each.is_trigger]
    if not others:
        raise UserError("It holds only annotations.", "Give the file that holds the EEG.")
    named = [each for each in others if "EEG" in each.label or electrode_position(each.label)]
    return named or [each for each in others if voltage_unit(each.dimension)] or others


def _wanted(signals: list[Signal]) -> list[Signal]:
    """What MNE is to read: all at the EEG's rate, as it would resample others to the fastest."""
    rates = Counter(each.per_record for each in _likely_eeg(signals))
    usual = max(rates, key=lambda rate: (rates[rate], rate))
    return [
        each
        for each in signals
        if each.per_record == usual and each.label not in NOTES and not each.is_trigger
    ]


def _decoded(text: str) -> str:
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
