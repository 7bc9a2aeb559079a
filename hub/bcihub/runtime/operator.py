"""The person in charge of a run, at a terminal, a window or the coach's console."""

import math
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from bcihub.api import Array, Command, StreamInfo, now_s
from bcihub.engine.engine import Step

ORDERS = ("pause", "resume", "stop", "release", "wake", "next", "quit")

_REPEAT_AFTER_S = 30.0
# A closing terminal, or a program such as `timeout`, may send its signal twice at once.
_INSIST_AFTER_S = 2.0
_TRACE_S = 4.0
_TRACE_POINTS = 200
_TRACE_CHANNELS = 16


class Operator:
    """Gives orders to a run, and sees how it goes. Every method may be called from any thread.

    `on_notice` and `on_command` are called from the main loop, never from the control thread.
    """

    def __init__(
        self,
        on_notice: Callable[[str], None] = lambda text: None,
        on_command: Callable[[Command], None] = lambda command: None,
    ) -> None:
        self.on_command = on_command
        self._on_notice = on_notice
        self._send: Callable[[str], None] | None = None
        # So that a stop and a release from two threads leave everyone with the same last word.
        self._ordering = threading.Lock()
        self._unspoken: deque[str] = deque(maxlen=200)
        self._said_s: dict[str, float] = {}
        self._commands: deque[Command] = deque(maxlen=12)
        self._blocks: deque[tuple[float, str]] = deque(maxlen=12)
        self._samples: deque[Array] = deque()
        self._sample_count = 0
        self._info: StreamInfo | None = None
        self.notices: deque[tuple[float, str]] = deque(maxlen=12)
        self.step: Step | None = None
        #: What is going on, in a few words, and the share of it that is done if that is known.
        self.headline = "Starting"
        self.progress: float | None = None
        self.stopped = self.quitting = self.asked_for_next = False

    def order(self, action: str) -> None:
        """One of `ORDERS`. "stop" is the emergency stop, and only "release" ends it."""
        if action not in ORDERS:
            raise ValueError(f"{action!r} is not one of {ORDERS}")
        if action == "quit":
            # Without the lock, as this comes from signal handlers.
            self.quitting = True
            return
        with self._ordering:
            if action in ("stop", "release"):
                self.stopped = action == "stop"
            self.asked_for_next |= action == "next"
            if self._send:
                self._send(action)

    def notify(self, text: str, again: bool = False) -> bool:
        """Queue a notice, and say whether it was. A repeat is left out, unless `again`."""
        if not again and now_s() - self._said_s.get(text, -math.inf) < _REPEAT_AFTER_S:
            return False
        if len(self._said_s) > 1000:
            self._said_s = {}
        self._said_s[text] = now_s()
        self.notices.append((now_s(), text))
        self._unspoken.append(text)
        return True

    def warn(self, text: str) -> None:
        """Give a notice at once. Only for the main thread."""
        self.notify(text)
        self.speak_up()

    def speak_up(self) -> None:
        while self._unspoken:
            self._on_notice(self._unspoken.popleft())

    def attach(self, send: Callable[[str], None] | None) -> None:
        with self._ordering:
            self._send = send

    def see_step(self, step: Step) -> None:
        before, self.step = self.step, step
        self._commands.extend(step.commands)
        if step.frame.blocked and not (before and before.frame.blocked == step.frame.blocked):
            self._blocks.append((step.frame.time_s, step.frame.blocked))

    def see_samples(self, info: StreamInfo, samples: Array) -> None:
        self._info = info
        self._samples.append(samples)
        self._sample_count += samples.shape[1]
        while self._sample_count - self._samples[0].shape[1] >= _TRACE_S * info.rate_hz:
            self._sample_count -= self._samples.popleft().shape[1]

    def status(self) -> dict[str, Any]:
        """How things stand, as JSON values. The work is done in the caller's thread."""
        status: dict[str, Any] = {
            "headline": self.headline,
            "progress": self.progress,
            "stopped": self.stopped,
            "notices": [text for _, text in self.notices.copy()],
        }
        if (step := self.step) is None or self._info is None:
            return status
        return status | {
            "time_s": step.frame.time_s,
            "simulated": self._info.simulated,
            "phase": step.state.phase,
            "standby": step.state.standby,
            "mode": step.state.mode,
            "blocked": step.frame.blocked,
            "evidence": dict(step.frame.evidence),
            "thresholds": dict(step.frame.thresholds),
            "quality": dict(step.frame.quality),
            "commands": [vars(command) for command in self._commands.copy()],
            "blocks": [{"time_s": t, "reason": reason} for t, reason in self._blocks.copy()],
            "trace_s": _TRACE_S,
            "traces": self._traces(self._info),
        }

    def _traces(self, info: StreamInfo) -> dict[str, list[float]]:
        """Averages of 20 ms in µV about each channel's mean, which also hides most of the mains."""
        rows = np.unique(
            np.linspace(0, len(info.channels) - 1, _TRACE_CHANNELS).round().astype(int)
        )
        size = max(1, round(_TRACE_S * info.rate_hz / _TRACE_POINTS))
        samples = np.hstack([np.empty((len(info.channels), 0)), *self._samples.copy()])[rows]
        points = min(_TRACE_POINTS, samples.shape[1] // size)
        if not points:
            return {}
        bounded = np.clip(np.nan_to_num(samples[:, -points * size :]), -1e9, 1e9)
        means = bounded.reshape(len(rows), points, size).mean(axis=2)
        traces = (means - means.mean(axis=1, keepdims=True)).round(1).tolist()
        return {info.channels[row]: trace for row, trace in zip(rows, traces, strict=True)}


@contextmanager
def quit_on_signals(operator: Operator) -> Iterator[None]:
    """Ctrl-C, SIGTERM and a closed terminal end the run in good order. A later one insists."""
    first_s = math.inf

    def handle(number: int, frame: object) -> None:
        nonlocal first_s
        if now_s() - first_s > _INSIST_AFTER_S:
            raise KeyboardInterrupt
        first_s = min(first_s, now_s())
        operator.order("quit")

    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    in_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handle) for number in numbers if in_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
