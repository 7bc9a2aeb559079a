"""One actuator on a thread of its own, so that none can delay another."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial

from bcihub.api import Actuator, Command, Frame, now_s
from bcihub.api.errors import in_words
from bcihub.safety.receipts import GoodNews, Listeners, Outcome, Receipt

#: A call that takes this long counts as a hang.
HUNG_S = 0.35
_QUEUE = 64
_REOPEN_S = 1.0


def is_stale(command: Command, deadline_s: float) -> bool:
    """Whether a command is past its deadline.

    A release is never too late, since dropping one would leave something pressed.
    """
    return now_s() > deadline_s and not command.lets_go


class ActuatorThread:
    """Makes one call at a time to an actuator: the safe state first, then commands, then a frame.

    An actuator that raises is made safe, closed, and opened again each second.
    """

    def __init__(self, name: str, actuator: Actuator, listeners: Listeners) -> None:
        self.name = name
        self.actuator = actuator
        #: The notices that `open` gave, or what it raised.
        self.opened: Future[Iterable[str]] = Future()
        self._listeners = listeners
        self._wake = threading.Condition()
        self._commands: deque[tuple[Command, float]] = deque()
        self._frame: tuple[Frame, float] | None = None
        self._alert: Command | None = None
        self._wants_safe = self._closing = self._hung = False
        self._busy_since_s: float | None = None
        self._reopen_at_s: float | None = None
        self.thread = threading.Thread(target=self._work, name=f"actuator {name}", daemon=True)

    def offer(self, command: Command, deadline_s: float) -> None:
        """Queue a command. A full queue is dropped for the safe state."""
        with self._wake:
            if len(self._commands) >= _QUEUE:
                self.make_safe()
                self.drop(command, "failed", "it cannot keep up")
            else:
                self._commands.append((command, deadline_s))
                self._wake.notify_all()

    def alert(self, command: Command | None) -> None:
        """Queue an alert, or drop it. It outlasts a safe state, and waits for an absent device."""
        with self._wake:
            self._alert = command
            self._wake.notify_all()

    def show(self, frame: Frame, deadline_s: float) -> None:
        """Queue a frame, in place of any that still waits."""
        with self._wake:
            self._frame = frame, deadline_s
            self._wake.notify_all()

    def make_safe(self, closing: bool = False) -> None:
        """Queue the safe state. It goes ahead of all else, and stands in for any release."""
        with self._wake:
            while self._commands:
                self.drop(self._commands.popleft()[0], "failed" if self._hung else "withheld")
            self._frame = None
            self._wants_safe = True
            self._closing |= closing
            self._wake.notify_all()

    def drop(self, command: Command, outcome: Outcome, why: str = "") -> None:
        """Give the receipt for a command that is not sent, and with `why` a notice."""
        self._listeners.receipt(Receipt(self.name, outcome, command))
        if why:
            self._listeners.report(f"A command for '{self.name}' was dropped, as {why}.")

    def wait_until_idle(self) -> None:
        """Wait for all that is queued, but no longer than a hang takes."""
        with self._wake:
            self._wake.wait_for(self._is_idle, HUNG_S)

    def check(self) -> None:
        """Pass on a mode that the actuator asks for, and make it safe if a call of it hangs."""
        if self.actuator.announces and (mode := vars(self.actuator).pop("announced", None)):
            self._listeners.announced(mode)
        since_s = self._busy_since_s
        if since_s is None or self._hung or now_s() - since_s < HUNG_S:
            return
        self._hung = True
        self.rescue()
        self.make_safe()
        self._listeners.report(
            f"The actuator '{self.name}' hangs. Its commands are dropped meanwhile."
        )

    def rescue(self) -> threading.Thread:
        """Try the safe state from another thread, since a hung one cannot be ended."""
        thread = threading.Thread(target=_quietly, args=[self._safe], daemon=True)
        thread.start()
        return thread

    def _is_idle(self) -> bool:
        waits = (self._wants_safe or self._alert) and self._reopen_at_s is None
        return self._hung or not (self._commands or waits or self._busy_since_s)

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
                self._wind_down()
                self._reopen_at_s = now_s() + _REOPEN_S
                self._listeners.report(f"The actuator '{self.name}' failed: {in_words(error)}")
        self._wind_down()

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
                self.drop(self._commands.popleft()[0], "failed", "it is not connected")
            return self._reopen if now_s() >= self._reopen_at_s else None
        if self._wants_safe:
            self._wants_safe = False
            return self._safe
        if self._alert:
            return partial(self._send_alert, self._alert)
        while self._commands:
            command, deadline_s = self._commands.popleft()
            if not is_stale(command, deadline_s):
                return partial(self._send, command, deadline_s)
            self.drop(command, "late", "it came too late")
        if self._frame:
            (frame, deadline_s), self._frame = self._frame, None
            if frame.blocked or now_s() <= deadline_s:
                return partial(self.actuator.update, frame)
        return None

    def _send(self, command: Command, deadline_s: float) -> None:
        try:
            self.actuator.before_send(command)
            if self._wants_safe:
                self.drop(command, "withheld")
            elif is_stale(command, deadline_s):
                self.drop(command, "late", "it came too late")
            else:
                self.actuator.send(command)
                self._listeners.receipt(Receipt(self.name, "sent", command))
        except BaseException:
            self.drop(command, "failed")
            raise

    def _send_alert(self, command: Command) -> None:
        self.actuator.before_send(command)
        self.actuator.send(command)
        with self._wake:
            self._alert = None if self._alert is command else self._alert
        self._listeners.receipt(Receipt(self.name, "alerted", command))

    def _safe(self) -> None:
        self.actuator.safe()
        self._listeners.receipt(Receipt(self.name, "safe"))

    def _wind_down(self) -> None:
        _quietly(self._safe)
        _quietly(self.actuator.close)

    def _reopen(self) -> None:
        # Connecting may take a while, and is no hang.
        self._busy_since_s = None
        self.actuator.open()
        self._reopen_at_s = None
        self.make_safe()
        self._listeners.report(GoodNews(f"The actuator '{self.name}' is connected again."))


def _quietly(call: Callable[[], None]) -> None:
    # Whatever is wrong with the actuator has been reported, and the next call must still be made.
    with contextlib.suppress(BaseException):
        call()
