"""Where a run's samples come from: a driver on a thread of its own, or a stand-in pilot."""

import contextlib
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bcihub.api import Array, Chunk, Design, Driver, Marker, Pilot, StreamInfo, UserError, now_s
from bcihub.api.errors import in_words
from bcihub.profile.schema import Signal
from bcihub.recordings import eeg_layout, microvolt_factor
from bcihub.runtime.timeline import Timeline

_READ_S = 0.1
# Enough signal to judge its unit and its clock by.
_FIRST_LOOK_S = 0.5
_FIRST_SAMPLES_S = 5.0
_RECONNECT_AFTER_S = 1.5
_RETRY_S = 0.5


@dataclass(frozen=True, eq=False)
class Arrival:
    """EEG in µV on the hub's clock. `due_s` is when its last sample should have arrived."""

    samples: Array
    times_s: Array
    markers: Sequence[Marker]
    due_s: float


Deliver = Callable[[Arrival], None]


def _tidy(info: StreamInfo, labels: Sequence[str]) -> tuple[list[int], StreamInfo]:
    rows, names = eeg_layout(info, labels)
    return rows, replace(info, channels=names, unit="uV")


class PilotSource:
    """A simulated or recorded pilot, run by the main loop so that it answers on the very sample."""

    def __init__(self, pilot: Pilot, design: Design, deliver: Deliver) -> None:
        self.pilot = pilot
        self._design = design
        self._deliver = deliver

    def prepare(self, seed: int) -> StreamInfo:
        self._rows, self.info = _tidy(self.pilot.prepare(self._design, seed), ())
        self._start_s: float | None = None
        self._count = 0
        return self.info

    def advance(self, until_s: float) -> None:
        if self._start_s is None:
            self._start_s = until_s
        numbers = np.arange(self._count, round((until_s - self._start_s) * self.info.rate_hz))
        if numbers.size:
            self._count += numbers.size
            samples = self.pilot.generate(numbers.size)[self._rows]
            times_s = self._start_s + numbers / self.info.rate_hz
            self._deliver(Arrival(samples, times_s, (), now_s()))

    def close(self) -> None:
        self.pilot.close()


class LiveSource:
    """Reads a driver, and connects again whenever it fails or goes quiet."""

    def __init__(
        self, driver: Driver, signal: Signal, deliver: Deliver, report: Callable[[str], object]
    ) -> None:
        self._driver = driver
        self._signal = signal
        self._deliver = deliver
        self._report = report
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read_on, name="driver", daemon=True)
        self._last_s = -math.inf
        self._factor: float | None = None
        self._unit: str | None = None
        #: Set when the source has ended for good.
        self.ended = threading.Event()

    def open(self) -> StreamInfo:
        self.info = self._connect()
        return self.info

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.ident is None:
            self._disconnect()
        else:
            self._thread.join(2.0)

    def _connect(self) -> StreamInfo:
        raw = self._driver.open()
        self._width = len(raw.channels)
        self._rows, info = _tidy(raw, self._signal.labels)
        self._first = self._first_look(info)
        samples = self._first.samples[self._rows]
        factor, warning = microvolt_factor(samples, info.rate_hz, raw.unit, self._signal.unit)
        # A source that returns with a loose electrode must not be taken for one in another unit.
        if self._factor is None or raw.unit != self._unit:
            self._factor, self._unit = factor, raw.unit
            if warning:
                self._report(warning)
        self._timeline = Timeline(info.rate_hz, self._last_s, self._report)
        return info

    def _first_look(self, info: StreamInfo) -> Chunk:
        chunks: list[Chunk] = []
        count, deadline_s = 0, now_s() + _FIRST_SAMPLES_S
        while count < _FIRST_LOOK_S * info.rate_hz:
            if now_s() > deadline_s or self._closing.is_set():
                raise UserError(
                    f"The source {info.name} was found, but sends no samples.",
                    "Check that the amplifier is on, and that its program is streaming.",
                )
            if chunk := self._read():
                chunks.append(chunk)
                count += len(chunk.times_s)
        self._first_arrived_s = now_s()
        return Chunk(
            np.hstack([chunk.samples for chunk in chunks if chunk.times_s.size]),
            np.concatenate([chunk.times_s for chunk in chunks]),
            tuple(marker for chunk in chunks for marker in chunk.markers),
        )

    def _read(self) -> Chunk | None:
        chunk = self._driver.read(_READ_S)
        if chunk is None:
            return None
        if chunk.times_s.size and chunk.samples.shape != (self._width, len(chunk.times_s)):
            raise UserError(
                f"The driver gave samples shaped {chunk.samples.shape}, "
                f"not ({self._width} channels, {len(chunk.times_s)} samples)."
            )
        for text in chunk.warnings:
            self._report(text)
        return chunk

    def _read_on(self) -> None:
        while not self._closing.is_set():
            try:
                self._pass_on()
            except EOFError:
                self.ended.set()
                break
            except Exception as error:
                self._report(f"The source failed: {in_words(error)}")
            self._reconnect()
        self._disconnect()

    def _pass_on(self) -> None:
        """Until the source has been quiet for too long."""
        self._hand_over(self._first, self._first_arrived_s)
        heard_s = now_s()
        while not self._closing.is_set() and now_s() - heard_s < _RECONNECT_AFTER_S:
            if chunk := self._read():
                heard_s = now_s() if chunk.times_s.size else heard_s
                self._hand_over(chunk, now_s())

    def _hand_over(self, chunk: Chunk, arrived_s: float) -> None:
        samples, times_s = np.empty((len(self._rows), 0)), chunk.times_s
        if times_s.size:
            samples = chunk.samples[self._rows] * (self._factor or 1.0)
            times_s = self._timeline.place(times_s, arrived_s)
            self._last_s = self._timeline.last_s
        markers = self._timeline.markers(chunk.markers) if chunk.markers else ()
        self._deliver(Arrival(samples, times_s, markers, self._timeline.due_s))

    def _reconnect(self) -> None:
        while not self._closing.is_set():
            self._disconnect()
            try:
                self._adopt(self._connect())
            except Exception as error:
                if not self._closing.is_set():
                    self._report(f"Cannot reconnect yet: {in_words(error)}")
                self._closing.wait(_RETRY_S)
            else:
                self._report("The signal is back.")
                return

    def _adopt(self, found: StreamInfo) -> None:
        """Take the same channels in another order, and refuse any other change."""
        before = self.info
        changes = []
        if abs(found.rate_hz / before.rate_hz - 1) > 0.005:
            changes.append(f"{found.rate_hz:g} Hz in place of {before.rate_hz:g} Hz")
        if missing := [name for name in before.channels if name not in found.channels]:
            changes.append(f"{', '.join(missing)} missing")
        if extra := [name for name in found.channels if name not in before.channels]:
            changes.append(f"{', '.join(extra)} added")
        if changes:
            raise UserError(
                f"the source came back with another layout, and is refused: {'; '.join(changes)}."
            )
        self._rows = [self._rows[found.channels.index(name)] for name in before.channels]

    def _disconnect(self) -> None:
        # A driver that has failed may well fail to close, too.
        with contextlib.suppress(Exception):
            self._driver.close()
