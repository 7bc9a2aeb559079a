"""Hands the engine's steps to an activity, without what has come too late or was overruled."""

from collections.abc import Callable, Collection
from dataclasses import replace

from bcihub.api import Command, now_s
from bcihub.engine.engine import Step
from bcihub.engine.rules import HUB
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.safety.actuator_thread import is_stale
from bcihub.session.activity import Activity


class Handover:
    """The last check between a decision and a game. Only for the main thread."""

    def __init__(
        self, operator: Operator, report: Callable[[str], None], actuators: Collection[str]
    ) -> None:
        self._operator = operator
        self._report = report
        self._actuators = actuators
        self._hint = ""

    def give(self, activity: Activity, step: Step, deadline_s: float) -> None:
        """Let `activity` hear one step, and give it each command that may still act."""
        if step.hint and step.hint != self._hint:
            self._operator.notify(step.hint)
        self._hint = step.hint
        activity.hear(step if self._may_count(step, deadline_s) else _silenced(step))
        for command in step.commands:
            if is_stale(command, deadline_s):
                # A device has had its own, and says so itself if that was late.
                if command.target not in (HUB, *self._actuators):
                    self._report("A command came too late, and was dropped.")
            elif not self._is_overruled(command):
                activity.command(command)
                if command.phase != "move":
                    self._operator.on_command(command)

    def _may_count(self, step: Step, deadline_s: float) -> bool:
        """Whether a step's intent is fresh, and neither an order nor a lapse keeps it back."""
        latches = (step.state.latches, self._operator.interlock.latches)
        silent = any(each.why_silent or each.lapse for each in latches)
        ordered = any(command.target == HUB for command in step.commands)
        return not (silent or ordered) and now_s() <= deadline_s

    def _is_overruled(self, command: Command) -> bool:
        """True if a person has stopped or paused since the engine decided on `command`."""
        always_passes = command.lets_go or command.target == HUB
        return self._operator.interlock.latches.held_by_coach and not always_passes


def without_unmapped(step: Step, profile: Profile) -> Step:
    """A further input that is mapped to nothing only watches, and must not pass for a command."""
    frame = step.frame
    for watching in (each.design.intents for each in profile.inputs if not each.routes):
        if frame.intent in watching:
            frame = replace(frame, intent=None)
        if frame.held in watching:
            frame = replace(frame, held=None)
    return step if frame is step.frame else replace(step, frame=frame)


def _silenced(step: Step) -> Step:
    return replace(step, frame=replace(step.frame, intent=None, held=None), selection_done=False)
