"""Watches the electrodes, with no model and no recording."""

import queue
import time
from collections import Counter, deque
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from bcihub.api import Array, StreamInfo, now_s
from bcihub.dsp import FilterBank
from bcihub.engine.engine import Engine
from bcihub.engine.rules import Rules
from bcihub.model.channels import chosen_channels
from bcihub.profile import Profile
from bcihub.runtime.awake import kept_awake
from bcihub.runtime.connection import Arrival
from bcihub.runtime.operator import Operator
from bcihub.runtime.source import LiveSource
from bcihub.safety.signals import quit_on_signals
from bcihub.session.activities.signal_tests import SignalTests
from bcihub.session.context import driver_of

_EVERY_S = 0.25
# A state is the commonest of the last second and a half, so that one blink is not "noisy".
_STEPS_KEPT = 15
# Some headsets send their samples in bursts, so a shorter quiet is no loss.
_LOST_AFTER_S = 1.5
_TRACE_S = 5.0
_TRACE_BAND_HZ = (1.0, 40.0)
_TRACE_RATE_HZ = 100
_TRACE_CHANNELS = 64


class _Traces:
    """The last few seconds of each channel, filtered as an EEG is for the eye."""

    def __init__(self, info: StreamInfo) -> None:
        self._info = info
        self._filters = FilterBank([_TRACE_BAND_HZ], info.rate_hz, order=2)
        self._last = np.zeros((len(info.channels), 1))
        self._kept = np.zeros((len(info.channels), round(_TRACE_S * info.rate_hz)))

    def add(self, samples: Array) -> Array:
        """Take samples. Gives them back with each lost value as the last one that was known."""
        whole = np.hstack((self._last, samples))
        known = np.where(np.abs(whole) < 1e9, np.arange(whole.shape[1]), 0)
        whole = np.take_along_axis(whole, np.maximum.accumulate(known, axis=1), axis=1)
        self._last, whole = whole[:, -1:], whole[:, 1:]
        joined = np.hstack((self._kept, self._filters.apply(whole)[0]))
        self._kept = joined[:, -self._kept.shape[1] :]
        return whole

    def by_channel(self) -> dict[str, list[float]]:
        """Each channel's trace in µV."""
        every = max(1, round(self._info.rate_hz / _TRACE_RATE_HZ))
        rows = self._kept[:_TRACE_CHANNELS, ::every].round(1).tolist()
        return dict(zip(self._info.channels, rows, strict=False))


def watch_signal(
    profile: Profile, operator: Operator, seconds: float | None, tests: SignalTests | None = None
) -> Generator[dict[str, Any], None, None]:
    """The state of each electrode, a few times a second.

    With `tests`, it keeps to the electrodes that the profile uses, and adds traces and the tests.
    """
    arrivals: queue.SimpleQueue[Arrival] = queue.SimpleQueue()
    source = LiveSource(driver_of(profile), profile.settings.signal, arrivals.put, operator.notify)
    recent: deque[Mapping[str, str]] = deque(maxlen=_STEPS_KEPT)
    with quit_on_signals(operator.interlock), kept_awake(), closing(source):
        info = source.open()
        engine = Engine(info, Rules(), None)
        shown = _in_use(profile, info) if tests else info.channels
        rows = [info.channels.index(name) for name in shown]
        traces = _Traces(replace(info, channels=shown))
        source.start()
        heard_s = now_s()
        until_s = heard_s + (seconds or float("inf"))
        while now_s() < until_s and not (operator.quitting or source.ended.is_set()):
            time.sleep(_EVERY_S)
            operator.speak_up()
            while not arrivals.empty():
                arrival = arrivals.get()
                heard_s = now_s() if arrival.times_s.size else heard_s
                recent += (s.frame.quality for s in engine.feed(arrival.samples, arrival.times_s))
                if tests:
                    tests.feed(shown, info.rate_hz, traces.add(arrival.samples[rows]))
            flowing = now_s() - heard_s < _LOST_AFTER_S
            if tests and not flowing:
                tests.break_off()
            if not recent:
                continue
            channels = [
                {"name": name, "state": _commonest(recent, name) if flowing else "no signal"}
                for name in shown
            ]
            seen = {"rate_hz": info.rate_hz, "flowing": flowing, "channels": channels}
            if tests:
                seen |= {"time_s": heard_s, "trace_s": _TRACE_S, "traces": traces.by_channel()}
                seen["tests"] = tests.state()
            yield seen


def _in_use(profile: Profile, info: StreamInfo) -> tuple[str, ...]:
    used = {n for e in profile.every_input for n in chosen_channels(e, info.channels, "the source")}
    return tuple(name for name in info.channels if name in used)


def _commonest(recent: Iterable[Mapping[str, str]], channel: str) -> str:
    return Counter(each[channel] for each in recent).most_common(1)[0][0]
