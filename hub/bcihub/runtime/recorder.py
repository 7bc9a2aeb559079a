"""Writes a run to its XDF file from a thread of its own, so that no disk holds up a decision."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np

from bcihub.api import Array, Marker, StreamInfo
from bcihub.api.errors import in_words
from bcihub.engine.engine import Step
from bcihub.engine.events import Event
from bcihub.recordings import XdfWriter
from bcihub.runtime.journal import Opening, Page
from bcihub.safety.receipts import Receipt

_WRITE_EVERY_S = 0.25
_BACKLOG_BYTES = 256 * 2**20
_ITEM_BYTES = 1024

_Samples = tuple[Array, Array]
#: The number of samples taken so far, with the event if there was one, and the steps made.
_Work = tuple[int, Event | None, list[Step]]


class Recorder:
    """Queues what a run gives it, and writes that to the disk four times a second.

    If writing fails, that is reported and the file ends there, whole. Control goes on.
    """

    def __init__(
        self, path: Path, info: StreamInfo, opening: Opening, report: Callable[[str], None]
    ) -> None:
        self.path = path
        self._info = info
        self._opening = opening
        self._report = report
        self._samples: deque[_Samples] = deque()
        self._markers: deque[Marker] = deque()
        self._work: deque[_Work] = deque()
        self._receipts: deque[tuple[float, Receipt]] = deque()
        self._taken = self._added_bytes = self._written_bytes = 0
        self._last_s = 0.0
        self._failed = False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._write_on, name="recorder", daemon=True)
        self._thread.start()

    def samples(self, samples: Array, times_s: Array) -> None:
        """Queue samples shaped (channels, samples)."""
        if self._has_room(samples.nbytes):
            self._samples.append((samples, times_s))

    def marker(self, marker: Marker) -> None:
        if self._has_room(0):
            self._markers.append(marker)

    def work(self, taken: int, event: Event | None, steps: list[Step]) -> None:
        """Queue the steps that the engine made after `taken` samples, with their event if any."""
        if self._has_room(0):
            self._work.append((taken, event, steps))

    def receipt(self, time_s: float, receipt: Receipt) -> None:
        """Queue what a device did."""
        if self._has_room(0):
            self._receipts.append((time_s, receipt))

    def close(self) -> None:
        """Write what is queued, and the file's footer."""
        self._closing.set()
        self._thread.join(10.0)

    def _has_room(self, size_bytes: int) -> bool:
        self._added_bytes += size_bytes + _ITEM_BYTES
        if self._added_bytes - self._written_bytes > _BACKLOG_BYTES and not self._failed:
            self._fail("the disk cannot keep up")
        return not self._failed

    def _fail(self, why: str) -> None:
        self._failed = True
        self._report(f"Recording has stopped, but control goes on: {why} ({self.path}).")

    def _write_on(self) -> None:
        writer = None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            writer = XdfWriter(self.path, self._info)
            writer.journal([Marker(0.0, self._opening.model_dump_json())])
            closing = False
            while not closing:
                closing = self._closing.wait(_WRITE_EVERY_S) or self._failed
                self._write(writer)
            writer.close()
        except Exception as error:
            on_disk = error.strerror if isinstance(error, OSError) else None
            self._fail(on_disk.lower() if on_disk else in_words(error))
            with contextlib.suppress(OSError):
                if writer:
                    writer.close()

    def _write(self, writer: XdfWriter) -> None:
        added_bytes = self._added_bytes
        receipts = [self._receipts.popleft() for _ in range(len(self._receipts))]
        # Taken before the samples and written after them, so that a page never speaks of
        # samples that the file lacks.
        work = [self._work.popleft() for _ in range(len(self._work))]
        markers = [self._markers.popleft() for _ in range(len(self._markers))]
        if chunks := [self._samples.popleft() for _ in range(len(self._samples))]:
            times_s = np.concatenate([times_s for _, times_s in chunks])
            writer.samples(np.hstack([samples for samples, _ in chunks]), times_s)
            self._last_s = float(times_s[-1])
        if work or receipts:
            self._taken = work[-1][0] if work else self._taken
            page = _page(self._taken, work, receipts)
            markers += _command_markers(page, self._opening.devices)
            writer.journal([Marker(self._last_s, page.model_dump_json())])
        if markers:
            writer.markers(sorted(markers, key=lambda marker: marker.time_s))
        writer.flush()
        self._written_bytes = added_bytes


def _command_markers(page: Page, devices: list[str]) -> list[Marker]:
    """Commands as other programs see them. One for a device counts only once it has reached it."""
    commands = [("command", each) for each in page.commands if each.target not in devices]
    markers = []
    for time_s, receipt in page.receipts:
        if receipt.command is None:
            markers.append(Marker(time_s, f"safe:{receipt.target}"))
        else:
            word = {"sent": "command", "alerted": "alert"}.get(receipt.outcome, "dropped")
            commands.append((word, receipt.command))
    return markers + [
        Marker(each.time_s, f"{word}:{each.target}:{each.action}")
        for word, each in commands
        if each.phase not in ("release", "move")
    ]


def _page(taken: int, work: list[_Work], receipts: list[tuple[float, Receipt]]) -> Page:
    frames = [step.frame for _, event, steps in work if event is None for step in steps]
    failures = [
        (step.frame.time_s, number)
        for *_, steps in work
        for step in steps
        for number in step.failed_inputs
    ]
    return Page.model_construct(
        samples=taken,
        receipts=receipts,
        events=[(before, event) for before, event, _ in work if event],
        commands=[command for *_, steps in work for step in steps for command in step.commands],
        failures_s=[time_s for time_s, number in failures if number == 0],
        further_failures=[(time_s, number) for time_s, number in failures if number > 0],
        decisions=[
            (
                round(f.time_s, 4),
                [round(p, 3) for p in f.probabilities.values()],
                f.intent,
                f.blocked,
            )
            for f in frames
        ],
    )
