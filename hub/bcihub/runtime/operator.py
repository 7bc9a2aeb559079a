"""The person in charge of a run, at a terminal, a window or the coach's console."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from bcihub.api import Array, Command, StreamInfo, now_s
from bcihub.engine.engine import Step
from bcihub.runtime.alarm import Alarm
from bcihub.safety.interlock import Interlock
from bcihub.safety.orders import ORDERS

_REPEAT_AFTER_S = 30.0
_TRACE_S = 4.0
_TRACE_POINTS = 200
_TRACE_CHANNELS = 16


class Operator:
    """Gives orders to a run, and sees how it goes. Every method may be called from any thread.

    `on_notice` and `on_command` are called from the main loop, never from the control thread.
    `seat` says where orders can come from besides a window.
    """

    def __init__(
        self,
        on_notice: Callable[[str], None] = lambda text: None,
        on_command: Callable[[Command], None] = lambda command: None,
        seat: Literal["terminal", "console"] | None = None,
    ) -> None:
        self.on_command = on_command
        self._on_notice = on_notice
        self.seat = seat
        self.interlock = Interlock()
        self.alarm = Alarm()
        #: Called, from any thread, when a person asks to go on.
        self.on_next: Callable[[], None] = lambda: None
        self._unspoken: deque[str] = deque(maxlen=200)
        self._said_s: dict[str, float] = {}
        self._commands: deque[Command] = deque(maxlen=12)
        self._vetoes: deque[tuple[float, str]] = deque(maxlen=12)
        self._samples: deque[Array] = deque()
        self._sample_count = 0
        self._info: StreamInfo | None = None
        self.notices: deque[tuple[float, str]] = deque(maxlen=12)
        self.step: Step | None = None
        self._played_s = self._listened_s = 0.0
        #: What is going on, in a few words, and the share of it that is done if that is known.
        self.headline = "Starting"
        self.progress: float | None = None
        self.asked_for_next = False

    @property
    def quitting(self) -> bool:
        return self.interlock.quitting

    @property
    def listening_share(self) -> float | None:
        """The share of this run's play in which the main input could have sent a command."""
        return self._listened_s / self._played_s if self._played_s else None

    def order(self, action: str) -> None:
        """Give a person's order, one of `ORDERS`. Raises ValueError for any other."""
        if action not in ORDERS:
            raise ValueError(f"{action!r} is not one of {ORDERS}")
        if action == "quit":
            self.interlock.quit()
        elif action == "answer":
            self.alarm.answer()
        elif action == "next":
            self.asked_for_next = True
            self.on_next()
        else:
            self.interlock.order("rearm" if action == "release" else action, "coach")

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
        """Give the notices that are queued. Only for the main thread."""
        while self._unspoken:
            self._on_notice(self._unspoken.popleft())

    def see_step(self, step: Step) -> None:
        """Keep the newest step, for `status`."""
        before, self.step = self.step, step
        if before and step.frame.time_s < before.frame.time_s:
            # Another run has begun.
            self._played_s = self._listened_s = 0.0
        elif before and not step.state.why_silent:
            elapsed_s = step.frame.time_s - before.frame.time_s
            self._played_s += elapsed_s
            self._listened_s += 0.0 if step.frame.blocked else elapsed_s
        self._commands.extend(each for each in step.commands if each.phase != "move")
        if step.frame.blocked and not (before and before.frame.blocked == step.frame.blocked):
            self._vetoes.append((step.frame.time_s, step.frame.blocked))

    def see_samples(self, info: StreamInfo, samples: Array) -> None:
        """Keep the newest samples, for the traces in `status`."""
        self._info = info
        self._samples.append(samples)
        self._sample_count += samples.shape[1]
        while self._sample_count - self._samples[0].shape[1] >= _TRACE_S * info.rate_hz:
            self._sample_count -= self._samples.popleft().shape[1]

    def status(self) -> dict[str, Any]:
        """How things stand, as JSON values. The work is done in the caller's thread."""
        latches = self.interlock.latches
        status: dict[str, Any] = {
            "headline": self.headline,
            "progress": self.progress,
            "stopped": latches.stopped,
            "paused_by": latches.paused_by,
            "alarm": self.alarm.status(),
            "notices": [text for _, text in self.notices.copy()],
        }
        if (step := self.step) is None or self._info is None:
            return status
        return status | {
            "time_s": step.frame.time_s,
            "simulated": self._info.simulated,
            "phase": "paused" if latches.paused_by else step.state.phase,
            "standby": latches.standby,
            "mode": step.state.mode,
            "blocked": step.frame.blocked or latches.why_silent or latches.lapse,
            "listening_share": self.listening_share,
            "still_heard": sorted(step.still_heard),
            "evidence": dict(step.frame.evidence),
            "thresholds": dict(step.frame.thresholds),
            "axes": [vars(each) for each in step.axes],
            "only_steering": sorted(step.only_steering),
            "missing": list(step.missing),
            "quality": dict(step.frame.quality),
            "commands": [vars(command) for command in self._commands.copy()],
            "blocks": [{"time_s": t, "reason": reason} for t, reason in self._vetoes.copy()],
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
