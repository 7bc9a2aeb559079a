"""Finds the whole chunks of an XDF file, as pyxdf can misread one that is cut or damaged."""

import mmap
from dataclasses import dataclass, field
from xml.etree import ElementTree

from bcihub.api import UserError
from bcihub_plugins.sources.stream_channels import header_text

_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _STREAM_FOOTER = range(1, 7)
_BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
# The least that a value takes, which for a string is its length.
_VALUE_BYTES = {
    "int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8, "string": 2,
}  # fmt: skip
_MAX_XML_BYTES = 16 * 1024 * 1024


@dataclass
class Stream:
    """What a stream's header says, and how much of the stream the file holds."""

    number: int
    header: ElementTree.Element
    width: int
    rate_hz: float
    samples: int = 0
    closed: bool = False

    def text(self, path: str) -> str:
        """The text at `path` in its header, or ""."""
        return header_text(self.header, path)


@dataclass
class Contents:
    """The streams of a file, and the stretches of its bytes that hold whole chunks."""

    streams: dict[int, Stream] = field(default_factory=dict)
    spans: list[tuple[int, int]] = field(default_factory=list)


def scan(data: mmap.mmap | bytes) -> Contents:
    if data[:4] != b"XDF:":
        raise UserError(
            "It does not start as an XDF file does.", "Check that it is the right file."
        )
    contents = Contents()
    start, at = 0, 4
    while at < len(data):
        try:
            at = _take_chunk(data, at, contents.streams)
        except (ValueError, KeyError, ElementTree.ParseError):
            contents.spans.append((start, at))
            boundary = data.find(_BOUNDARY_MARK, at)
            if boundary < 0:
                return contents
            start = at = boundary + len(_BOUNDARY_MARK)
    contents.spans.append((start, at))
    return contents


def _take_chunk(data: mmap.mmap | bytes, at: int, streams: dict[int, Stream]) -> int:
    """Check and note the chunk at `at`, and return where it ends."""
    length, at = _count(data, at)
    end = at + length
    if length < 2 or end > len(data):
        raise ValueError("the chunk is cut short")
    tag = int.from_bytes(data[at : at + 2], "little")
    number = int.from_bytes(data[at + 2 : at + 6], "little")
    if tag == _FILE_HEADER:
        _xml(data, at + 2, end)
    elif tag == _STREAM_HEADER:
        streams[number] = _stream(number, _xml(data, at + 6, end))
    elif tag == _SAMPLES:
        stream = streams[number]
        count, first = _count(data, at + 6)
        form = stream.text("channel_format")
        spare = end - first - count * (1 + stream.width * _VALUE_BYTES[form])
        # What is spare in a chunk of numbers is stamps, of 8 bytes each.
        if spare < 0 or (form != "string" and (spare % 8 or spare > 8 * count)):
            raise ValueError("the samples do not fill the chunk")
        stream.samples += count
    elif tag == _CLOCK_OFFSET and (length != 22 or number not in streams):
        raise ValueError("not a clock offset")
    elif tag == _STREAM_FOOTER:
        _xml(data, at + 6, end)
        streams[number].closed = True
    elif not _FILE_HEADER <= tag < 256:
        raise ValueError("not a chunk")
    return end


def _count(data: mmap.mmap | bytes, at: int) -> tuple[int, int]:
    """A number that is preceded by its size in bytes, and where it ends."""
    size = data[at] if at < len(data) else 0
    if size not in (1, 4, 8):
        raise ValueError("not a number")
    return int.from_bytes(data[at + 1 : at + 1 + size], "little"), at + 1 + size


def _xml(data: mmap.mmap | bytes, start: int, end: int) -> ElementTree.Element:
    # An entity can unfold to any size, and no recorder writes one.
    if end - start > _MAX_XML_BYTES or b"<!ENTITY" in data[start:end]:
        raise UserError("One of its headers is far too large.", "Check where the file came from.")
    return ElementTree.fromstring(data[start:end].decode(errors="replace"))


def _stream(number: int, header: ElementTree.Element) -> Stream:
    width = int(header.findtext("channel_count", ""))
    stream = Stream(number, header, width, float(header.findtext("nominal_srate", "")))
    if width < 0 or stream.text("channel_format") not in _VALUE_BYTES:
        raise ValueError("not a stream header")
    return stream
