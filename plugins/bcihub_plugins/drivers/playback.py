"""A recording, delivered as if it were live."""

import bisect
import time

from pydantic import Field

from bcihub.api import (
    Chunk,
    Driver,
    FilePath,
    Marker,
    Recording,
    StreamInfo,
    UserError,
    now_s,
    read_recording,
)

_BLOCK_S = 0.01


class Playback(Driver):
    """Plays a recording, with its markers, at real speed."""

    class Options(Driver.Options):
        file: FilePath | None = Field(None, description="Give the path of the recording to play.")
        stream: str = Field(
            "",
            description="If the file has several EEG streams, give the name or the number of the "
            "one to play.",
        )

    options: Options
    _recording: Recording | None = None
    #: When the recording's own clock read 0.
    _zero_s: float | None = None

    def open(self) -> StreamInfo:
        if self.options.file is None:
            raise UserError("There is no recording to play.", "Give the driver a 'file'.")
        if self._recording is None:
            file, stream = self.options.file, self.options.stream
            self._recording = read_recording(file, stream) if stream else read_recording(file)
            self._markers = sorted(self._recording.markers, key=lambda each: each.time_s)
            self._warnings = self._recording.warnings
        # A gap in the file makes the hub reconnect. Like a headset, the file has run on meanwhile.
        first_s = float(self._recording.times_s[0])
        self._played_s = first_s if self._zero_s is None else now_s() - self._zero_s
        return self._recording.info

    def read(self, timeout_s: float) -> Chunk | None:
        recording = self._recording
        assert recording, "read() before open()"
        if self._played_s > recording.times_s[-1]:
            self._zero_s = None
            raise EOFError
        if self._zero_s is None:
            self._zero_s = now_s() - self._played_s
        deadline_s = now_s() + timeout_s
        while True:
            time.sleep(min(timeout_s, _BLOCK_S))
            chunk = self._due(recording, self._zero_s)
            if chunk or now_s() >= deadline_s:
                return chunk

    def _due(self, recording: Recording, zero_s: float) -> Chunk | None:
        span_s = self._played_s, now_s() - zero_s
        self._played_s = span_s[1]
        samples = slice(*recording.times_s.searchsorted(span_s))
        first, last = (bisect.bisect_left(self._markers, t, key=lambda m: m.time_s) for t in span_s)
        if samples.start == samples.stop and first == last:
            return None
        markers = (Marker(zero_s + m.time_s, m.text) for m in self._markers[first:last])
        warnings, self._warnings = self._warnings, ()
        times_s = zero_s + recording.times_s[samples]
        return Chunk(recording.samples[:, samples].copy(), times_s, tuple(markers), warnings)
