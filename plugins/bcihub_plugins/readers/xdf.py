"""XDF: LabRecorder's files, and the hub's own."""

import gzip
import io
import logging
import mmap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from pydantic import Field

from bcihub.api import Array, Marker, Reader, Recording, StreamInfo, UserError
from bcihub_plugins.readers.limits import check_columns
from bcihub_plugins.readers.xdf_chunks import Contents, Stream, scan
from bcihub_plugins.sources.makers import is_eeg_type
from bcihub_plugins.sources.marker_streams import MarkerStream
from bcihub_plugins.sources.stream_channels import EVENT_TYPE, SENSOR_TYPE, read_channels
from bcihub_plugins.sources.unix_time import is_unix_time

NEWEST_VERSION = 2
_JOURNAL = "bcihub-journal"


class XdfReader(Reader):
    """XDF, from LabRecorder or from bcihub itself, even if it was cut short."""

    suffixes = (".xdf", ".xdfz", ".xdf.gz")

    class Options(Reader.Options):
        stream: str = Field(
            "",
            description="If the file has several EEG streams, give the name, the source id or the "
            "number of the one to read.",
        )

    options: Options

    def read(self, path: Path) -> Recording:
        with _bytes_of(path) as data:
            contents = scan(data)
            eeg, warnings = _choose_eeg(contents, self.options.stream)
            warnings += _losses(contents, len(data), eeg)
            whole = isinstance(data, mmap.mmap) and contents.spans == [(0, len(data))]
            source = path if whole else io.BytesIO(b"".join(data[a:b] for a, b in contents.spans))
        others = [each for each in contents.streams.values() if each.samples and each is not eeg]
        events = [each for each in others if each.width and _is_events(each)]
        loaded = _load(source, [eeg, *events], warnings, synchronize=not _is_own(eeg))
        if unread := [_title(each) for each in others if not each.rate_hz and each not in events]:
            warnings.append(
                f"These streams could hold events, and were not read: {', '.join(unread)}."
            )

        markers: list[Marker] = []
        journal: list[Marker] = []
        for each in events:
            rows, times_s = loaded[each.number]["time_series"], loaded[each.number]["time_stamps"]
            if each.text("type") == _JOURNAL:
                journal += [
                    Marker(float(at), row[0]) for at, row in zip(times_s, rows, strict=True)
                ]
            else:
                stream = MarkerStream(each.header, joins_words=True)
                markers += stream.markers(rows, times_s)
                warnings += stream.take_warnings()
        channels, values = read_channels(eeg.header), loaded[eeg.number]
        if not _is_own(eeg):
            _check_one_clock(values["time_stamps"], markers)
        name = eeg.text("desc/bcihub/name" if _is_own(eeg) else "name")
        simulated = eeg.text("desc/bcihub/simulated") == "true"
        return Recording(
            StreamInfo(channels.labels, eeg.rate_hz, channels.unit, name, simulated),
            channels.samples(values["time_series"]),
            values["time_stamps"],
            tuple(markers),
            (*warnings, *channels.warnings),
            tuple(journal),
        )


@contextmanager
def _bytes_of(path: Path) -> Iterator[mmap.mmap | bytes]:
    if path.suffix.lower() != ".xdf":
        with gzip.open(path) as packed:
            yield packed.read()
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        yield data


def _is_own(stream: Stream) -> bool:
    return stream.header.find("desc/bcihub") is not None


def _is_events(stream: Stream) -> bool:
    form = stream.text("channel_format")
    if form == "string" or EVENT_TYPE.search(stream.text("type")):
        return True
    return not stream.rate_hz and stream.width == 1 and form.startswith("int")


def _choose_eeg(contents: Contents, wanted: str) -> tuple[Stream, list[str]]:
    streams = list(contents.streams.values())
    for version in (each.text("desc/bcihub/version") for each in streams if _is_own(each)):
        if not version.isdigit() or int(version) > NEWEST_VERSION:
            raise UserError(
                f"It is a recording of format version {version[:20]}, and this bcihub reads "
                f"version {NEWEST_VERSION}.",
                "Upgrade bcihub.",
            )
    signals = [each for each in streams if each.samples and each.width and not _is_events(each)]
    if wanted and signals and not any(map(_is_own, signals)):
        signals = _called(wanted, signals)
    typed = [each for each in signals if is_eeg_type(each.text("name"), each.text("type"))]
    untyped = [each for each in signals if wanted or not _is_another_sensor(each)]
    candidates = typed or untyped
    if not candidates:
        seen = ", ".join(f"{_title(each)} with {each.samples}" for each in streams[:12])
        raise UserError(
            f"It holds no EEG samples. Streams found: {seen or 'none'}.",
            "Check that the EEG stream was recorded, and that the file was copied whole.",
        )
    eeg = max(candidates, key=lambda each: each.samples * each.width)
    check_columns(eeg.width)
    warnings = []
    if not (typed or wanted):
        warnings.append(f"No stream has the type EEG, so {_title(eeg)} was taken for it.")
    if len(candidates) > 1:
        others = ", ".join(_title(each) for each in candidates if each is not eeg)
        warnings.append(
            f"The largest EEG stream, {_title(eeg)}, was read, and not {others}. "
            "Choose another with --stream, or signal.stream in the profile."
        )
    return eeg, warnings


def _is_another_sensor(stream: Stream) -> bool:
    kind = stream.text("type")
    return bool(SENSOR_TYPE.search(kind)) or "aux" in kind.lower()


def _called(wanted: str, signals: list[Stream]) -> list[Stream]:
    """The streams that go by this name. Raises UserError unless that settles which is meant."""

    def names(stream: Stream) -> list[str]:
        return [stream.text("name"), stream.text("source_id"), str(stream.number)]

    found = [each for each in signals if wanted.casefold() in map(str.casefold, names(each))]
    typed = [each for each in found if is_eeg_type(each.text("name"), each.text("type"))]
    if len(typed or found) != 1:
        listed = "; ".join(f"{_title(each)}, number {each.number}" for each in signals[:12])
        raise UserError(
            f"It has {'several streams' if found else 'no stream'} of samples called '{wanted}'.",
            f"Give the name or the number of one of: {listed}.",
        )
    return found


def _title(stream: Stream) -> str:
    return f"'{stream.text('name')[:60]}' ({stream.text('type')[:30] or 'no type'})"


def _losses(contents: Contents, size: int, eeg: Stream) -> list[str]:
    lost = size - sum(end - start for start, end in contents.spans)
    if lost:
        how = "cut short" if len(contents.spans) == 1 else "damaged"
        return [
            f"The file is {how}: {lost} of its {size} bytes were lost. "
            f"The {eeg.samples} samples in whole chunks were read."
        ]
    if not eeg.closed:
        return [f"The recording was not closed: whatever followed sample {eeg.samples} was lost."]
    unclosed = [each for each in contents.streams.values() if not each.closed]
    if unclosed and _is_own(eeg):
        return ["The EEG is whole, but the last bytes of the file were lost."]
    return [
        f"The stream {_title(each)} has no footer, so it may have ended early. The EEG is whole."
        for each in unclosed
        if _is_events(each)
    ]


def _check_one_clock(times_s: Array, markers: Sequence[Marker]) -> None:
    """Refuse EEG and events of which only one has Unix times. No file says how they line up."""
    if not (markers and len(times_s)):
        return
    eeg_is_unix = is_unix_time(times_s[0])
    if all(is_unix_time(each.time_s) != eeg_is_unix for each in markers):
        which, other = ("EEG is", "events") if eeg_is_unix else ("events are", "EEG")
        raise UserError(
            f"Its {which} stamped with the time of day, and its {other} with LSL's clock, so the "
            "events miss the data. The file does not say how the two clocks line up.",
            "Set that stream's program to LSL's own clock, or record with bcihub's 'lsl' driver, "
            "which lines them up as they arrive.",
        )


def _load(
    source: Path | io.BytesIO, streams: list[Stream], warnings: list[str], synchronize: bool
) -> dict[int, Any]:
    import pyxdf

    logger, remarks = logging.getLogger("pyxdf"), BufferingHandler(capacity=1_000_000)
    logger.addHandler(remarks)
    try:
        loaded, _ = pyxdf.load_xdf(
            source,
            [each.number for each in streams],
            synchronize_clocks=synchronize,
            dejitter_timestamps=False,
        )
    finally:
        logger.removeHandler(remarks)
    if any(each.levelno >= logging.ERROR for each in remarks.buffer):
        warnings.append("The file is damaged: some samples or markers could not be read.")
    if any(len(each["info"].get("clock_segments", ())) > 1 for each in loaded):
        warnings.append("A computer's clock was reset during the recording, which was allowed for.")
    return {each["info"]["stream_id"]: each for each in loaded}
