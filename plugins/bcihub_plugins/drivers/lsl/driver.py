"""Finds an EEG stream and reads it."""

import contextlib
import threading
import time
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any, Literal

from pydantic import Field, field_validator

from bcihub.api import Chunk, Driver, StreamInfo, UserError, import_pylsl, now_s
from bcihub_plugins.drivers.lsl.description import (
    header,
    is_called,
    is_events,
    is_signal,
    plain_summary,
    summary,
)
from bcihub_plugins.drivers.lsl.inlet import Inlet
from bcihub_plugins.drivers.lsl.markers import MarkerStreams
from bcihub_plugins.sources.headsets import HEADSETS
from bcihub_plugins.sources.makers import is_eeg_type
from bcihub_plugins.sources.stream_channels import SENSOR_TYPE, read_channels

_SEARCH_S = 3.0
# After the first answer, the time for other streams to answer too.
_SETTLE_S = 0.15
_ANSWER_S = 2.0
_REFRESH_S = 0.2


class Lsl(Driver):
    """EEG and markers from any program that streams by Lab Streaming Layer."""

    class Options(Driver.Options):
        name: str = Field(
            "",
            description="Give the stream's name or source id if there are several streams. bcihub "
            "then lists them, and does not guess.",
        )
        type: str = Field(
            "EEG",
            description="Only streams of this type are taken, in capitals or not. If it is not "
            "set, a known maker's own type will do too, such as a Unicorn's Data.",
        )
        markers: tuple[str, ...] | None = Field(
            None,
            description="List the marker streams to record, or write [] for none. They may start "
            "later than bcihub. Without a list, all streams of markers, events, triggers or "
            "stimuli are recorded.",
        )
        scope: Literal["machine", "network"] = Field(
            "machine",
            description="With machine, only this computer is searched. With network, other "
            "computers are too: then set 'name' and 'markers', or a neighbour's streams may be "
            "taken.",
        )

        @field_validator("markers", mode="before")
        @classmethod
        def _one_or_many(cls, value: object) -> object:
            return [value] if isinstance(value, str) else value

    options: Options
    _connection: "_Connection | None" = None

    @classmethod
    def find(cls) -> Sequence[str]:
        return sorted(summary(stream) for stream in import_pylsl().resolve_streams(1.0))

    @classmethod
    def connected_sources(cls) -> Mapping[str, Mapping[str, Any]]:
        streams = [each for each in import_pylsl().resolve_streams(1.0) if _could_be_eeg(each)]
        names = [each.name() for each in streams]
        # Two headsets of one make may differ only in their source id.
        return {
            summary(each) if names.count(each.name()) > 1 else plain_summary(each): {
                "name": (names.count(each.name()) > 1 and each.source_id()) or each.name(),
                **({} if each.type().strip().lower() == "eeg" else {"type": each.type().strip()}),
            }
            for each in streams
        }

    @classmethod
    def known_makes(cls) -> Sequence[tuple[str, Mapping[str, Any], str]]:
        return HEADSETS["lsl"]

    def open(self) -> StreamInfo:
        self.close()
        pylsl = import_pylsl(self.options.scope)
        resolver = pylsl.ContinuousResolver()
        stream = self._search(resolver)
        try:
            self._connection = _Connection(pylsl, resolver, stream, self.options.markers)
        except RuntimeError:
            raise UserError(
                f"The LSL stream '{stream.name()}' was found, but does not answer.",
                "Restart the program that sends it, and check that no firewall blocks it.",
            ) from None
        return self._connection.info

    def read(self, timeout_s: float) -> Chunk | None:
        assert self._connection, "read() before open()"
        return self._connection.read(timeout_s)

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _search(self, resolver: Any) -> Any:
        deadline_s = now_s() + _SEARCH_S
        while not self._matches(resolver.results()) and now_s() < deadline_s:
            time.sleep(0.02)
        time.sleep(_SETTLE_S)
        seen = resolver.results()
        matches = self._matches(seen)
        if not matches:
            raise self._not_found(seen)
        # Guessing could put another person's brain in control.
        if len({(each.name(), each.source_id(), each.hostname()) for each in matches}) > 1:
            raise UserError(
                f"Several LSL streams fit: {_listed(matches)}.",
                "Set the driver's 'name' to the name or the source id of the pilot's.",
            )
        # A source that was started again may have left its old outlet open.
        return max(matches, key=lambda each: each.created_at())

    def _matches(self, streams: Sequence[Any]) -> list[Any]:
        name, kind = self.options.name, self.options.type
        named = [
            each for each in streams if is_signal(each) and (not name or is_called(each, name))
        ]
        typed = [each for each in named if each.type().strip().lower() == kind.lower()]
        if not typed and "type" not in self.options.model_fields_set:
            typed = [each for each in named if is_eeg_type(each.name(), each.type())]
            typed = typed or (named if name else [])
        # A stream with no rate beside one that has a rate is hardly the EEG.
        return [each for each in typed if each.nominal_srate()] or typed

    def _not_found(self, seen: Sequence[Any]) -> UserError:
        name, kind = self.options.name, self.options.type
        wanted = f"called '{name}' with {kind} samples" if name else f"of type {kind}"
        remedy = "Start the headset's LSL program, and check the driver's 'name' and 'type'."
        if self.options.scope == "machine":
            remedy += (
                " Only this computer is searched, unless the driver has 'scope: network' "
                "or you have an lsl_api.cfg of your own."
            )
        return UserError(f"No LSL stream {wanted} was found. Seen: {_listed(seen)}.", remedy)


def _could_be_eeg(stream: Any) -> bool:
    return is_signal(stream) and not (is_events(stream) or SENSOR_TYPE.search(stream.type()))


def _listed(streams: Sequence[Any]) -> str:
    return "; ".join(sorted(map(summary, streams))) or "no streams at all"


class _Connection:
    """Whatever may wait, like clocks and new marker streams, is left to a thread of its own."""

    def __init__(
        self, pylsl: ModuleType, resolver: Any, stream: Any, marker_names: Sequence[str] | None
    ) -> None:
        self._resolver = resolver
        self._eeg = Inlet(pylsl, stream)
        self._markers = MarkerStreams(pylsl, stream, marker_names)
        described = self._eeg.raw.info(_ANSWER_S)
        self._channels = channels = read_channels(header(described))
        self._warnings = channels.warnings
        simulated = described.desc().child_value("simulated") == "true"
        self.info = StreamInfo(
            channels.labels, stream.nominal_srate(), channels.unit, stream.name(), simulated
        )
        self._markers.refresh(resolver.results())
        self._eeg.sync(_ANSWER_S)
        if self._eeg.offset_s is None:
            raise RuntimeError("the source's clock could not be measured")
        # Last, so that no samples pile up while connecting.
        self._eeg.raw.open_stream(_ANSWER_S)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_up, name="lsl", daemon=True)
        self._thread.start()

    def read(self, timeout_s: float) -> Chunk | None:
        try:
            values, times_s = self._eeg.pull(timeout_s)
        except RuntimeError:
            raise UserError(
                f"The LSL stream '{self.info.name}' is gone.", "Start the program that sends it."
            ) from None
        markers = self._markers.pull()
        if not (len(times_s) or markers):
            return None
        warnings = (*self._warnings, *self._eeg.take_warnings(), *self._markers.take_warnings())
        self._warnings = ()
        return Chunk(self._channels.samples(values), times_s, markers, warnings)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _keep_up(self) -> None:
        while not self._closing.is_set():
            # A lost source is for `read` to report.
            with contextlib.suppress(RuntimeError):
                self._eeg.sync()
            self._markers.refresh(self._resolver.results())
            self._closing.wait(_REFRESH_S)
