"""OpenViBE's own .ov files: nested nodes in EBML, each with an identifier, a size and a body."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pydantic import Field

from bcihub.api import Array, Marker, Reader, Recording, StreamInfo, UserError
from bcihub_plugins.readers.limits import check_columns
from bcihub_plugins.sources.makers import completed_labels

# The identifiers are those of OpenViBE's file writer and of its toolkit.
_FILE_HEADER, _COMPRESSION, _STREAM_TYPE = (
    0xF59505AB3684C8D8,
    0x40358769166380D1,
    0x732EC1D1FE904087,
)
_PIECE, _PIECE_STREAM = 0x2E60AD1887A29BDF, 0x30A56D8AB9C12238
_PIECE_START, _PIECE_CONTENT = 0x093E6A0AC5A9467B, 0x8D4B0BE87051265C
_SIGNAL_TYPE, _STIMULATION_TYPE = 0x5BA36127195FEAE1, 0x6F752DD0082A321E
# The paths from a piece's content to what it holds.
_HEADER, _BUFFER = 0x002B395F108ADFAE, 0x00CF210102375310
_RATE = (_HEADER, 0x007855DE3748D375, 0x00141C430C37006B)
_DIMENSION = (_HEADER, 0x0072F5607ED2CBED, 0x0000E3C03A7D5141)
_DIMENSION_SIZE, _DIMENSION_LABEL = 0x001302F736D8438A, 0x00153E40190227E0
_VALUES = (_BUFFER, 0x0012066308FBC165, 0x00B18C10427D098C)
_STIMULATION = (_BUFFER, 0x006DEABE7FC05A20, 0x0016EAC629FBCAA1)
_STIMULATION_CODE, _STIMULATION_TIME = 0x006FA5DB4BAC31E9, 0x00B866D814DA5374
_TICKS_PER_S = 2**32


@dataclass
class _Signal:
    """One signal stream, as far as it has been read."""

    labels: list[str] = field(default_factory=list)
    rate_hz: float = 0.0
    blocks: list[Array] = field(default_factory=list)
    times_s: list[Array] = field(default_factory=list)

    def take(self, content: memoryview, start_s: float) -> None:
        for rate in _find(content, *_RATE):
            self.rate_hz = float(int.from_bytes(rate))
            channels = next(_find(content, *_DIMENSION))
            count = _number(channels, _DIMENSION_SIZE)
            check_columns(count)
            labels = [_text(each) for each in _find(channels, _DIMENSION_LABEL)]
            self.labels = [*labels, *[""] * count][:count]
        for values in _find(content, *_VALUES):
            if not self.rate_hz:
                raise UserError(
                    "Its signal has no header with a rate.", "Record or export it again."
                )
            self.blocks.append(np.frombuffer(values, "<f8").reshape(len(self.labels), -1))
            self.times_s.append(start_s + np.arange(self.blocks[-1].shape[1]) / self.rate_hz)


class OpenVibeReader(Reader):
    """OpenViBE's .ov, with its stimulations as events."""

    suffixes = (".ov",)

    class Options(Reader.Options):
        stream: str = Field(
            "",
            description="If the file has several signals, give the number of the one to read. The "
            "file's streams are counted from 1.",
        )

    options: Options

    def read(self, path: Path) -> Recording:
        data = memoryview(path.read_bytes())
        kinds = _stream_types(data)
        signals = {i: _Signal() for i, kind in enumerate(kinds) if kind == _SIGNAL_TYPE}
        markers: list[Marker] = []
        warnings = []
        try:
            for piece in _find(data, _PIECE):
                stream = _number(piece, _PIECE_STREAM)
                for content in _find(piece, _PIECE_CONTENT):
                    if stream in signals:
                        signals[stream].take(content, _number(piece, _PIECE_START) / _TICKS_PER_S)
                    elif kinds[stream] == _STIMULATION_TYPE:
                        markers += map(_marker, _find(content, *_STIMULATION))
        except EOFError:
            warnings.append("The file is cut short or damaged. What came before that was read.")
        signal = self._choose(
            {str(i + 1): each for i, each in signals.items() if each.blocks}, warnings
        )
        return Recording(
            StreamInfo(tuple(completed_labels(signal.labels)), signal.rate_hz),
            np.hstack(signal.blocks),
            np.concatenate(signal.times_s),
            tuple(markers),
            tuple(warnings),
        )

    def _choose(self, signals: dict[str, _Signal], warnings: list[str]) -> _Signal:
        if not signals:
            raise UserError("It holds no signal.", "Check what the scenario's writer was given.")
        wanted, numbers = self.options.stream, ", ".join(signals)
        if len(signals) == 1 or not wanted:
            if len(signals) > 1:
                warnings.append(
                    f"The first of its signals ({numbers}) was read. "
                    "Choose another with --stream, or signal.stream in the profile."
                )
            return next(iter(signals.values()))
        if wanted not in signals:
            raise UserError(f"It has no signal '{wanted}'.", f"Choose one of: {numbers}.")
        return signals[wanted]


def _stream_types(data: memoryview) -> list[int]:
    try:
        identifier, header = next(_nodes(data))
    except EOFError:
        identifier = 0
    if identifier != _FILE_HEADER:
        raise UserError("It does not start as an OpenViBE file does.", "Check the file.")
    if _number(header, _COMPRESSION):
        raise UserError("It is compressed.", "Write it again without compression.")
    return [int.from_bytes(each) for each in _find(header, _STREAM_TYPE)]


def _marker(stimulation: memoryview) -> Marker:
    time_s = _number(stimulation, _STIMULATION_TIME) / _TICKS_PER_S
    return Marker(time_s, str(_number(stimulation, _STIMULATION_CODE)))


def _text(body: memoryview) -> str:
    return bytes(body).partition(b"\0")[0].decode(errors="replace")


def _number(body: memoryview, identifier: int) -> int:
    return int.from_bytes(next(_find(body, identifier), b""))


def _find(body: memoryview, first: int, *rest: int) -> Iterator[memoryview]:
    """The body of every node at this path of identifiers."""
    for identifier, inner in _nodes(body):
        if identifier == first:
            yield from _find(inner, *rest) if rest else (inner,)


def _nodes(body: memoryview) -> Iterator[tuple[int, memoryview]]:
    """Each node's identifier and body. Raises EOFError at one that is not whole."""
    at = 0
    while at < len(body):
        identifier, at = _coded(body, at)
        size, at = _coded(body, at)
        if at + size > len(body):
            raise EOFError
        yield identifier, body[at : at + size]
        at += size


def _coded(body: memoryview, at: int) -> tuple[int, int]:
    """A number and where it ends. The place of its first bit that is set gives its length."""
    length = 17 - int.from_bytes(bytes(body[at : at + 2]).ljust(2, b"\0")).bit_length()
    if length > 10 or at + length > len(body):
        raise EOFError
    return int.from_bytes(body[at : at + length]) % 2 ** (7 * length), at + length
