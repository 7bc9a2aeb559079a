"""Where a run's samples come from: a driver on a thread of its own, or a stand-in pilot."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bcihub.api import Design, Driver, Pilot, StreamInfo, UserError, now_s
from bcihub.api.errors import in_words
from bcihub.profile.schema import Signal
from bcihub.recordings import eeg_layout
from bcihub.runtime.connection import Arrival, Connection
from bcihub.runtime.watched_driver import LOOK_S, Abandoned, WatchedDriver

_RECONNECT_AFTER_S = 1.5
_RETRY_S = 0.5
_LET_GO_S = 2.0

Deliver = Callable[[Arrival], None]


class PilotSource:
    """A simulated or recorded pilot, run by the main loop so that it answers on the very sample."""

    def __init__(self, pilot: Pilot, design: Design, deliver: Deliver) -> None:
        self.pilot = pilot
        self._design = design
        self._deliver = deliver

    def prepare(self, seed: int) -> StreamInfo:
        """Start the pilot afresh for a run, and give its layout."""
        raw = self.pilot.prepare(self._design, seed)
        self._rows, names = eeg_layout(raw, ())
        self.info = replace(raw, channels=names, unit="uV")
        self._start_s: float | None = None
        self._count = 0
        return self.info

    def advance(self, until_s: float) -> None:
        """Deliver the pilot's samples up to this time."""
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
    """Reads a driver, and connects again whenever it fails, goes quiet or hangs.

    A call that hangs cannot be ended. So its thread and its driver are left behind, and a new
    thread goes on with a new instance of the driver.
    """

    def __init__(
        self, driver: Driver, signal: Signal, deliver: Deliver, report: Callable[[str], object]
    ) -> None:
        self._driver = WatchedDriver(driver)
        self._signal = signal
        self._deliver = deliver
        self._report = report
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        #: Set when the source has ended for good.
        self.ended = threading.Event()

    def open(self) -> StreamInfo:
        """Connect, and give the layout. Raises UserError."""
        driver = self._driver
        try:
            # On the caller's thread, as some Bluetooth libraries want the main one.
            raw = driver.open()
            self._connection = driver.wait_for(lambda: self._connect(driver, raw, None))
        except UserError:
            raise
        except Exception as error:
            raise UserError(
                f"The source could not be opened: {in_words(error)}.", "Check the driver's options."
            ) from None
        return self._connection.info

    def start(self) -> None:
        """Begin to deliver, from the driver's thread."""
        if self._thread is None:
            self._start_reading(connected=True)
            threading.Thread(target=self._mind, name="driver's minder", daemon=True).start()

    def close(self) -> None:
        """Let go of the driver, without waiting long for one that hangs."""
        self._closing.set()
        if self._thread:
            self._thread.join(_LET_GO_S)
        if not self.ended.is_set():
            self._driver.abandon(_LET_GO_S)

    def _start_reading(self, connected: bool) -> None:
        arguments = self._driver, connected
        thread = threading.Thread(target=self._read_on, args=arguments, name="driver", daemon=True)
        thread.start()
        self._thread = thread

    def _mind(self) -> None:
        while not self._closing.wait(LOOK_S) and not self.ended.is_set():
            if self._driver.look():
                self._report("The headset's driver hangs, so bcihub connects anew.")
                self._driver.abandon(_LET_GO_S)
                self._driver = self._driver.successor()
                self._start_reading(connected=False)

    def _connect(self, driver: Driver, raw: StreamInfo, before: Connection | None) -> Connection:
        return Connection(driver, raw, self._signal, before, self._report, self._closing.is_set)

    def _read_on(self, driver: WatchedDriver, connected: bool) -> None:
        with contextlib.suppress(Abandoned):
            with contextlib.suppress(EOFError):
                while not self._closing.is_set():
                    if connected:
                        self._pass_on()
                    connected = self._reconnect(driver)
            self.ended.set()
            driver.close()

    def _pass_on(self) -> None:
        """Until the source fails, or has been quiet or late for too long."""
        self._deliver(self._connection.first)
        heard_s = now_s()
        try:
            while not self._closing.is_set() and now_s() - heard_s < _RECONNECT_AFTER_S:
                if arrival := self._connection.read():
                    self._deliver(arrival)
                    heard_s = now_s() if arrival.times_s.size else heard_s
                # A driver that dates samples by counting them is late for good after a loss.
                if self._connection.has_fallen_behind:
                    return
        except EOFError:
            raise
        except Exception as error:
            self._report(f"The source failed: {in_words(error)}")

    def _reconnect(self, driver: WatchedDriver) -> bool:
        """Try once, and say whether it worked."""
        if self._closing.is_set():
            return False
        driver.close()
        try:
            self._connection = self._connect(driver, driver.open(), self._connection)
        except EOFError:
            raise
        except Exception as error:
            if not self._closing.is_set():
                self._report(f"Cannot reconnect yet: {in_words(error)}")
            self._closing.wait(_RETRY_S)
            return False
        return True
