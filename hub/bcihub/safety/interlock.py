"""The one owner of all that keeps devices still."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from bcihub.api import Command, Frame, now_s
from bcihub.engine.state import Latches, Who
from bcihub.safety.devices import Devices

#: How long one heartbeat lets devices move.
HEARTBEAT_S = 0.35
#: What must be seen alive. "window" is the main loop, also when it has no window to draw.
Part = Literal["engine", "window"]


class Interlock:
    """Keeps the emergency stop, who paused, standby and the heartbeats, from game to game.

    Devices move only on a permit that runs out at the next missed heartbeat, so nothing has to
    go right for them to stop. Every command passes here. Any thread may call any method.
    """

    def __init__(self) -> None:
        # Held while handing over, so that no command slips in behind an emergency stop.
        self._lock = threading.Lock()
        self._devices: Devices | None = None
        self._on_change: Callable[[], None] = lambda: None
        #: None for a part from which no heartbeat is expected just now.
        self._alive_until_s: dict[Part, float | None] = {"engine": None, "window": None}
        self._lapses: dict[Part, str] = {}
        self._shut = False
        self._interruptions = 0
        self.latches = Latches()
        #: As `bar_devices` last set it.
        self.devices_barred = False
        #: True once someone has asked for the end. A signal handler may set it, without the lock.
        self.quitting = False

    def attach(self, devices: Devices, on_change: Callable[[], None]) -> None:
        """Take charge of these devices. `on_change` is called from any thread; it must not wait."""
        with self._lock:
            self._devices, self._on_change = devices, on_change
            self._shut = self.devices_barred = False
            self._alive_until_s["engine"] = None

    def order(self, action: str, by: Who) -> None:
        """Stop, rearm, pause, resume, go on standby or wake. Any other action is ignored."""
        with self._lock:
            latches = self.latches.after(action, by)
            # The pilot's orders come from the engine, which has acted on them already.
            if by == "coach" and latches != self.latches:
                self._interruptions += 1
            self._set(latches)

    def beat(self, part: Part, seen_s: float) -> None:
        """Say that `part` was alive at `seen_s`. The engine gives the time of its newest sample."""
        with self._lock:
            self._alive_until_s[part] = seen_s + HEARTBEAT_S
            if not self.is_overdue(part):
                self._lapses.pop(part, None)
            self._show_lapses()

    def bar_devices(self, barred: bool) -> None:
        """Keep the devices safe, although games go on, or end that."""
        with self._lock:
            self.devices_barred = barred
            self._renew_permit()

    def rest(self) -> None:
        """Say that the main loop has left its frames for other work. Devices stop meanwhile."""
        with self._lock:
            self._alive_until_s["window"] = None
            self._renew_permit()

    def is_overdue(self, part: Part) -> bool:
        """Whether the last heartbeat of `part` has run out."""
        until_s = self._alive_until_s[part]
        return until_s is not None and now_s() > until_s

    def has_lapsed(self, part: Part) -> bool:
        """Whether a `lapse` of `part` is still waiting for a fresh heartbeat."""
        return part in self._lapses

    def lapse(self, part: Part, reason: str) -> None:
        """Say why the heartbeat of `part` is overdue, unless it has come meanwhile."""
        with self._lock:
            if self.is_overdue(part):
                self._lapses[part] = reason
                self._interruptions += 1
                self._show_lapses()

    def interrupt(self) -> None:
        """Say that devices went safe by themselves, so that control starts afresh."""
        with self._lock:
            self._interruptions += 1
            self._on_change()

    def standing(self) -> tuple[Latches, int]:
        """The latches, and how often control has been interrupted, however briefly."""
        with self._lock:
            return self.latches, self._interruptions

    def shut(self) -> None:
        """Stop the attached devices for good. No order undoes it."""
        with self._lock:
            self._shut = True
            self._renew_permit()

    def quit(self) -> None:
        """Stop the devices, and ask the main loop to end."""
        self.quitting = True
        self.shut()

    def send(self, command: Command, deadline_s: float) -> None:
        """Hand a command to its device, which refuses it without a permit."""
        with self._lock:
            if self._devices:
                self._devices.send(command, deadline_s)

    def alert(self, command: Command) -> None:
        """Hand over the alarm's command, which alone needs no permit. `Delivery` checks it."""
        with self._lock:
            if self._devices:
                self._devices.alert(command)

    def show(self, frame: Frame, deadline_s: float) -> None:
        """Hand a frame to the devices that put out continuous values."""
        with self._lock:
            if self._devices:
                self._devices.show(frame, deadline_s)

    def _show_lapses(self) -> None:
        self._set(replace(self.latches, lapse=next(iter(self._lapses.values()), None)))

    def _set(self, latches: Latches) -> None:
        before, self.latches = self.latches, latches
        self._renew_permit()
        if latches != before:
            self._on_change()

    def _renew_permit(self) -> None:
        withdrawn = self._shut or self.devices_barred or self.quitting
        refused = withdrawn or self.latches.why_silent or self.latches.lapse
        alive_s = min(-math.inf if each is None else each for each in self._alive_until_s.values())
        if self._devices:
            self._devices.permit(-math.inf if refused else alive_s)
