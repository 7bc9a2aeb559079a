"""Watches over a pilot who is alone, and tells someone when they have lost control."""

import math
from collections.abc import Callable

from bcihub.api import Command, Say
from bcihub.engine.engine import Step
from bcihub.profile.schema import AlarmSettings
from bcihub.runtime.control_loop import ControlLoop
from bcihub.runtime.operator import Operator
from bcihub.runtime.watchdog import SIGNAL_LOST
from bcihub.safety.receipts import GoodNews
from bcihub.session.window.speech import Voice

RING_EVERY_S = 8.0
#: A fault that is still there rings again this long after it was answered.
REMIND_AFTER_S = 600.0
# Good signal undoes this many times its length of trouble, so a link that keeps dropping rings too.
_RECOVERY = 2.0
_BELL_HZ = (988, 784, 988, 784, 988, 784)


def ring_bell(opens_sound: bool) -> None:
    """Sound the alarm's bell once. With `opens_sound`, also where no window has opened a card."""
    from bcihub.api import draw
    from bcihub.session.window.displays import open_sound

    if opens_sound:
        open_sound()
    draw.chime(*_BELL_HZ, note_s=0.3, volume=0.9)


class _Trouble:
    """How long one kind of trouble has lasted."""

    def __init__(self) -> None:
        self._lasted_s = 0.0
        self._muted_s = 0.0
        #: True while it has lasted long enough to ring for, whether or not it has rung.
        self.is_lasting = False

    def is_due(self, present: bool, elapsed_s: float, limit_s: float | None) -> bool:
        """Move on in time, and say whether to ring now."""
        if limit_s is None:
            return False
        change_s = elapsed_s if present else -_RECOVERY * elapsed_s
        self._lasted_s = min(limit_s, max(0.0, self._lasted_s + change_s))
        self._muted_s = self._muted_s - elapsed_s if self._lasted_s else 0.0
        self.is_lasting = self._lasted_s >= limit_s
        if not self.is_lasting or self._muted_s > 0:
            return False
        self._muted_s = REMIND_AFTER_S
        return True


class AlarmWatch:
    """Raises the alarm for a lasting fault, and makes any alarm heard. Only for the main thread."""

    def __init__(
        self, operator: Operator, loop: ControlLoop, voice: Voice, bell: Callable[[], None]
    ) -> None:
        self._operator = operator
        self._loop = loop
        self._voice = voice
        self._bell = bell
        self._lost, self._bad = _Trouble(), _Trouble()
        self._told: set[str] = set()
        self._rung_s = math.inf
        #: Whether a typed line can answer.
        self.hears_terminal = False

    def watch(self, elapsed_s: float, step: Step | None, settings: AlarmSettings) -> None:
        """Take one frame's newest step, which is None before the first sample."""
        latches = self._operator.interlock.latches
        # Whoever paused or stopped by hand is there, and may be taking the cap off.
        alone = not latches.held_by_coach
        lost = step is None or bool(latches.lapse) or step.frame.blocked == SIGNAL_LOST
        why = latches.lapse if latches.lapse not in (None, SIGNAL_LOST) else "the signal is lost"
        is_due = self._lost.is_due(alone and lost, elapsed_s, settings.lost_s)
        self._call("lost", why if self._lost.is_lasting else None, is_due)
        fault = _fault(step) if step and alone and not lost else None
        is_due = self._bad.is_due(fault is not None, elapsed_s, settings.bad_s)
        self._call("bad", fault if self._bad.is_lasting else None, is_due)

    def _call(self, cause: str, why: str | None, is_due: bool) -> None:
        """Ring if that is due. A call that is still unanswered says what is wrong by now."""
        alarm, words = self._operator.alarm, Say(f"Please come: {why}.")
        if why and (is_due or alarm.calls.get(cause, words) != words):
            alarm.ring(cause, words)

    def sound(self, elapsed_s: float, settings: AlarmSettings) -> None:
        """Announce each new call once, and ring and speak for as long as any is unanswered."""
        calls, loop = self._operator.alarm.calls, self._loop
        new = [call for cause, call in calls.items() if cause not in self._told]
        if self._told and not calls:
            loop.devices.drop_alerts()
            loop.report(GoodNews("The alarm has ended."), again=True)
        self._told = set(calls)
        for call in new:
            typed = " Type 'answer' to end it." if self.hears_terminal else ""
            loop.report(f"Alarm. {call.text}{typed}", again=True)
        if new and (alert := settings.send):
            self._alert(alert.actuator, alert.action)
        self._rung_s += elapsed_s
        if calls and (new or self._rung_s >= RING_EVERY_S):
            self._rung_s = 0.0
            self._bell()
            for call in calls.values():
                self._voice.say(call.text, call.language)

    def _alert(self, actuator: str, action: str) -> None:
        run = self._loop.run
        use = run.profile.actuators.get(actuator) if run else None
        if run and use and (found := use.make().action(action)):
            self._operator.interlock.alert(Command(run.time_s, actuator, found.name))


def _fault(step: Step) -> str | None:
    """What keeps the pilot from control, or makes them do without an electrode."""
    blocked = step.frame.blocked not in (None, step.state.why_silent)
    poor = [name for name, state in step.frame.quality.items() if state != "good"]
    if names := step.missing or (poor if blocked else ()):
        more = " and others" if len(names) > 3 else ""
        return f"check electrode {', '.join(names[:3])}{more}"
    return step.frame.blocked if blocked else None
