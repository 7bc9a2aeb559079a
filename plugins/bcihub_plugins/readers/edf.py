"""EDF and BDF, with what MNE leaves out: units, mixed rates and the pauses of EDF+D."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bcihub.api import Array, Marker, Recording, UserError, electrode_position
from bcihub_plugins.readers.limits import check_columns, check_values
from bcihub_plugins.readers.mne_formats import MneReader
from bcihub_plugins.readers.units import MICROVOLTS_IN, voltage_unit

# MNE turns these into volts, and leaves every other unit as it is.
_MNE_FACTORS = {"uV": 1e-6, "\xb5V": 1e-6, "\x83\xcaV": 1e-6, "mV": 1e-3}
_NOTES = ("EDF Annotations", "BDF Annotations")
_EVENTS = re.compile(r"trig|mark|event|^sti", re.IGNORECASE)


@dataclass(frozen=True)
class _Signal:
    label: str
    dimension: str
    per_record: int

    @property
    def is_trigger(self) -> bool:
        """Whether MNE takes it for one."""
        return self.label.lower() in ("status", "trigger")


@dataclass(frozen=True)
class _Header:
    signals: list[_Signal]
    value_bytes: int
    pauses: bool


class EdfReader(MneReader):
    """EDF, EDF+ and BDF."""

    suffixes = (".edf", ".bdf")

    def open_raw(self, mne: Any, path: Path) -> Any:
        header = _read_header(path)
        read = mne.io.read_raw_bdf if header.value_bytes == 3 else mne.io.read_raw_edf
        wanted = {each.label for each in _wanted(header.signals)}
        left_out = [each.label for each in header.signals if each.label not in {*wanted, *_NOTES}]
        # Latin-1 takes any bytes, and `markers` decodes them again.
        return read(path, exclude=left_out, encoding="latin1")

    def markers(self, mne: Any, path: Path, raw: Any) -> list[Marker]:
        markers = super().markers(mne, path, raw)
        if _read_header(path).pauses:
            # Those of `raw` stop where the samples would, if there were no pauses.
            notes = mne.read_annotations(path, encoding="latin1")
            markers = list(map(Marker, notes.onset.tolist(), notes.description.tolist()))
        return [Marker(each.time_s, _decoded(each.text)) for each in markers]

    def load(self, path: Path, raw: Any) -> Recording:
        header, recording = _read_header(path), super().load(path, raw)
        signals = [each for each in _wanted(header.signals) if not each.is_trigger]
        likely = _likely_eeg(header.signals)
        unit = next(filter(None, (voltage_unit(each.dimension) for each in likely)), None)
        warnings = recording.warnings
        if others := [each.label for each in likely if each.per_record != signals[0].per_record]:
            warnings += (f"These have another rate, and were left out: {', '.join(others)}.",)
        for signal, values in zip(signals, recording.samples, strict=False):
            own = voltage_unit(signal.dimension)
            as_written = 1e-6 / _MNE_FACTORS.get(signal.dimension, 1.0)
            values *= as_written * (MICROVOLTS_IN[own] / MICROVOLTS_IN[unit] if own and unit else 1)
        for values in recording.samples[len(signals) :]:
            values[:] = _trigger_codes(values)
        times_s = recording.times_s
        if header.pauses:
            within_s = times_s[: signals[0].per_record]
            starts_s = _record_starts_s(path, header, times_s.size // within_s.size)
            times_s = np.add.outer(starts_s - starts_s[0], within_s).ravel()
        info = replace(recording.info, unit=unit)
        return replace(recording, info=info, times_s=times_s, warnings=warnings)


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        start = file.read(256)
        try:
            count = int(_text(start[252:256]))
            fields = file.read(256 * max(count, 0))

            def field(offset: int, size: int) -> list[bytes]:
                return [fields[offset * count + i * size :][:size] for i in range(count)]

            check_columns(count)
            signals = [
                _Signal(
                    label.strip().decode("latin-1"), unit.strip().decode("latin-1"), int(_text(n))
                )
                for label, unit, n in zip(field(0, 16), field(96, 8), field(216, 8), strict=True)
            ]
        except ValueError:
            raise UserError(
                "Its header is not that of an EDF or BDF file.",
                "Check that it is the right file, and that it was copied whole.",
            ) from None
    check_values(path, sum(abs(each.per_record) for each in signals))
    has_notes = any(each.label in _NOTES for each in signals)
    return _Header(signals, 3 if start[0] == 255 else 2, has_notes and start[195:197] == b"+D")


def _text(field: bytes) -> str:
    return field.decode("latin-1").partition("\0")[0]


def _likely_eeg(signals: list[_Signal]) -> list[_Signal]:
    """The signals that are most plainly EEG. They set the rate and the unit."""
    others = [each for each in signals if each.label not in _NOTES and not each.is_trigger]
    if not others:
        raise UserError("It holds only annotations.", "Give the file that holds the EEG.")
    named = [each for each in others if "EEG" in each.label or electrode_position(each.label)]
    return named or [each for each in others if voltage_unit(each.dimension)] or others


def _wanted(signals: list[_Signal]) -> list[_Signal]:
    """What is at the EEG's rate and not in % or °C. MNE would resample all to the fastest."""
    likely = _likely_eeg(signals)
    rates = Counter(each.per_record for each in likely)
    usual = max(rates, key=lambda rate: (rates[rate], rate))
    dimensions = {"", *(each.dimension for each in likely)}

    def is_wanted(signal: _Signal) -> bool:
        if signal.is_trigger:
            return signal.per_record <= usual
        could_be_eeg = signal.dimension in dimensions or voltage_unit(signal.dimension)
        return signal.per_record == usual and bool(could_be_eeg or _EVENTS.search(signal.label))

    return [each for each in signals if each.label not in _NOTES and is_wanted(each)]


def _trigger_codes(values: Array) -> Array:
    """Without BioSemi's status bits, or the upper lines that stay high when unplugged."""
    codes = values.astype(np.int64) & 0xFFFF
    return np.asarray(codes & ~(np.bitwise_and.reduce(codes) & 0xFF00), float)


def _decoded(text: str) -> str:
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _record_starts_s(path: Path, header: _Header, records: int) -> Array:
    """Each record's annotations begin with the time at which it starts."""
    sizes = [each.per_record * header.value_bytes for each in header.signals]
    notes = next(i for i, each in enumerate(header.signals) if each.label in _NOTES)
    starts_s = np.empty(records)
    with path.open("rb") as file:
        for record in range(records):
            file.seek(256 * (1 + len(sizes)) + record * sum(sizes) + sum(sizes[:notes]))
            found = re.match(rb"[+-][\d.]+", file.read(min(sizes[notes], 40)))
            if not found:
                raise UserError(f"Its record {record + 1} has no start time.", "Export it again.")
            starts_s[record] = float(found[0])
    return starts_s
