"""Writes a recording as EDF+ or FIF, for MNE and EEGLAB."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bcihub.api import Array, Recording, UserError
from bcihub.api.files import move
from bcihub.recordings.clock import regular_clock
from bcihub.recordings.events import within
from bcihub.recordings.units import microvolt_factor

SUFFIXES = (".edf", ".fif")
# MNE leaves out of its analyses whatever is marked with a name that starts so.
_GAP = "BAD_gap"
_LONGEST_GAP_S = 600.0
_COARSEST_STEP_UV = 0.5
_EDF_LABEL_CHARACTERS = 16


@dataclass(frozen=True, eq=False)
class _Continuous:
    """Evenly spaced samples in µV, and notes as (first sample, length in samples, text)."""

    channels: tuple[str, ...]
    rate_hz: float
    samples: Array
    notes: list[tuple[int, int, str]]


def check_target(path: Path, overwrite: bool) -> None:
    """Raise UserError unless `path` is a free .edf or .fif name in a folder that exists."""
    if path.suffix.lower() not in SUFFIXES:
        raise UserError(
            f"Cannot tell what to write from the name {path}.", "End it in .edf or .fif."
        )
    if not path.parent.is_dir():
        raise UserError(f"There is no folder {path.parent}.", "Make it, or choose another.")
    if path.exists() and not overwrite:
        raise UserError(f"{path} exists already.", "Choose another name, or add --overwrite.")


def export_recording(recording: Recording, path: Path, overwrite: bool = False) -> list[str]:
    """Write a recording as EDF+ or FIF, and return warnings about whatever had to change.

    The file is written whole or not at all. Raises UserError if `check_target` refuses the path, or
    if the values are too large for EDF.
    """
    check_target(path, overwrite)
    warnings: list[str] = []
    signal = _continuous(recording, warnings)
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as folder:
        if path.suffix.lower() == ".edf":
            draft = Path(folder, path.name)
            _write_edf(signal, draft, warnings)
        else:
            draft = Path(folder, path.stem + ".fif")
            _write_fif(signal, draft)
        # Past 2 GB, MNE goes on in further files.
        targets = {each: path.with_name(each.name) for each in Path(folder).iterdir()}
        targets[draft] = path
        for target in targets.values():
            check_target(target, overwrite)
        for written, target in targets.items():
            move(written, target)
    return warnings


def _continuous(recording: Recording, warnings: list[str]) -> _Continuous:
    """The recording as evenly spaced samples in µV.

    Neither format has a time for each sample, so gaps are filled with a line and marked.
    """
    info, times_s = recording.info, recording.times_s
    # The hub's own recordings still have the jitter of their stamps.
    steps = np.diff(regular_clock(times_s, info.rate_hz).times_s)
    steps /= np.median(steps) if steps.size else 1
    longest = _LONGEST_GAP_S * info.rate_hz
    if np.any(steps > longest):
        warnings.append(f"Gaps of over {_LONGEST_GAP_S:g} s were shortened to that.")
    # The index of each recorded sample among the evenly spaced ones.
    places = np.r_[0, np.cumsum(np.round(steps.clip(1, longest)))].astype(int)

    factor, _ = microvolt_factor(recording.samples, info.rate_hz, info.unit, info.unit)
    every = np.arange(places[-1] + 1)
    samples = np.zeros((len(info.channels), every.size))
    filled = np.ones(every.size, bool)
    filled[places] = False
    for name, values, row in zip(info.channels, recording.samples, samples, strict=True):
        known = np.isfinite(values)
        if known.any():
            row[:] = np.interp(every, places[known], values[known]) * factor
            filled[places[~known]] = True
        else:
            warnings.append(f"{name} has no values, and was written as zeros.")
    # A row of (start, end) for each run of filled samples.
    edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)).reshape(-1, 2)
    notes = [(int(start), int(end - start), _GAP) for start, end in edges]
    if notes:
        warnings.append(f"{len(notes)} gap(s) were filled with a straight line and marked {_GAP}.")

    markers = within(recording.markers, times_s, 1.5 / info.rate_hz)
    if outside := len(recording.markers) - len(markers):
        warnings.append(f"{outside} event(s) lie outside the samples, and were left out.")
    onsets = np.interp([each.time_s for each in markers], np.maximum.accumulate(times_s), places)
    notes += [(round(at), 0, each.text) for at, each in zip(onsets, markers, strict=True)]
    return _Continuous(info.channels, info.rate_hz, samples, notes)


def _write_fif(signal: _Continuous, path: Path) -> None:
    import mne

    with mne.use_log_level("error"):
        info = mne.create_info(list(signal.channels), signal.rate_hz, "eeg")
        raw = mne.io.RawArray(np.multiply(signal.samples, 1e-6, out=signal.samples), info)
        spans_s = np.array([note[:2] for note in signal.notes]).reshape(-1, 2) / signal.rate_hz
        raw.set_annotations(mne.Annotations(*spans_s.T, [note[2] for note in signal.notes]))
        raw.save(path)


def _write_edf(signal: _Continuous, path: Path, warnings: list[str]) -> None:
    import edfio

    # A record holds a whole number of samples, and the file a whole number of records.
    record_s = next((n for n in range(1, 11) if round(n * signal.rate_hz, 6).is_integer()), 10)
    per_record = round(record_s * signal.rate_hz)
    rate_hz = per_record / record_s
    if abs(rate_hz - signal.rate_hz) > 1e-6:
        warnings.append(f"The rate was rounded to {rate_hz:g} Hz. Events kept their samples.")
    count = signal.samples.shape[1]
    padding = -count % per_record
    notes = signal.notes + ([(count, padding, "BAD_padding")] if padding else [])

    labels = _edf_labels(signal.channels)
    if labels != list(signal.channels):
        warnings.append(f"EDF takes only short, plain names, so they became: {', '.join(labels)}.")
    steps_uv = np.ptp(signal.samples, axis=1) / 65535
    if coarse := [labels[i] for i in np.flatnonzero(steps_uv > _COARSEST_STEP_UV)]:
        warnings.append(
            f"EDF's 16 bits leave steps of up to {steps_uv.max():.2g} µV in {', '.join(coarse)}. "
            "Export to .fif to keep every detail."
        )
    if np.abs(signal.samples).max() >= 1e7 - 1:
        raise UserError("Its values are too large for EDF's header.", "Export to .fif.")
    signals = [
        edfio.EdfSignal(
            np.pad(values, (0, padding), mode="edge"),
            rate_hz,
            label=label,
            physical_dimension="uV",
            # Each channel's own range, so that an electrode's offset costs no resolution.
            physical_range=(np.floor(values.min()), np.floor(values.max()) + 1),
        )
        for label, values in zip(labels, signal.samples, strict=True)
    ]
    annotations = [
        # Control characters part one annotation from the next.
        edfio.EdfAnnotation(at / rate_hz, length / rate_hz, re.sub(r"[\0-\x1f]", " ", text))
        for at, length, text in notes
    ]
    edfio.Edf(signals, data_record_duration=record_s, annotations=annotations).write(path)


def _edf_labels(channels: tuple[str, ...]) -> list[str]:
    labels = [re.sub(r"[^ -~]", "_", name)[:_EDF_LABEL_CHARACTERS] for name in channels]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{label[:12]}-{number}" for number, label in enumerate(labels, 1)]
