"""The contract of drivers and readers."""

import contextlib
import math
import tempfile
import warnings
from pathlib import Path

import numpy as np

from bcihub.api import Array, Chunk, Design, Driver, Pilot, Reader, Recording, StreamInfo, now_s
from bcihub.recordings import open_recording
from bcihub.testing.base import Broken, Checks, Skipped, in_time, require

_SIGNAL_S = 0.4
_WAIT_S = 5.0
_UNITS = ("V", "mV", "uV", "nV", None)


class DriverChecks(Checks[Driver]):
    """The checks of a driver. It is really opened, and read for a moment if its source is there."""

    def check_opens_or_refuses_clearly(self) -> str | None:
        self._driver = self.make()
        return self.try_opening(self._open)

    def check_samples_fit_the_channels(self) -> None:
        self.need_setup()
        self.lacking = "It gave no usable samples."
        chunks = self._listen()
        for chunk in chunks:
            _require_shape(chunk.samples, chunk.times_s, self._info)
        self._times_s = np.concatenate([[], *(chunk.times_s for chunk in chunks)])
        require(self._times_s.size > 1, f"It opened, but gave no samples in {_WAIT_S:g} s.")
        self.lacking = None

    def check_timestamps_rise(self) -> None:
        self.need_setup()
        require(np.isfinite(self._times_s).all(), "Some times are not numbers.")
        worst_s = np.diff(self._times_s).min()
        require(worst_s > 0, f"From one sample to the next, time moved by {worst_s:g} s.")

    def check_timestamps_follow_the_rate(self) -> None:
        self.need_setup()
        periods = np.diff(self._times_s).mean() * self._info.rate_hz
        require(0.5 < periods < 2, f"Samples lie {periods:.3g} periods apart. Use seconds.")

    def check_closes_twice(self) -> None:
        for driver in (self.make(), self._driver):
            in_time(driver.close)
            in_time(driver.close)

    def check_opens_again(self) -> None:
        self.need_setup()
        try:
            again = in_time(self._driver.open)
            require(again.channels == self._info.channels, "It came back with other channels.")
            require(self._listen(), "It gave no samples the second time.")
        finally:
            with contextlib.suppress(Exception):
                in_time(self._driver.close)

    def _open(self) -> None:
        self._info = info = in_time(self._driver.open)
        require(isinstance(info, StreamInfo), f"open() gave {info!r}, not a StreamInfo.")
        require(info.channels, "It has no channels.")
        require(0 < info.rate_hz < math.inf, f"Its rate is {info.rate_hz} Hz.")
        require(info.unit in _UNITS, f"Its unit is {info.unit!r}, and not one of {_UNITS}.")

    def _listen(self) -> list[Chunk]:
        chunks: list[Chunk] = []
        deadline_s, missing = now_s() + _WAIT_S, _SIGNAL_S * self._info.rate_hz
        with contextlib.suppress(EOFError):
            # Several chunks, since a clock most often goes wrong between two.
            while (missing > 0 or len(chunks) < 3) and now_s() < deadline_s:
                if chunk := in_time(self._driver.read, 0.1):
                    chunks.append(chunk)
                    missing -= len(chunk.times_s)
        return chunks


class PilotChecks(DriverChecks):
    """The checks of a simulated pilot: a driver's, and that a seed fixes its samples."""

    def check_the_same_seed_gives_the_same_samples(self) -> None:
        self.need_setup()
        pilot, intents = self.make(), ("right_hand", "left_hand")
        assert isinstance(pilot, Pilot)
        runs = []
        for _ in range(2):
            pilot.prepare(self.subject.design or Design("imagery", intents, intents, 2, (8, 30)), 1)
            pilot.intend(intents[0])
            runs.append(pilot.generate(500))
        require(np.array_equal(runs[0], runs[1]), "Two runs with one seed differ.")


class ReaderChecks(Checks[Reader]):
    """The checks of a reader. Those that need a real file are skipped without a `sample`."""

    _recording: Recording

    def check_endings_are_well_formed(self) -> None:
        suffixes = self.make().suffixes
        require(isinstance(suffixes, tuple) and suffixes, "'suffixes' is no tuple of endings.")
        for each in suffixes:
            require(each.startswith(".") and each == each.lower(), f"Write '{each}' like '.edf'.")

    def check_refuses_a_damaged_file(self) -> None:
        reader = self.make()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, f"damaged{next(iter(reader.suffixes), '')}")
            path.write_bytes(np.random.default_rng(0).bytes(4096))
            try:
                with warnings.catch_warnings(action="ignore"):
                    found = reader.read(path)
            except Exception:
                # The hub puts whatever a reader raises into words.
                return
        require(not found.samples.size, "It read random bytes as a recording.")

    def check_reads_the_sample(self) -> None:
        reader, path = self.make(), self.subject.sample
        if path is None:
            self.lacking = "It needs a file to read: give --sample, or sample= in a test."
            raise Skipped(self.lacking)
        require(reader.accepts(path), f"It does not accept {path.name}.")
        self._recording = found = reader.read(path)
        _require_shape(found.samples, found.times_s, found.info)
        open_recording(path, self.subject.registry())
        self.lacking = None

    def check_timestamps_rise(self) -> None:
        self.need_setup()
        # A file's own clock may stutter or be missing, and the hub makes it regular.
        times_s = self._recording.times_s
        steps_s = np.diff(times_s[np.isfinite(times_s)])
        if not steps_s.size:
            raise Skipped("The sample holds no times.")
        require(np.median(steps_s) >= 0 and steps_s.any(), "Times fall or stand still.")


def _require_shape(samples: Array, times_s: Array, info: StreamInfo) -> None:
    if not (isinstance(samples, np.ndarray) and isinstance(times_s, np.ndarray)):
        raise Broken("Samples and times must be NumPy arrays.")
    require(
        samples.shape == (len(info.channels), *times_s.shape),
        f"Samples are shaped {samples.shape}, for {len(info.channels)} channels and "
        f"{times_s.size} times. They must be (channels, samples).",
    )
