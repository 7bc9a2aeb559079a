"""The marker streams beside an EEG stream, as they come and go."""

import contextlib
from collections import deque
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from bcihub.api import Marker
from bcihub_plugins.drivers.lsl.description import header, is_called, is_events, is_text, summary
from bcihub_plugins.drivers.lsl.inlet import Inlet
from bcihub_plugins.sources.marker_streams import MarkerStream

_SUBSCRIBE_S = 0.5


class MarkerStreams:
    """The subscriptions to the marker streams that are wanted.

    `refresh` may wait and `pull` never does. They can be called from different threads.
    """

    def __init__(self, pylsl: ModuleType, eeg: Any, names: Sequence[str] | None) -> None:
        self._pylsl, self._eeg, self._names = pylsl, eeg, names
        self._inlets: dict[str, _MarkerInlet] = {}
        self._passed_over: set[str] = set()
        self._warnings: deque[str] = deque()

    def refresh(self, streams: Sequence[Any]) -> None:
        """Subscribe to the new ones among `streams`, and let go of those that have ended."""
        for stream in streams:
            if stream.uid() in self._inlets or self._is_own(stream):
                continue
            if self._is_wanted(stream):
                with contextlib.suppress(RuntimeError):
                    self._inlets[stream.uid()] = _MarkerInlet(self._pylsl, stream)
            elif self._names is None and (is_text(stream) or not stream.nominal_srate()):
                self._pass_over(stream)
        for uid, inlet in list(self._inlets.items()):
            try:
                inlet.sync()
            except RuntimeError:
                del self._inlets[uid]

    def pull(self) -> tuple[Marker, ...]:
        markers: list[Marker] = []
        for inlet in list(self._inlets.values()):
            # Until its clock is known, a stream's markers wait in the inlet.
            if inlet.offset_s is not None and inlet.raw.samples_available():
                with contextlib.suppress(RuntimeError):
                    markers += inlet.markers()
                self._warnings += inlet.take_warnings()
        return tuple(markers)

    def take_warnings(self) -> list[str]:
        """What has been left out since the last call, in words."""
        return [self._warnings.popleft() for _ in range(len(self._warnings))]

    def _is_own(self, stream: Any) -> bool:
        """The EEG itself, a hub's own commands, or the markers of another `bcihub stream`."""
        source = stream.source_id()
        of_a_hub = source.startswith("bcihub:") and source != f"{self._eeg.source_id()}:markers"
        return bool(of_a_hub or stream.uid() == self._eeg.uid())

    def _is_wanted(self, stream: Any) -> bool:
        if self._names is not None:
            return any(is_called(stream, name) for name in self._names)
        return is_events(stream)

    def _pass_over(self, stream: Any) -> None:
        if stream.uid() not in self._passed_over:
            self._passed_over.add(stream.uid())
            self._warnings.append(
                f"The stream {summary(stream)} could hold events, and is not recorded. "
                "List the streams that you want in the driver's 'markers'."
            )


class _MarkerInlet(Inlet):
    def __init__(self, pylsl: ModuleType, stream: Any) -> None:
        super().__init__(pylsl, stream)
        self._is_text = is_text(stream)
        # Only a choice between columns needs their labels, which take time to fetch.
        described = self.raw.info(_SUBSCRIBE_S) if stream.channel_count() > 1 else stream
        self._stream = MarkerStream(header(described), joins_words=False)
        self.raw.open_stream(_SUBSCRIBE_S)

    def markers(self) -> list[Marker]:
        rows, times_s = self.pull(0.0)
        if self._is_text:
            rows = [[each.decode(errors="replace") for each in row] for row in rows]
        return self._stream.markers(rows, times_s)

    def take_warnings(self) -> list[str]:
        return super().take_warnings() + self._stream.take_warnings()
