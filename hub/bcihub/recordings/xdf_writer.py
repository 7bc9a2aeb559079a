"""Writes the hub's own recordings, as XDF that is only ever added to."""

import os
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from bcihub.api import Array, Marker, StreamInfo
from bcihub.recordings.units import UNIT_WORDS

FORMAT_VERSION = 2

_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _STREAM_FOOTER = range(1, 7)
_EEG, _MARKERS, _JOURNAL = 1, 2, 3
# XDF's fixed mark, at which a reader can pick up again after damage.
_BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class _Footer:
    """What a stream's footer says: how many samples it has, and the first and last time."""

    count: int = 0
    first_s: float = 0.0
    last_s: float = 0.0


class XdfWriter:
    """A new file with three streams: EEG, markers and the journal that replay needs.

    Whatever was flushed can be read back, even if `close` is never reached. Any method may raise
    OSError, as on a full disk. Nothing is added after that, since it would follow half a chunk.
    """

    def __init__(self, path: Path, info: StreamInfo) -> None:
        self._row = np.dtype(
            [("size", "u1"), ("time", "<f8"), ("values", "<f4", (len(info.channels),))]
        )
        self._footers = {stream: _Footer() for stream in (_EEG, _MARKERS, _JOURNAL)}
        self._failure: OSError | None = None
        self._file = path.open("xb", buffering=0)
        start = b"XDF:" + _chunk(_FILE_HEADER, _xml({"version": "1.0"}))
        for stream, header in _headers(info).items():
            start += _chunk(_STREAM_HEADER, struct.pack("<I", stream) + _xml(header))
        try:
            self._write(start)
        except OSError:
            self._file.close()
            raise

    def samples(self, samples: Array, times_s: Array) -> None:
        """Add samples shaped (channels, samples). They are stored as float32."""
        rows = np.empty(len(times_s), self._row)
        rows["size"], rows["time"] = 8, times_s
        with np.errstate(over="ignore"):
            rows["values"] = samples.T
        self._add(_EEG, times_s, rows.tobytes())

    def markers(self, markers: Sequence[Marker]) -> None:
        """Add events to the marker stream, which other programs read too."""
        self._add_texts(_MARKERS, markers)

    def journal(self, entries: Sequence[Marker]) -> None:
        """Add entries to the journal stream, which replay reads."""
        self._add_texts(_JOURNAL, entries)

    def flush(self) -> None:
        """Make sure that everything so far is on the disk."""
        self._write(_chunk(_BOUNDARY, _BOUNDARY_MARK))
        os.fsync(self._file.fileno())

    def close(self) -> None:
        """Write the footers, unless a write has failed, and close the file. May be called twice."""
        if self._file.closed:
            return
        with self._file:
            if self._failure:
                return
            for stream, footer in self._footers.items():
                fields: dict[str, object] = {
                    "first_timestamp": footer.first_s,
                    "last_timestamp": footer.last_s,
                    "sample_count": footer.count,
                }
                self._write(_chunk(_STREAM_FOOTER, struct.pack("<I", stream) + _xml(fields)))
            os.fsync(self._file.fileno())

    def _add_texts(self, stream: int, markers: Sequence[Marker]) -> None:
        rows = []
        for marker in markers:
            text = marker.text.encode(errors="replace")
            rows += [struct.pack("<BdBI", 8, marker.time_s, 4, len(text)), text]
        self._add(stream, [marker.time_s for marker in markers], b"".join(rows))

    def _add(self, stream: int, times_s: Array | Sequence[float], rows: bytes) -> None:
        if not len(times_s):
            return
        footer = self._footers[stream]
        if not footer.count:
            footer.first_s = float(times_s[0])
            # All streams share one clock. Other readers expect to be told so.
            self._write(_chunk(_CLOCK_OFFSET, struct.pack("<Idd", stream, footer.first_s, 0.0)))
        self._write(_chunk(_SAMPLES, struct.pack("<IBI", stream, 4, len(times_s)) + rows))
        footer.count += len(times_s)
        footer.last_s = float(times_s[-1])

    def _write(self, data: bytes) -> None:
        if self._failure:
            raise self._failure
        rest = memoryview(data)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self._failure = error
            raise


def _headers(info: StreamInfo) -> dict[int, dict[str, object]]:
    unit = UNIT_WORDS.get(info.unit or "", "")
    channels = [{"label": name, "type": "EEG", "unit": unit} for name in info.channels]
    own = {"version": FORMAT_VERSION, "simulated": str(info.simulated).lower(), "name": info.name}
    texts = {"channel_count": 1, "nominal_srate": 0, "channel_format": "string"}
    return {
        _EEG: {
            "name": info.name or "bcihub",
            "type": "EEG",
            "channel_count": len(channels),
            "nominal_srate": float(info.rate_hz),
            "channel_format": "float32",
            "desc": {"channels": {"channel": channels}, "bcihub": own},
        },
        _MARKERS: {"name": "bcihub-markers", "type": "Markers", **texts},
        _JOURNAL: {"name": "bcihub-journal", "type": "bcihub-journal", **texts},
    }


def _chunk(tag: int, content: bytes) -> bytes:
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def _xml(fields: dict[str, object]) -> bytes:
    text = ElementTree.tostring(_element("info", fields), encoding="unicode")
    return f'<?xml version="1.0"?>{_NOT_IN_XML.sub("", text)}'.encode()


def _element(tag: str, value: object) -> ElementTree.Element:
    element = ElementTree.Element(tag)
    if isinstance(value, dict):
        for key, held in value.items():
            element.extend(
                [_element(key, each) for each in (held if isinstance(held, list) else [held])]
            )
    else:
        element.text = str(value)
    return element
