"""The control thread: samples and events in, commands out to their targets."""

import contextlib
import math
import queue
import threading
from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from bcihub.api import Actuator, Marker, UserError, now_s
from bcihub.api.errors import in_words
from bcihub.engine.engine import Step
from bcihub.engine.events import Event, NewLatches, NewRules, Order, Stall
from bcihub.engine.rules import HUB, MODE
from bcihub.profile import ConfiguredPlugin
from bcihub.runtime import watchdog
from bcihub.runtime.connection import Arrival
from bcihub.runtime.operator import Operator
from bcihub.runtime.run import Run
from bcihub.runtime.step_notices import StepNotices
from bcihub.safety.delivery import CHECK_EVERY_S
from bcihub.safety.devices import Devices
from bcihub.safety.interlock import HEARTBEAT_S
from bcihub.safety.receipts import Listeners, Receipt

#: A command is dropped if it cannot go out within this time of its last sample being due.
STALE_S = 0.3
_OUTBOX = 2048
_BARRED_BY_BURSTS = (
    "Devices stay safe while the source delivers in bursts. To drive them all the same, set "
    "'longest_burst_s' under 'signal:' to the time between bursts. They then stop that much later."
)


@dataclass(frozen=True)
class _Switch:
    """Asks the control thread to go on with another run."""

    run: Run
    done: threading.Event


class _Nudge:
    """Wakes the control thread, so that it looks at the interlock."""


_Item = Arrival | Event | Marker | _Switch | _Nudge


class ControlLoop:
    """Feeds the engine of the current run, and passes its commands on through the interlock.

    All that reaches the engine goes through one queue, so its order is the recorded order.
    On `virtual` time no command is too late. `unguarded` names the actuators that must stay in
    this process.
    """

    def __init__(
        self,
        actuators: Mapping[str, ConfiguredPlugin[Actuator]],
        unguarded: Collection[str],
        operator: Operator,
        virtual: bool,
    ) -> None:
        self.run: Run | None = None
        self._operator = operator
        self._interlock = interlock = operator.interlock
        self._virtual = virtual
        # A slow computer must not change the course of a simulation.
        expired = (lambda: None) if virtual else interlock.interrupt
        listeners = Listeners(
            self.report, self._note_receipt, expired, self.give_up, self._announce
        )
        self.devices = Devices(actuators, unguarded, listeners)
        self._watchdog = watchdog.Watchdog(interlock, bool(actuators), self._on_lapse, self.report)
        self._inbox: queue.SimpleQueue[_Item | None] = queue.SimpleQueue()
        self._outbox: deque[tuple[Step, float]] = deque(maxlen=_OUTBOX)
        self._interruptions = self._dropped = 0
        #: When the newest sample that was decided on was due, plus the wait for the next burst.
        self._due_s = -math.inf
        self._halted = True
        #: The mode that an actuator last asked for, and whether the run has yet to hear of it.
        self._announced: str | None = None
        self._announced_anew = False
        self._notices = StepNotices(self.report)
        self._working = self._abandoned = False
        self._failure: str | None = None
        self._closing = threading.Event()
        self._control = threading.Thread(target=self._control_on, name="control", daemon=True)

    def open(self, threads: bool = True) -> None:
        """Open the devices. Without `threads`, the caller must call `settle` and `watch`."""
        self.devices.open()
        self._interlock.attach(self.devices, lambda: self._inbox.put(_Nudge()))
        self._operator.on_next = lambda: self.order("next")
        if threads:
            self._control.start()
            threading.Thread(target=self._watch_on, name="watchdog", daemon=True).start()

    def close(self) -> None:
        """Make the devices safe first, then end the threads and the recording."""
        self._closing.set()
        self._interlock.shut()
        self._inbox.put(None)
        if self._control.is_alive():
            self._control.join(1.0)
        self._abandoned = True
        self.devices.close()
        if self.run:
            self._record_backlog(self.run)
            self.run.close()
        if self._dropped:
            self._operator.notify(f"Commands dropped and not sent: {self._dropped}.")

    def begin(self, run: Run) -> None:
        """End the run before, and start this one. The interlock's latches carry over."""
        before, switch = self.run, _Switch(run, threading.Event())
        # So that each receipt goes into the recording of its command.
        self.devices.wait_until_idle()
        self._inbox.put(switch)
        self.settle()
        if not switch.done.wait(watchdog.GIVE_UP_S):
            run.close()
            raise UserError("The decoder hangs, so the run was ended.", "Tell its author.")
        if before:
            before.close()

    def put(self, item: Arrival | Event | Marker) -> None:
        """Queue samples, an event or a marker, from any thread."""
        if isinstance(item, Arrival) and item.times_s.size:
            self._watchdog.heard_s = now_s()
        self._inbox.put(item)

    def order(self, action: str) -> None:
        """Move the game to another phase, with "go", "over" or "next"."""
        self.put(Order(action=action))

    def report(self, text: str, again: bool = False) -> None:
        """Tell the people, and the recording. With `again`, even if it was said a moment ago."""
        if self._operator.notify(text, again) and self.run:
            self.run.note_fault(text)

    def give_up(self, why: str) -> None:
        """Stop the devices for good, and have `take` raise."""
        self._interlock.shut()
        if self.run:
            self.run.note_fault(why)
        self._failure = why

    def settle(self) -> None:
        """Work through the queue, unless the control thread does."""
        while self._control.ident is None and not self._inbox.empty():
            if item := self._inbox.get():
                self._work(item)

    def watch(self) -> None:
        """Look once at the permit, the actuators and the heartbeats."""
        self.devices.check()
        self._watchdog.look(self._working and not self._inbox.empty())
        if self._watchdog.gives_up and not self._failure:
            self.give_up("The decoder hangs or cannot keep up, so the run was ended.")

    def take(self) -> list[tuple[Step, float]]:
        """The steps since the last call, each with the deadline for its commands.

        Raises UserError once the loop has given up.
        """
        if self._failure:
            raise UserError(self._failure, "Nothing more is sent.")
        return [self._outbox.popleft() for _ in range(len(self._outbox))]

    def _control_on(self) -> None:
        try:
            while not self._abandoned and (item := self._inbox.get()):
                self._working = True
                self._work(item)
                self._working = False
        except BaseException as error:
            self.give_up(f"The run ended on {in_words(error)}.")

    def _watch_on(self) -> None:
        while not self._closing.wait(CHECK_EVERY_S):
            self.watch()

    def _work(self, item: _Item) -> None:
        if isinstance(item, _Switch):
            self._switch(item)
        if self.run is None:
            return
        if isinstance(item, Arrival) and item.times_s.size and not self._virtual:
            self._follow_bursts(self.run, item)
            self._check_age(item)
        self._follow_interlock(self.run)
        if self._announced_anew:
            self._announced_anew = False
            if mode := self.run.mode_after(self._announced):
                self._handle(self.run, Order(action=MODE + mode))
        if isinstance(item, Arrival):
            self._feed(self.run, item)
        elif isinstance(item, Marker):
            self.run.mark(item)
        elif not isinstance(item, _Switch | _Nudge):
            self._handle(self.run, item)

    def _switch(self, switch: _Switch) -> None:
        self.run = switch.run
        self._outbox.clear()
        self._notices.start_run()
        self._announced_anew = self._announced is not None
        self._handle(switch.run, Order(action="wait"))
        switch.done.set()

    def _follow_bursts(self, run: Run, arrival: Arrival) -> None:
        """Between bursts a lost signal cannot be seen, so devices need the profile's consent."""
        self._interlock.bar_devices(arrival.burst_s > run.profile.settings.signal.longest_burst_s)

    def _check_age(self, arrival: Arrival) -> None:
        """Have a backlog latched before the engine sees it, so that it decides nothing on it."""
        interlock = self._interlock
        if self._due_s == -math.inf:
            # Also so that a decoder which hangs at its very first step is noticed.
            interlock.beat("engine", arrival.due_s + arrival.burst_s)
        if interlock.is_overdue("engine") and not interlock.has_lapsed("engine"):
            self._watchdog.look(engine_is_busy=False)

    def _follow_interlock(self, run: Run) -> None:
        """Give the engine the interlock's latches, if they differ or control was interrupted."""
        latches, interruptions = self._interlock.standing()
        if (latches, interruptions) != (run.latches, self._interruptions):
            self._interruptions = interruptions
            self._handle(run, NewLatches(latches=latches))

    def _announce(self, mode: str) -> None:
        self._announced, self._announced_anew = mode, True
        self._inbox.put(_Nudge())

    def _handle(self, run: Run, event: Event) -> None:
        # By the signal's age, as a game's request may have waited behind a backlog.
        for step in run.handle(event):
            self._pass_on(run, step, self._due_s + HEARTBEAT_S)
        if isinstance(event, NewRules):
            # The edit may have taken away the pilot's only way to undo a toggle.
            self.devices.make_safe()

    def _feed(self, run: Run, arrival: Arrival) -> None:
        steps, due_s = run.feed(arrival), arrival.due_s + arrival.burst_s
        if arrival.times_s.size:
            self._due_s = now_s() if self._virtual else due_s
            self._interlock.beat("engine", self._due_s)
        for step in steps:
            self._pass_on(run, step, due_s - (run.time_s - step.frame.time_s) + STALE_S)
        if arrival.times_s.size:
            self._operator.see_samples(run.info, arrival.samples)

    def _pass_on(self, run: Run, step: Step, deadline_s: float) -> None:
        if self._virtual:
            deadline_s = math.inf
        for command in step.commands:
            if command.target == HUB:
                # If it is refused, the engine gets the interlock's latches back.
                if now_s() <= deadline_s or command.action not in ("resume", "wake"):
                    self._interlock.order(command.action, "pilot")
            elif command.target in run.profile.actuators:
                self._interlock.send(command, deadline_s)
                if self._interlock.devices_barred:
                    self.report(_BARRED_BY_BURSTS)
        if step.halted and not self._halted:
            self.devices.make_safe()
        frame = step.frame
        if step.devices_barred:
            frame = replace(frame, blocked=frame.blocked or f"{step.missing[0]} has failed")
        self._interlock.show(frame, deadline_s)
        self._halted = step.halted
        self._watchdog.had_control |= not step.halted
        self._notices.see(step)
        if len(self._outbox) == _OUTBOX:
            self.report("The window cannot keep up, and misses some decisions.")
        self._outbox.append((step, deadline_s))
        self._operator.see_step(step)
        if self._virtual and step.commands:
            self.devices.wait_until_idle()

    def _on_lapse(self, reason: str) -> bool:
        if reason == watchdog.SIGNAL_LOST:
            self.put(Stall())
        # A stand-in pilot falls silent between games, and that is no fault.
        step = self._operator.step
        return step is not None and step.state.phase == "running"

    def _note_receipt(self, receipt: Receipt) -> None:
        self._dropped += receipt.outcome in ("late", "failed")
        if self.run:
            self.run.note_receipt(receipt)

    def _record_backlog(self, run: Run) -> None:
        """Record what a hung engine never took."""
        with contextlib.suppress(queue.Empty):
            while item := self._inbox.get_nowait():
                if isinstance(item, Marker):
                    run.mark(item)
                elif isinstance(item, Arrival) and item.times_s.size:
                    run.keep(item)
