"""The marker streams beside an EEG stream, as they come and go."""

import contextlib
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from bcihub.api import Marker
from bcihub_plugins.drivers.lsl.description import is_called, is_text
from bcihub_plugins.drivers.lsl.inlet import Inlet

_SUBSCRIBE_S = 0.5


class MarkerStreams:
    """`refresh` may wait and `pull` never does. They can be called from different threads."""

    def __init__(self, pylsl: ModuleType, eeg: Any, names: Sequence[str] | None) -> None:
        self._pylsl, self._eeg, self._names = pylsl, eeg, names
        self._inlets: dict[str, _MarkerInlet] = {}

    def refresh(self, streams: Sequence[Any]) -> None:
        """Subscribe to the new ones among `streams`, and let go of those that have ended."""
        for stream in streams:
            if stream.uid() not in self._inlets and self._is_wanted(stream):
                with contextlib.suppress(RuntimeError):
                    self._inlets[stream.uid()] = _MarkerInlet(self._pylsl, stream)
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
        return tuple(markers)

    def _is_wanted(self, stream: Any) -> bool:
        source = stream.source_id()
        # A hub's own commands, or the markers of another `bcihub stream`.
        if source.startswith("bcihub:") and source != f"{self._eeg.source_id()}:markers":
            return False
        if stream.uid() == self._eeg.uid():
            return False
        if self._names is not None:
            return any(is_called(stream, name) for name in self._names)
        return stream.type().lower() in ("marker", "markers", "event", "events")


class _MarkerInlet(Inlet):
    def __init__(self, pylsl: ModuleType, stream: Any) -> None:
        super().__init__(pylsl, stream)
        self._is_text = is_text(stream)
        self._is_sampled = stream.nominal_srate() > 0 and not self._is_text
        self._level = 0.0
        self.raw.open_stream(_SUBSCRIBE_S)

    def markers(self) -> list[Marker]:
        values, times_s = self.pull(0.0)
        texts = map(self._text, values[:, 0])
        return [Marker(t, text) for t, text in zip(times_s.tolist(), texts, strict=True) if text]

    def _text(self, value: Any) -> str:
        if self._is_text:
            return str(value.decode(errors="replace"))
        # A sampled trigger line marks an event by changing to something other than 0.
        unchanged, self._level = value in (0, self._level), value
        return "" if self._is_sampled and unchanged else str(value).removesuffix(".0")
