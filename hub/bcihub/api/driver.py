"""Drivers and readers: where samples come from."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from bcihub.api.paradigm import Design, Response
from bcihub.api.plugin import Plugin
from bcihub.api.signal import Array, Chunk, Recording, StreamInfo, now_s


class Driver(Plugin, ABC):
    """Delivers samples and markers from a device, a stream or a simulation.

    The hub watches for silence, and then calls `close` and `open` again. It also standardises
    clocks, units and channel names, turns trigger channels into markers, and drops all else that
    is not EEG.
    """

    @abstractmethod
    def open(self) -> StreamInfo:
        """Connect, within seconds. Raise UserError if the source is not there."""

    @abstractmethod
    def read(self, timeout_s: float) -> Chunk | None:
        """Return what has arrived as soon as anything has, or None after `timeout_s`.

        Times rise, and are on the clock of `now_s` where possible. Raise EOFError when the
        source has ended for good; any other error makes the hub reconnect.
        """

    def close(self) -> None:
        """Let go of the source. May be called twice, and without `open`."""

    @classmethod
    def find(cls) -> Sequence[str]:
        """Describe each source that can be seen from here, for `bcihub devices`."""
        return ()

    @classmethod
    def connected_sources(cls) -> Mapping[str, Mapping[str, Any]]:
        """Each source of EEG that can be seen from here, with the options that pick it."""
        return {}

    @classmethod
    def known_makes(cls) -> Sequence[tuple[str, Mapping[str, Any], str]]:
        """The headsets that it is known to serve: a name, its options, and what to do first.

        The coach is asked for each option that is an empty text.
        """
        return ()


class Pilot(Driver):
    """A driver that stands in for a person. It answers through EEG samples alone.

    The hub can run one on virtual time, by calling `generate` in place of `read`.
    """

    _paced_from_s: float | None = None
    _paced_samples = 0
    _paced_rate_hz = 0.0

    @abstractmethod
    def prepare(self, design: Design, seed: int) -> StreamInfo:
        """Start afresh for a task. The same seed and the same calls give the same samples."""

    @abstractmethod
    def intend(self, intent: str | None) -> None:
        """Make `intent` from the next sample on. None is rest."""

    @abstractmethod
    def generate(self, count: int) -> Array:
        """The next `count` samples, shaped (channels, samples)."""

    def evoke(self, response: Response) -> None:
        """Add the brain's response to a stimulus presented just now."""

    def read(self, timeout_s: float) -> Chunk | None:
        """Generate samples at real speed. `open` must be safe to call again."""
        if self._paced_from_s is None:
            self._paced_rate_hz = self.open().rate_hz
            self._paced_from_s, self._paced_samples = now_s(), 0
        time.sleep(min(timeout_s, 0.02))
        due = int((now_s() - self._paced_from_s) * self._paced_rate_hz)
        numbers = np.arange(self._paced_samples, due)
        if not numbers.size:
            return None
        self._paced_samples = due
        times_s = self._paced_from_s + numbers / self._paced_rate_hz
        return Chunk(self.generate(numbers.size), times_s)

    def close(self) -> None:
        self._paced_from_s = None


class Reader(Plugin, ABC):
    """Opens one file format as a recording.

    Give what the file says. The hub standardises clocks, units and channel names, turns trigger
    columns into markers, and adds the events of a BIDS `_events.tsv`, alike for every format.
    If a file can hold several signals, have an option `stream`: it is given the user's choice.
    """

    #: File endings, in lower case and with the dot.
    suffixes: ClassVar[tuple[str, ...]] = ()

    def accepts(self, path: Path) -> bool:
        """Whether to try this file. Look inside it where an ending is shared."""
        return path.name.lower().endswith(self.suffixes)

    @abstractmethod
    def read(self, path: Path) -> Recording:
        """Read the whole file. Raise UserError, with the cause, if it cannot be trusted."""


def read_recording(path: Path, stream: str = "") -> Recording:
    """Open a file with whichever installed reader takes it: EEG only, in µV, timed from 0.

    `stream` names the one to read, in a file that holds several.
    """
    # Imported late, as the host is itself built on this contract.
    from bcihub.recordings import open_recording
    from bcihub.store.settings import discover

    return open_recording(Path(path), discover(), stream=stream)
