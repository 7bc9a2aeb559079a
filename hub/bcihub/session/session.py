"""The main loop. It joins a source, the engine, stimuli and the window, one frame at a time."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from threadpoolctl import threadpool_limits

from bcihub.api import Marker, Paradigm, Pilot, Stimulus, StreamInfo, now_s
from bcihub.engine import markers
from bcihub.engine.engine import Step
from bcihub.engine.events import NewChoices, OutcomeShown, Presented
from bcihub.model.lookup import model_for_signal
from bcihub.model.model import Model
from bcihub.profile import Profile
from bcihub.runtime.control_loop import ControlLoop
from bcihub.runtime.operator import Operator
from bcihub.runtime.reloading import Reloader
from bcihub.runtime.run import Run
from bcihub.runtime.source import LiveSource, PilotSource
from bcihub.runtime.studying import Studying
from bcihub.safety.placement import unguarded
from bcihub.session import cautions
from bcihub.session.activity import Activity
from bcihub.session.alarm_watch import AlarmWatch, ring_bell
from bcihub.session.choices import spoken
from bcihub.session.context import SessionContext
from bcihub.session.handover import Handover, without_unmapped
from bcihub.session.stand_ins.prompter import Prompter, design_to_perform
from bcihub.session.stimuli import Stimuli
from bcihub.session.stops import announce_stops
from bcihub.session.window.scene import Scene
from bcihub.session.window.speech import Voice
from bcihub.training.progress import Progress

_VIRTUAL_TICK_S = 0.05
_IDLE_TICK_S = 0.05
_BUSY_TICK_S = 0.005
# Python's default lets a drawing thread keep the control thread waiting for 5 ms at a time.
_SWITCH_INTERVAL_S = 0.0003


class Session:
    """A source, a control loop, stimuli and a window, joined for one run after another.

    Make one with `open_session`. Without `with_actuators`, no device is opened or driven.
    """

    def __init__(self, context: SessionContext, with_actuators: bool) -> None:
        profile = context.profile
        self.context = context
        self.operator: Operator = context.operator
        self.interlock = self.operator.interlock
        #: Unopened, and only asked for their actions. Those that are driven belong to the loop.
        self.actuators = {name: each.make() for name, each in profile.actuators.items()}
        driven = profile.actuators if with_actuators else {}
        self.loop = ControlLoop(driven, unguarded(profile), self.operator, context.virtual)
        self.reloader = Reloader(profile, self.loop)
        self.voice = Voice(muted=context.virtual)
        self.source: PilotSource | LiveSource
        self._prompter: Prompter | None = None
        if isinstance(context.driver, Pilot):
            self.source = PilotSource(context.driver, design_to_perform(profile), self.loop.put)
            self._prompter = Prompter(self.source, profile)
        else:
            signal = profile.settings.signal
            self.source = LiveSource(context.driver, signal, self.loop.put, self.loop.report)
        self.stimuli = Stimuli(profile, context.player != "pilot", self._began)
        self._info: StreamInfo | None = None
        self.alarm_watch = AlarmWatch(self.operator, self.loop, self.voice, self._ring)
        self._handover = Handover(self.operator, self.loop.report, self.actuators)
        self._step: Step | None = None
        self._announced: NewChoices | None = None
        self.time_s = self._start_s = 0.0

    @property
    def profile(self) -> Profile:
        return self.reloader.profile

    @property
    def ending(self) -> bool:
        """True once someone has quit, or the source has ended for good."""
        ended = isinstance(self.source, LiveSource) and self.source.ended.is_set()
        return ended or self.operator.quitting

    def prepare(self, seed: int, activity: Activity) -> StreamInfo:
        """Get the stimulators and the source ready, so that what is absent shows before a run."""
        if self._info is None:
            self._show_getting_ready()
        for number, presenter in self.stimuli.presenters.items():
            choices = self.stimuli.choices(number, activity)
            presenter.open(choices)
            if self._info is None:
                paradigm = self.profile.every_input[number].paradigm.make()
                self.context.check_stimuli(presenter.stimulator, paradigm, choices)
            presenter.reset(seed)
        if isinstance(self.source, PilotSource):
            self._info = self.source.prepare(seed)
        elif self._info is None:
            self._info = self.source.open()
        return self._info

    def begin(
        self,
        activity: str,
        model: Model | None,
        decode: bool = True,
        studying: Studying | None = None,
    ) -> Run:
        """Start a run and its recording. Without `decode` it only watches the signal."""
        assert self._info
        if decode:
            model = model_for_signal(model, self.profile, self._info, "the source")
            devices = self.loop.devices.names
            for text in cautions.about_the_model(model, self.profile, self._info, devices):
                self.operator.notify(text)
        run = Run(self.profile, self._info, model, activity, self.loop.report, studying)
        self.loop.begin(run)
        self._announced = None
        self._start_clock()
        if isinstance(self.source, LiveSource):
            self.source.start()
        return run

    def carry_out(
        self, activity: Activity, progress: Progress | None = None, goes_on: bool = False
    ) -> None:
        """Loop until the activity is done, someone quits or the source ends.

        With `goes_on`, it follows another activity of the same run, on the same clock.
        """
        if not goes_on:
            self._start_clock()
        try:
            self._loop_through(activity, progress)
        finally:
            self.interlock.rest()

    def show_outcome(self, is_wrong: bool | None) -> None:
        """Say that this frame shows a selection's outcome, for the input that judges them."""
        self.loop.put(Marker(self.time_s, markers.outcome_text(is_wrong)))
        self.loop.put(OutcomeShown(onset_s=self.time_s))
        if self._prompter:
            self._prompter.show_outcome(bool(is_wrong), self.time_s)

    def _start_clock(self) -> None:
        self._step = None
        self.time_s = self._start_s = 0.0 if self.context.virtual else now_s()
        if self.context.window:
            self.context.window.pacer.restart()

    def _loop_through(self, activity: Activity, progress: Progress | None) -> None:
        cue: str | None = None
        while not activity.done and not self.ending:
            elapsed_s = self._tick()
            self._step = step = self._take_steps(activity) or self._step
            if activity.unattended:
                self.alarm_watch.watch(elapsed_s, step, self.profile.settings.alarm)
            self.alarm_watch.sound(elapsed_s, self.profile.settings.alarm)
            if step is None:
                self._show_getting_ready()
                continue
            activity.advance(elapsed_s, step)
            if activity.selects:
                self._announce_choices(activity)
            if activity.cue != cue:
                cue = activity.cue
                self.loop.put(Marker(self.time_s, markers.CUE + cue if cue else markers.CUE_END))
            if self._prompter:
                self._prompter.intend(activity.aim, self.time_s)
            self._show(activity, step)
            if progress and activity.progress is not None:
                progress(activity.progress, f"{activity.headline}  {spoken(activity.cue or '')}")
        if cue:
            self.loop.put(Marker(self.time_s, markers.CUE_END))
        self.stimuli.stop()
        self._warn_of_late_frames()
        self.loop.settle()

    def _announce_choices(self, activity: Activity) -> None:
        weights = {choice.name: choice.weight for choice in activity.choices()}
        uneven = len(set(weights.values())) > 1
        offered = NewChoices(names=tuple(weights), weights=weights if uneven else {})
        if offered != self._announced:
            self._announced = offered
            self.loop.put(offered)

    def _ring(self) -> None:
        if not self.context.virtual:
            # A stimulator may be using the sound card to drive tactors.
            ring_bell(opens_sound=not (self.context.window or self.stimuli.presenters))

    def _show_getting_ready(self) -> None:
        if self.context.window:
            hint = "A: answer the alarm" if self.operator.alarm.calls else ""
            self.context.window.show_message("Get ready", ["Waiting for the signal."], hint)

    def _warn_of_late_frames(self) -> None:
        window, seconds = self.context.window, self.time_s - self._start_s
        if window and self.stimuli.visual and (text := cautions.late_frames(window.pacer, seconds)):
            self.loop.report(text)

    def _tick(self) -> float:
        before_s = self.time_s
        if self.context.virtual:
            due_s = self.stimuli.next_due_s
            if self.interlock.latches.held_by_coach:
                # To wait for a person at full speed would only fill the disk.
                time.sleep(_VIRTUAL_TICK_S)
            self.time_s = min(before_s + _VIRTUAL_TICK_S, max(due_s, before_s + 1e-3))
        else:
            if self.context.window is None:
                time.sleep(_BUSY_TICK_S if self.stimuli.presenters else _IDLE_TICK_S)
            self.time_s = now_s()
        if self.context.window is None:
            self.interlock.beat("window", now_s())
        if isinstance(self.source, PilotSource):
            self.source.advance(self.time_s)
        self.loop.settle()
        self.operator.speak_up()
        return self.time_s - before_s

    def _take_steps(self, activity: Activity) -> Step | None:
        """Pass on what was decided. Returns the newest step, with any intent that just fired."""
        newest, fired = None, None
        for step, deadline_s in self.loop.take():
            newest = without_unmapped(step, self.profile)
            fired = newest.frame.intent or fired
            if newest.selection_done:
                self.stimuli.end_selection(self.time_s)
            self._handover.give(activity, newest, deadline_s)
        if newest is None or fired is None:
            return newest
        if self.stimuli.presenters and not (self.stimuli.visual or activity.dark):
            labels = {choice.name: choice.label for choice in activity.choices()}
            self.voice.say(labels.get(fired) or spoken(fired))
        return replace(newest, frame=replace(newest.frame, intent=fired))

    def _show(self, activity: Activity, step: Step) -> None:
        self.operator.headline, self.operator.progress = activity.headline, activity.progress
        window, time_s, slack_s = self.context.window, self.time_s, 1e-6
        if window and self.stimuli.visual:
            time_s, slack_s = window.pacer.next_flip_s(), window.pacer.period_s / 2
        state = replace(step.state, latches=self.interlock.latches)
        shown = self.stimuli.update(activity, self.profile, state, time_s, slack_s)
        if step.state.phase == "menu" and step.frame.blocked == step.state.why_silent:
            # No command goes out, but the menu is listening.
            step = replace(step, frame=replace(step.frame, blocked=state.latches.why_silent))
        if window:
            routes = (r for r in self.profile.routes if r.to_hub and r.mode == step.state.mode)
            gestures = {r.action: spoken(r.wording) for r in routes if activity.feedback}
            further = [name for each in self.profile.inputs for name in each.design.intents]
            model = self.loop.run.model if self.loop.run else None
            badge = cautions.badge(self.context.player, self.profile, self._info, model)
            scene = Scene(activity, step, self.operator, badge, shown, gestures, time_s, further)
            time_s = window.show(scene)
        self.stimuli.flipped(time_s)

    def _began(self, paradigm: Paradigm, passed_on: bool, stimulus: Stimulus) -> None:
        if passed_on:
            self.loop.put(Presented(stimulus=stimulus))
        if self._prompter:
            self._prompter.present(paradigm, stimulus)


@contextmanager
def open_session(context: SessionContext, with_actuators: bool = True) -> Iterator[Session]:
    """Open the devices, and offer a stop. Raises UserError if a device cannot be opened.

    However the session ends, the devices go safe first and the recording is closed.
    """
    session = Session(context, with_actuators)
    with ExitStack() as stack:
        stack.callback(context.operator.speak_up)
        stack.enter_context(threadpool_limits(1))
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        stack.callback(session.source.close)
        stack.callback(session.stimuli.close)
        if context.window:
            stack.callback(context.window.forget_checks)
        stack.callback(session.loop.close)
        stack.callback(session.reloader.close)
        session.loop.open(threads=not context.virtual)
        session.alarm_watch.hears_terminal = announce_stops(context, session.loop.devices.names)
        session.reloader.start()
        yield session
