"""BrainVision Recorder's Remote Data Access: EEG and markers as messages over TCP."""

import select
import socket
import struct
import uuid

import numpy as np
from pydantic import Field

from bcihub.api import Chunk, Driver, Marker, StreamInfo, UserError, now_s
from bcihub.dsp import SampleClock

_GUID = uuid.UUID("4358458e-c996-4c86-af4a-98bbf6c91450").bytes_le
# The GUID, the size of the whole message, and its type. All numbers are little-endian.
_HEADER = struct.Struct("<16sII")
# The number of channels, and the time between samples in µs.
_START = struct.Struct("<Id")
# The block's number, its samples and its markers.
_BLOCK = struct.Struct("<III")
# The marker's size, its sample in the block, its length and its channel.
_MARKER = struct.Struct("<IiIi")
_START_TYPE, _STOP_TYPE = 1, 3
_DATA_TYPES = {2: "<i2", 4: "<f4"}
_LARGEST_MESSAGE = 64_000_000
_CONNECT_S = 3.0
_REMEDY = (
    "In Recorder, tick 'Enable Remote Data Access' under Configuration, Preferences, and start "
    "monitoring. Check 'host' and 'port'."
)


class Rda(Driver):
    """BrainAmp, actiCHamp and LiveAmp amplifiers, through BrainVision Recorder."""

    class Options(Driver.Options):
        host: str = Field(
            "127.0.0.1",
            min_length=1,
            description="Give the name or the address of the computer on which Recorder runs. "
            "127.0.0.1 is this computer.",
        )
        port: int = Field(
            51244,
            ge=1,
            le=65535,
            description="Port 51244 gives 32-bit samples, and port 51234 gives 16-bit ones.",
        )

    options: Options
    _link: socket.socket | None = None

    def open(self) -> StreamInfo:
        self.close()
        host, port = self.options.host, self.options.port
        where = f"BrainVision Recorder at {host}, port {port},"
        self._received = bytearray()
        deadline_s = now_s() + _CONNECT_S
        try:
            self._link = socket.create_connection((host, port), _CONNECT_S)
            while message := self._next_message(deadline_s):
                if message[0] == _START_TYPE:
                    return self._start(message[1])
        except (OSError, UnicodeError) as error:
            self.close()
            reason = getattr(error, "strerror", None) or error
            raise UserError(f"{where} cannot be reached ({reason}).", _REMEDY) from None
        except (struct.error, ValueError):
            self.close()
            raise _damaged() from None
        self.close()
        raise UserError(f"{where} is not monitoring.", _REMEDY)

    def read(self, timeout_s: float) -> Chunk | None:
        deadline_s = now_s() + timeout_s
        while message := self._next_message(deadline_s):
            kind, body = message
            # After either, the channels may be others. Opening again finds out.
            if kind in (_START_TYPE, _STOP_TYPE):
                raise UserError("BrainVision Recorder stopped monitoring.", "Start it again.")
            # Other types, such as impedances and signs of life, are passed over.
            if kind in _DATA_TYPES:
                try:
                    return self._block(body, _DATA_TYPES[kind])
                except (struct.error, ValueError):
                    raise _damaged() from None
        return None

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def _next_message(self, deadline_s: float) -> tuple[int, bytes] | None:
        """The next whole message's type and body, or None if the time runs out first."""
        assert self._link
        while True:
            if len(self._received) >= _HEADER.size:
                guid, size, kind = _HEADER.unpack_from(self._received)
                if guid != _GUID or not _HEADER.size <= size <= _LARGEST_MESSAGE:
                    raise _damaged()
                if len(self._received) >= size:
                    body = bytes(self._received[_HEADER.size : size])
                    del self._received[:size]
                    return kind, body
            left_s = deadline_s - now_s()
            if left_s < 0 or not select.select([self._link], [], [], left_s)[0]:
                return None
            if not (data := self._link.recv(1 << 20)):
                raise ConnectionError("Recorder closed the connection")
            self._received += data

    def _start(self, body: bytes) -> StreamInfo:
        count, interval_us = _START.unpack_from(body)
        self._uv_per_step = np.frombuffer(body, "<f8", count, _START.size)
        names = _texts(body[_START.size + self._uv_per_step.nbytes :])[:count]
        if not (count and len(names) == count and interval_us > 0):
            raise ValueError("not a start")
        self._rate_hz = 1e6 / interval_us
        self._clock = SampleClock(self._rate_hz)
        self._block_number: int | None = None
        return StreamInfo(tuple(names), self._rate_hz, "uV", "BrainVision Recorder")

    def _block(self, body: bytes, sample_type: str) -> Chunk | None:
        number, points, marker_count = _BLOCK.unpack_from(body)
        if not points:
            return None
        channels = len(self._uv_per_step)
        values = np.frombuffer(body, sample_type, points * channels, _BLOCK.size)
        samples = values.astype(np.float64).reshape(points, channels) * self._uv_per_step
        # Recorder drops whole blocks when it cannot keep up, and their numbers show that.
        lost = 0 if self._block_number is None else number - self._block_number - 1
        self._block_number = number
        lost_points = lost * points if 0 < lost * points < 10 * self._rate_hz else 0
        times_s = self._clock.times_s(np.full(lost_points + points, now_s()))[lost_points:]
        markers, at = [], _BLOCK.size + values.nbytes
        for _ in range(marker_count):
            size, position, _, _ = _MARKER.unpack_from(body, at)
            kind, description, *_ = _texts(body[at + _MARKER.size : at + size])
            # Named as MNE names the markers of Recorder's files.
            text = f"{kind}/{description}"
            markers.append(Marker(float(times_s[0] + position / self._rate_hz), text))
            at += size
        return Chunk(samples.T, times_s, tuple(markers))


def _texts(data: bytes) -> list[str]:
    """Texts that each end in a zero byte. Older Recorders write the Windows code page."""
    try:
        return data.decode().split("\0")[:-1]
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace").split("\0")[:-1]


def _damaged() -> UserError:
    return UserError("The source sent something that is no Remote Data Access message.", _REMEDY)
