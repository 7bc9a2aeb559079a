"""The worker's jobs with a headset: checks, calibrations, games, screenings and plans."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bcihub.api import UserError, now_s
from bcihub.coach.facts import facts_of
from bcihub.coach.file_jobs import Done, training_in_words
from bcihub.coach.jobs import Job
from bcihub.coach.plan import PlanStep
from bcihub.model.lookup import find_model
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.runtime.source import LiveSource
from bcihub.session.activities import calibrate, control, monitor, play, screening
from bcihub.session.activities.signal_tests import SignalTests
from bcihub.session.context import driver_of, open_context
from bcihub.store.recordings import recordings_named

# In a plan, the check ends by itself once every electrode has been good for this long.
_GOOD_FOR_S = 3.0
_WAIT_S = 0.05


@dataclass(frozen=True)
class LiveJobs:
    """What a job or a step of a plan can do, under one operator. Each method raises UserError."""

    profile: Profile
    job: Job
    operator: Operator
    #: True if a stand-in plays with no window, and so at full speed.
    quick: bool
    tests: SignalTests
    #: Takes what the electrode check sees, a few times a second.
    show: Callable[[dict[str, Any]], None]

    def carry_out(self) -> Done:
        """Do the job."""
        by_name: dict[str, Callable[[], Done]] = {
            "monitor": self.check,
            "channels": self.channels,
            "calibrate": self.calibrate,
            "play": lambda: self.play(self.job.game),
            "control": self.control,
            "screen": self.screen,
        }
        return by_name[self.job.activity]()

    def take(self, step: PlanStep) -> Done:
        """Do one step of a plan, which ends by itself."""
        if step.plays:
            options = step.game_options(self.profile.game(step.game).plugin)
            return self.play(step.game, step.runs, options)
        if step.kind == "break":
            return self.rest(60 * step.minutes)
        return self.check(until_good=True) if step.kind == "check" else self.calibrate()

    def check(self, until_good: bool = False) -> Done:
        states: dict[str, str] = {}
        poor_s = now_s()
        watching = monitor.watch_signal(self.profile, self.operator, None, self.tests)
        with closing(watching):
            for seen in watching:
                self.operator.headline = "Checking the electrodes"
                self.show(seen)
                states = {each["name"]: each["state"] for each in seen["channels"]}
                if set(states.values()) != {"good"} or self.tests.running:
                    poor_s = now_s()
                if until_good and now_s() - poor_s > _GOOD_FOR_S:
                    return {"channels": states}, [f"All {len(states)} electrodes were good."]
        if not self.operator.quitting:
            raise UserError("The signal has ended.", "Start the headset's program again.")
        return {"channels": states}, []

    def channels(self) -> Done:
        """The source's channels under its own names, whatever the profile calls them."""
        self.operator.headline = "Reading the headset's channels"
        signal = self.profile.settings.signal.model_copy(update={"labels": ()})
        source = LiveSource(driver_of(self.profile), signal, lambda _: None, self.operator.notify)
        with closing(source):
            info = source.open()
        return {"channels": info.channels}, []

    def calibrate(self) -> Done:
        result = calibrate.calibrate(self.profile, self.operator, **self._shared())
        return result, training_in_words(result) + self._losses(result["recording"])

    def play(
        self, game: str, runs: int | None = None, options: Mapping[str, Any] | None = None
    ) -> Done:
        profile, job = self.profile, self.job
        profile = profile.uncalibrated() if job.uncalibrated else profile
        model = None if job.uncalibrated else find_model(profile, None, self.operator.warn)
        result = play.play(
            profile,
            game,
            model,
            self.operator,
            # Outside a plan, a game always has its window.
            headless=self.quick and runs is not None,
            fullscreen=job.fullscreen,
            seed=job.seed,
            runs=runs,
            learn=job.learn,
            game_options=options,
        )
        losses = [text for run in result["runs"] for text in self._losses(run["recording"])]
        return result, _games_in_words(result) + losses

    def control(self) -> Done:
        profile, job = self.profile, self.job
        model = find_model(profile, None, self.operator.warn)
        shared: dict[str, Any] = {"fullscreen": job.fullscreen, "seed": job.seed}
        result = control.control(profile, model, self.operator, window=not job.headless, **shared)
        given = f"Commands given: {len(result['commands'])}."
        return result, [given, *self._losses(result["recording"])]

    def screen(self) -> Done:
        ways = self.job.ways
        result = screening.screen(
            self.profile, self.operator, only=ways, again=ways, **self._shared()
        )
        return result, result["summary"]

    def rest(self, seconds: float) -> Done:
        """A break, with the time that is left in the pilot's window. It waits while halted."""
        operator, left_s = self.operator, seconds
        with open_context(
            _unlit(self.profile), operator, self.quick, self.job.fullscreen
        ) as context:
            while left_s > 0 and not (operator.quitting or operator.asked_for_next):
                began_s, clock = now_s(), "{}:{:02}".format(*divmod(math.ceil(left_s), 60))
                operator.headline, operator.progress = f"Break: {clock}", 1 - left_s / seconds
                if context.window:
                    context.window.show_message("Take a break", [clock], "Enter: go on now")
                time.sleep(_WAIT_S)
                if not operator.interlock.latches.held_by_coach:
                    left_s -= now_s() - began_s
        return {}, []

    def _shared(self) -> dict[str, Any]:
        job = self.job
        shared = {"headless": job.headless, "fullscreen": job.fullscreen, "seed": job.seed}
        return shared | {"progress": self._quit_if_halted} if self.quick else shared

    def _quit_if_halted(self, share: float, doing: str) -> None:
        """Waiting at full speed would only fill the disk, so a halt ends a quick calibration."""
        if self.operator.interlock.latches.held_by_coach:
            self.operator.order("quit")

    def _losses(self, recording: str) -> list[str]:
        try:
            (stored,) = recordings_named(self.profile.folder, [Path(recording).name])
        except UserError:
            # The disk was full, which has been said.
            return []
        count = len(facts_of(self.profile, stored).losses)
        return [f"The signal was lost {count} time{'s' * (count > 1)}."] if count else []


def _unlit(profile: Profile) -> Profile:
    """The profile without its stimuli, for a window that shows none."""
    return replace(profile, stimulator=None, inputs=())


def _ending(run: dict[str, Any]) -> str:
    if run.get("free_use"):
        return "Used for"
    if run.get("outcome"):
        return f"{str(run['outcome']).capitalize()} after"
    return "Finished in" if run["finished"] else "Not finished after"


def _games_in_words(result: dict[str, Any]) -> list[str]:
    who = " (simulated pilot)" if result["simulated"] else ""
    who += "" if all(run["brain_only"] for run in result["runs"]) else ", not brain-only"
    lines = [f"{_ending(run)} {run['time_s']:.1f} s{who}." for run in result["runs"]]
    if result["baselines"] and any(run["finished"] for run in result["runs"]):
        lines.append(f"With no brain control it takes {min(result['baselines'].values()):.0f} s.")
    if learning := result.get("learning"):
        lines.append(learning["message"])
    return lines
