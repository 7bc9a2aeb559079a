"""Opens a file with the reader that takes it, and brings what that found into one form."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcihub.api import Array, Marker, Reader, Recording, UserError
from bcihub.discovery import Registry
from bcihub.dsp import TriggerLine
from bcihub.recordings import channels, events
from bcihub.recordings.bids import bids_channel_types, bids_events
from bcihub.recordings.clock import RegularClock, regular_clock
from bcihub.recordings.health import electrode_warnings, health_warnings
from bcihub.recordings.units import microvolt_factor


def open_recording(
    path: Path,
    registry: Registry,
    labels: Sequence[str] = (),
    unit: str | None = None,
    rate_hz: float | None = None,
    *,
    stream: str = "",
    only_to_look: bool = False,
) -> Recording:
    """A file's EEG in µV, with rising times from 0 and the markers that fall within them.

    `labels`, `unit` and `rate_hz` are the profile's, for what a file does not say itself, and
    `stream` chooses among several. With `only_to_look`, any rate will do and every marker is kept.
    The hub's own recordings come back exactly as they were written.

    Raises UserError, naming the file, if it is missing, damaged or of a format that no reader
    takes.
    """
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise UserError(f"A rate cannot be {rate_hz:g} Hz.", "Give the samples a second.")
    with _plain_errors(path):
        found = _read(path, registry, stream)
        if found.journal:
            channels.check_rate(found.info.rate_hz)
            electrodes = electrode_warnings(found.info.channels, found.samples)
            return replace(found, warnings=(*found.warnings, *electrodes))
        recording = _standardised(found, path, labels, unit, rate_hz)
        if only_to_look:
            return recording
        channels.check_rate(recording.info.rate_hz)
    markers = events.within(recording.markers, recording.times_s, 1 / recording.info.rate_hz)
    return replace(recording, markers=markers)


@contextlib.contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    """Turns every failure into a UserError that names the file."""
    try:
        # A damaged file can hold numbers that overflow. What comes of them is checked.
        with np.errstate(all="ignore"):
            yield
    except UserError as error:
        cause = error.cause if str(path) in error.cause else f"{path}: {error.cause}"
        raise UserError(cause, error.remedy) from None
    except FileNotFoundError as error:
        raise UserError(
            f"{path} needs {error.filename or 'another file'}, which is not there.",
            "Keep a recording's files together, under the names that they were saved with.",
        ) from None
    except MemoryError:
        raise UserError(f"{path} does not fit in memory.", "Split it into shorter files.") from None
    except Exception as error:
        # Readers and their libraries raise all sorts on a damaged file.
        raise UserError(
            f"Cannot read {path}: {str(error).strip().rstrip('.')[:300] or type(error).__name__}.",
            "Check that the file is whole, and of the format that its ending says.",
        ) from error


def _reader_of(path: Path, registry: Registry) -> Reader:
    # The built-ins are tried last: another package's reader knows its own files better.
    kinds = sorted(
        registry.working(Reader).values(),
        key=lambda kind: kind.__module__.startswith("bcihub_plugins."),
    )
    for kind in kinds:
        # One faulty reader must not keep the others from being tried.
        with contextlib.suppress(Exception):
            if (reader := kind()).accepts(path):
                return reader
    endings = sorted({ending for kind in kinds for ending in kind.suffixes})
    raise UserError(
        f"{path} is a folder." if path.is_dir() else f"No reader takes {path}.",
        f"Give a file that ends in one of: {', '.join(endings)}.",
    )


def _read(path: Path, registry: Registry, stream: str) -> Recording:
    if not path.exists():
        raise UserError(f"There is no file {path}.", "Check its name and folder.")
    if path.is_file() and not path.stat().st_size:
        raise UserError(f"{path} is empty.", "Check that it was copied whole.")
    reader = _reader_of(path, registry)
    if stream and "stream" in reader.Options.model_fields:
        reader = type(reader)(reader.Options.model_validate({"stream": stream}))
    found = reader.read(path)
    if found.samples.shape != (len(found.info.channels), found.times_s.size):
        raise UserError(
            f"Its reader gave samples shaped {found.samples.shape} for "
            f"{len(found.info.channels)} channels and {found.times_s.size} times.",
            f"Tell the author of {type(reader).__name__}.",
        )
    if not found.samples.size:
        raise UserError("It holds no samples.", "Check that the amplifier was streaming.")
    return found


def _standardised(
    found: Recording, path: Path, labels: Sequence[str], unit: str | None, rate_hz: float | None
) -> Recording:
    """What a reader found, with only its EEG, in µV, on a regular clock and with all its events."""
    warnings = list(found.warnings)
    names = _column_names(found, path, labels, warnings)
    indexes, tidy_names = channels.pick_eeg(names)
    columns = list(zip(names, found.samples, strict=True))
    counter = next((values for name, values in columns if channels.is_counter(name)), None)
    stated_hz = found.info.rate_hz if 0 < found.info.rate_hz < math.inf else 0.0
    markers = [each for each in found.markers if math.isfinite(each.time_s)]
    clock = regular_clock(found.times_s, stated_hz or rate_hz or 0.0, markers, counter)
    warnings += clock.warnings
    if rate_hz and stated_hz and not math.isclose(rate_hz, stated_hz):
        warnings.append(f"The file's own rate, {stated_hz:g} Hz, was used and not {rate_hz:g} Hz.")
    if clock.rate_hz < channels.MIN_RATE_HZ:
        warnings.append(f"A rate of {clock.rate_hz:g} Hz is too low to use as EEG.")

    triggers = [(name, values) for name, values in columns if channels.is_trigger(name)]
    every = _gather_markers(clock, path, triggers, warnings)
    spare = channels.spare_inputs(names)
    if unread := [names[i] for i in spare if channels.holds_pulses(found.samples[i])]:
        warnings.append(channels.unread_events_warning(unread))

    samples = np.asarray(found.samples[indexes], dtype=np.float64)
    samples[np.isinf(samples)] = np.nan
    factor, doubt = microvolt_factor(samples, clock.rate_hz, found.info.unit, unit)
    samples *= factor
    info = replace(found.info, channels=tidy_names, rate_hz=clock.rate_hz, unit="uV")
    recording = Recording(info, samples, clock.times_s, every)
    if doubt:
        warnings.append(doubt)
    return replace(recording, warnings=(*warnings, *health_warnings(recording)))


def _gather_markers(
    clock: RegularClock, path: Path, triggers: list[tuple[str, Array]], warnings: list[str]
) -> tuple[Marker, ...]:
    """The events from the file's markers, its BIDS table and its trigger channels, merged."""
    sources = [clock.markers, bids_events(path, warnings)]
    for source in sources:
        events.check_overlap(source, clock.times_s)
    for name, values in triggers:
        line = TriggerLine(channels.own_label(name), clock.rate_hz)
        sources.append(events.trigger_markers(line, values, clock.times_s))
        warnings += line.take_warnings()
    every = events.merged(sources, clock.rate_hz)
    if outside := len(every) - len(events.within(every, clock.times_s, 1 / clock.rate_hz)):
        warnings.append(f"{outside} event(s) lie outside the samples, and cannot be used.")
    return every


def _column_names(
    found: Recording, path: Path, labels: Sequence[str], warnings: list[str]
) -> list[str]:
    """A name for each column that tells what it holds, from everything that is known about it."""
    types = bids_channel_types(path, warnings)
    names = list(found.info.channels)
    if "EEG" in types.values():
        for index, name in enumerate(names):
            if types.get(name, "EEG") != "EEG" and not channels.is_trigger(name):
                names[index] = "Trigger" if types[name] == "TRIG" else f"Other {name}"
    if not channels.every_column(names, len(labels)):
        for index, role in channels.hidden_roles(names, found.samples).items():
            column = f"Column {names[index] or index + 1}"
            kind = "slower sensor" if role == "Other" else role.lower()
            warnings.append(f"{column} was taken for a {kind} by its values, not for EEG.")
            names[index] = role
    return channels.labelled(names, labels)
