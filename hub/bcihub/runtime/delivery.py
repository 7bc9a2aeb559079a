"""Hands commands to actuators, each on its own thread so that none can delay another."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future

from bcihub.api import Actuator, Command, Frame, UserError, now_s
from bcihub.api.errors import in_words

_QUEUE = 64
_OPEN_S = 15.0
_HUNG_S = 0.4
_REOPEN_S = 1.0
_CLOSE_S = 1.5

Report = Callable[[str], None]


def is_stale(command: Command, deadline_s: float) -> bool:
    """A release is never too late, since dropping one would leave something pressed."""
    return now_s() > deadline_s and command.phase != "release"


class _Worker:
    def __init__(self, name: str, actuator: Actuator, report: Report) -> None:
        self.name = name
        self.actuator = actuator
        self.opened: Future[Iterable[str]] = Future()
        self.dropped = 0
        self._report = report
        self._wake = threading.Condition()
        self._commands: deque[tuple[Command, float]] = deque()
        self._frame: tuple[Frame, float] | None = None
        self._wants_safe = self._closing = self._hung = False
        self._busy_since_s: float | None = None
        self._reopen_at_s: float | None = None
        self.thread = threading.Thread(target=self._work, name=f"actuator {name}", daemon=True)

    def offer(self, command: Command, deadline_s: float) -> None:
        with self._wake:
            if len(self._commands) >= _QUEUE:
                self.make_safe()
                self._drop("it cannot keep up")
            else:
                self._commands.append((command, deadline_s))
                self._wake.notify_all()

    def show(self, frame: Frame, deadline_s: float) -> None:
        with self._wake:
            self._frame = frame, deadline_s
            self._wake.notify_all()

    def make_safe(self, closing: bool = False) -> None:
        """The safe state goes ahead of all else, and stands in for any release that waits."""
        with self._wake:
            self.dropped += sum(each.phase != "release" for each, _ in self._commands)
            self._commands.clear()
            self._frame = None
            self._wants_safe = True
            self._closing |= closing
            self._wake.notify_all()

    def wait_until_idle(self) -> None:
        with self._wake:
            self._wake.wait_for(
                lambda: self._hung or not (self._commands or self._busy_since_s), _HUNG_S
            )
        self.check()

    def check(self) -> None:
        since_s = self._busy_since_s
        if since_s is None or self._hung or now_s() - since_s < _HUNG_S:
            return
        self._hung = True
        self._report(f"The actuator '{self.name}' hangs. Its commands are dropped meanwhile.")
        self.make_safe()
        self.rescue()

    def rescue(self) -> threading.Thread:
        """A hung thread cannot be ended, so the safe state is tried from another."""
        thread = threading.Thread(target=self._quietly, args=[self.actuator.safe], daemon=True)
        thread.start()
        return thread

    def _work(self) -> None:
        try:
            self.opened.set_result(self.actuator.open() or ())
        except Exception as error:
            self.opened.set_exception(error)
            self._closing = True
        while job := self._next_job():
            try:
                job()
            except BaseException as error:
                self._report(f"The actuator '{self.name}' failed: {in_words(error)}")
                self._quietly(self.actuator.safe, self.actuator.close)
                self._reopen_at_s = now_s() + _REOPEN_S
        self._quietly(self.actuator.safe, self.actuator.close)

    def _next_job(self) -> Callable[[], object] | None:
        with self._wake:
            self._busy_since_s, self._hung = None, False
            while not self._closing:
                if job := self._pending():
                    self._busy_since_s = now_s()
                    return job
                self._wake.notify_all()
                self._wake.wait(None if self._reopen_at_s is None else _REOPEN_S / 4)
            return None

    def _pending(self) -> Callable[[], object] | None:
        if self._reopen_at_s is not None:
            while self._commands:
                self._commands.popleft()
                self._drop("it is not connected")
            return self._reopen if now_s() >= self._reopen_at_s else None
        if self._wants_safe:
            self._wants_safe = False
            return self.actuator.safe
        while self._commands:
            command, deadline_s = self._commands.popleft()
            if not is_stale(command, deadline_s):
                return lambda: self.actuator.send(command)
            self._drop("it came too late")
        newest, self._frame = self._frame, None
        if newest and (newest[0].blocked or now_s() <= newest[1]):
            return lambda: self.actuator.update(newest[0])
        return None

    def _reopen(self) -> None:
        # Connecting may take a while, and is no hang.
        self._busy_since_s = None
        self.actuator.open()
        self._reopen_at_s = None
        self.make_safe()
        self._report(f"The actuator '{self.name}' is connected again.")

    def _drop(self, why: str) -> None:
        self.dropped += 1
        self._report(f"A command for '{self.name}' was dropped, as {why}.")

    @staticmethod
    def _quietly(*calls: Callable[[], None]) -> None:
        for call in calls:
            # Whatever is wrong with it has been reported, and the next call must still be made.
            with contextlib.suppress(BaseException):
                call()


class Delivery:
    """Every method may be called from any thread, and only `open` and `close` wait."""

    def __init__(self, actuators: Mapping[str, Actuator], report: Report) -> None:
        self._workers = {name: _Worker(name, each, report) for name, each in actuators.items()}
        self._report = report
        # Held while handing over, so that nothing slips in behind an emergency stop.
        self._lock = threading.Lock()
        self._latched = self._shut = False

    @property
    def dropped(self) -> int:
        return sum(worker.dropped for worker in self._workers.values())

    def open(self) -> None:
        for worker in self._workers.values():
            worker.thread.start()
        for name, worker in self._workers.items():
            try:
                notices = worker.opened.result(_OPEN_S)
            except UserError:
                raise
            except Exception as error:
                detail = in_words(error) if worker.opened.done() else "it does not answer"
                raise UserError(
                    f"The actuator '{name}' could not be opened: {detail}.", "Check its options."
                ) from None
            for text in notices:
                self._report(text)

    def send(self, command: Command, deadline_s: float) -> None:
        with self._lock:
            if not self._latched and command.target in self._workers:
                self._workers[command.target].offer(command, deadline_s)

    def show(self, frame: Frame, deadline_s: float) -> None:
        with self._lock:
            for worker in self._workers.values():
                if worker.actuator.wants_frames and (frame.blocked or not self._latched):
                    worker.show(frame, deadline_s)

    def make_safe(self) -> None:
        for worker in self._workers.values():
            worker.make_safe()

    def latch(self, stopped: bool) -> None:
        """The emergency stop, which works even if the engine is hung."""
        with self._lock:
            self._latched = stopped or self._shut
        if stopped:
            self.make_safe()

    def shut(self) -> None:
        """A stop that nobody can release."""
        if not self._shut:
            self._shut = True
            self.latch(True)

    def check(self) -> None:
        for worker in self._workers.values():
            worker.check()

    def wait_until_idle(self) -> None:
        for worker in self._workers.values():
            worker.wait_until_idle()

    def close(self) -> None:
        self.shut()
        running = [worker for worker in self._workers.values() if worker.thread.is_alive()]
        for worker in running:
            worker.make_safe(closing=True)
        deadline_s = now_s() + _CLOSE_S
        for worker in running:
            worker.thread.join(max(0.0, deadline_s - now_s()))
        for thread in [worker.rescue() for worker in running if worker.thread.is_alive()]:
            thread.join(_HUNG_S)
