"""The control thread and its watchdog: samples and events in, commands out to their targets."""

import math
import queue
import threading
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

from bcihub.api import Actuator, Marker, UserError, now_s
from bcihub.api.errors import in_words
from bcihub.engine.engine import Step
from bcihub.engine.events import Event, Order, Stall
from bcihub.runtime.delivery import Delivery
from bcihub.runtime.operator import Operator
from bcihub.runtime.run import Run
from bcihub.runtime.source import Arrival

#: A command is dropped if it cannot go out within this time of its last sample being due.
STALE_S = 0.3
_STALL_S = 0.35
_WATCH_S = 0.04
# A hung thread cannot be ended, so after this long the run is. This also bounds the inbox.
_GIVE_UP_S = 5.0
_OUTBOX = 2048


@dataclass(frozen=True)
class _Switch:
    run: Run
    done: threading.Event


class Hub:
    """All that reaches the engine goes through one queue, so its order is the recorded order.

    On virtual time there are no threads of its own: call `settle` to work through the queue.
    """

    def __init__(
        self, actuators: Mapping[str, Actuator], operator: Operator, virtual: bool
    ) -> None:
        self.run: Run | None = None
        self._operator = operator
        self._virtual = virtual
        self._delivery = Delivery(actuators, self.report)
        self._inbox: queue.SimpleQueue[Arrival | Event | Marker | _Switch | None]
        self._inbox = queue.SimpleQueue()
        self._outbox: deque[tuple[Step, float]] = deque(maxlen=_OUTBOX)
        self._halted = self._stalled = True
        self._heard_s = self._decided_s = self._idle_s = now_s()
        self._failure: str | None = None
        self._closing = threading.Event()
        self._control = threading.Thread(target=self._control_on, name="control", daemon=True)

    def open(self) -> None:
        self._delivery.open()
        self._operator.attach(self.order)
        if not self._virtual:
            self._control.start()
            threading.Thread(target=self._watch_on, name="watchdog", daemon=True).start()

    def close(self) -> None:
        self._operator.attach(None)
        self._closing.set()
        self._delivery.close()
        self._inbox.put(None)
        if self._control.is_alive():
            self._control.join(1.0)
        # What a hung engine never took is still recorded.
        while self.run and not self._inbox.empty():
            if isinstance(item := self._inbox.get(), Arrival) and item.times_s.size:
                self.run.keep(item)
        if self.run:
            self.run.close()
        if self._delivery.dropped:
            self._operator.notify(f"Commands dropped and not sent: {self._delivery.dropped}.")

    def begin(self, run: Run) -> None:
        """End the run before, and start this one. An emergency stop carries over."""
        before, switch = self.run, _Switch(run, threading.Event())
        self._inbox.put(switch)
        self.settle()
        if not switch.done.wait(_GIVE_UP_S):
            run.close()
            raise UserError("The decoder hangs, so the run was ended.", "Tell its author.")
        if before:
            before.close()

    def put(self, item: Arrival | Event | Marker) -> None:
        """Queue samples, an event or a marker, from any thread."""
        if isinstance(item, Arrival) and item.times_s.size:
            self._heard_s = now_s()
        self._inbox.put(item)

    def order(self, action: str) -> None:
        if action in ("stop", "release"):
            self._delivery.latch(action == "stop")
        self.put(Order(action=action))

    def report(self, text: str) -> None:
        """Tell the people, and the recording."""
        if self._operator.notify(text) and self.run:
            self.run.note_fault(text)

    def settle(self) -> None:
        while self._virtual and not self._inbox.empty():
            if item := self._inbox.get():
                self._work(item)

    def take(self) -> list[tuple[Step, float]]:
        """The steps since the last call, each with the deadline for its commands."""
        if self._failure:
            raise UserError(self._failure, "Every actuator was made safe.")
        return [self._outbox.popleft() for _ in range(len(self._outbox))]

    def _control_on(self) -> None:
        try:
            while item := self._inbox.get():
                self._work(item)
        except BaseException as error:
            self._give_up(f"The run ended on {in_words(error)}.")

    def _work(self, item: Arrival | Event | Marker | _Switch) -> None:
        if isinstance(item, _Switch):
            self._switch(item)
        elif self.run is None:
            return
        elif isinstance(item, Arrival):
            steps = self.run.feed(item)
            for step in steps:
                self._pass_on(step, item.due_s - (self.run.time_s - step.frame.time_s) + STALE_S)
            if item.times_s.size:
                self._decided_s, self._stalled = now_s(), False
                self._operator.see_samples(self.run.info, item.samples)
        elif isinstance(item, Marker):
            self.run.mark(item)
        else:
            for step in self.run.handle(item):
                self._pass_on(step, now_s() + STALE_S)

    def _switch(self, switch: _Switch) -> None:
        self.run = switch.run
        self._outbox.clear()
        self._delivery.make_safe()
        self._work(Order(action="wait"))
        if self._operator.stopped:
            self._delivery.latch(True)
            self._work(Order(action="stop"))
        switch.done.set()

    def _pass_on(self, step: Step, deadline_s: float) -> None:
        if self._virtual:
            deadline_s = math.inf
        for command in step.commands:
            self._delivery.send(command, deadline_s)
        if step.halted and not self._halted:
            self._delivery.make_safe()
        self._halted = step.halted
        self._delivery.show(step.frame, deadline_s)
        if step.fault:
            self.report(step.fault)
        if step.bridged:
            self.report("Some samples were lost. Short gaps are bridged.")
        if len(self._outbox) == _OUTBOX:
            self.report("The window cannot keep up, and misses some decisions.")
        self._outbox.append((step, deadline_s))
        self._operator.see_step(step)
        if self._virtual and step.commands:
            self._delivery.wait_until_idle()

    def _watch_on(self) -> None:
        while not self._closing.wait(_WATCH_S):
            self._delivery.check()
            if self._operator.quitting:
                # The main thread may be too busy to notice.
                self._delivery.latch(True)
                return
            waited_s = now_s() - self._decided_s
            samples_wait = self._heard_s - self._decided_s > _STALL_S / 2
            if waited_s > _STALL_S and not self._stalled:
                self._stalled = True
                self._delivery.make_safe()
                self.put(Stall())
                cause = "The decoder does not answer" if samples_wait else "Signal lost"
                self.report(f"{cause}. Every actuator is in its safe state.")
            if self._inbox.empty() or not self.run:
                self._idle_s = now_s()
            elif now_s() - max(self._idle_s, self._decided_s) > _GIVE_UP_S or (
                self._inbox.qsize() > 100_000
            ):
                self._give_up("The decoder hangs or cannot keep up, so the run was ended.")

    def _give_up(self, why: str) -> None:
        self._delivery.latch(True)
        self._failure = why
        if self.run:
            self.run.note_fault(why)
