"""Records cued trials, and trains on them."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bcihub.api import Choice, Design, Game, UserError
from bcihub.engine.engine import Step
from bcihub.engine.markers import REST, rest_cue
from bcihub.model.channels import chosen_channels
from bcihub.model.model import Model
from bcihub.model.model_file import check_destination
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.activities.calibration_parts import Part
from bcihub.session.activities.calibration_plan import Plan, whole_plan
from bcihub.session.activity import Activity
from bcihub.session.choices import spoken
from bcihub.session.context import SessionContext, open_context
from bcihub.session.games import seed_or_random
from bcihub.session.presenter import Presenter
from bcihub.session.session import Session, open_session
from bcihub.session.window.electrodes import explained
from bcihub.training.fitting import train
from bcihub.training.outcome import in_words, outcome
from bcihub.training.progress import Progress, unreported

if TYPE_CHECKING:
    import pygame

_GOOD_FOR_S = 2.0
_CHECK_S = 15.0
_USABLE = ("good", "mains")
# So that a simulated pilot never meets its calibration's noise again in a game.
_SEED_OFFSET = 10**9
#: How long the result stays in the window.
SHOW_OUTCOME_S = 20.0
#: The trials that have a part before them, to get ready in.
_LED_UP_TO = ("trial", "rounds", "outcome")
#: How long the arrow that is meant shows. A gap follows, so that every outcome is a new picture.
_EXPECT_S = 1.0


def calibrate(
    profile: Profile,
    operator: Operator,
    *,
    headless: bool = False,
    fullscreen: bool = False,
    seed: int | None = None,
    save_to: Path | None = None,
    progress: Progress = unreported,
) -> dict[str, Any]:
    """Record cued trials and train, and give the document that `bcihub calibrate` prints.

    Raises UserError if it is broken off or cannot be trained on. The trials are kept.
    """
    if save_to:
        check_destination(save_to)
    seed = calibration_seed(seed)
    with open_context(profile, operator, headless, fullscreen) as context:
        plan = whole_plan(profile, seed, briefed=context.window is not None)
        recording, complete = record(context, plan, seed, progress)
        if not complete:
            raise UserError(
                f"The calibration was broken off. Its trials are kept in {recording}.",
                "Train on them, alone or with other recordings: "
                f'bcihub train "{profile.path}" "{recording}"',
            )
        try:
            model = learn(context, [recording], save_to, progress)
        except UserError as error:
            remedy = f"{error.remedy} The trials are kept in {recording}."
            raise UserError(error.cause, remedy) from None
        document = outcome(profile, model) | {"recording": str(recording)}
        operator.headline, operator.progress = "Calibration finished", None
        context.show_message("How it went", in_words(document), SHOW_OUTCOME_S)
    return document


def calibration_seed(seed: int | None) -> int:
    """The seed for a calibration, given the one that was asked for, if any."""
    return _SEED_OFFSET + seed_or_random(seed)


def learn(
    context: SessionContext, recordings: Sequence[Path], save_to: Path | None, progress: Progress
) -> Model:
    """Train, and show the pilot and the coach how far it has come. Raises UserError."""

    def show_progress(share: float, doing: str) -> None:
        context.operator.headline, context.operator.progress = "Training", share
        progress(share, doing)
        if context.window:
            context.window.show_message("Well done", [f"Learning from your trials: {share:.0%}"])

    return train(context.profile, recordings, save_to, show_progress)


def record(
    context: SessionContext,
    plan: Plan,
    seed: int,
    progress: Progress,
    began: Callable[[Path], None] = lambda recording: None,
) -> tuple[Path, bool]:
    """Go through a plan. Gives the recording, which `began` gets first, and whether it is whole."""
    profile = context.profile
    with open_session(context, with_actuators=False) as session:
        activity = Calibrating(session, plan)
        info = session.prepare(seed, activity)
        for each in profile.every_input:
            activity.channels |= dict.fromkeys(chosen_channels(each, info.channels, "the source"))
        run = session.begin("calibration", None, decode=False)
        began(run.path)
        with closing(activity):
            session.carry_out(activity, progress)
    return run.path, activity.done


class Calibrating(Activity):
    """A calibration under way: the signal check, then the parts of its plan."""

    feedback = False

    def __init__(self, session: Session, plan: Plan) -> None:
        self._session = session
        self._plan = plan
        self._parts = parts = plan.parts
        self.actions = plan.actions
        #: The electrodes to check, once the source is open.
        self.channels: dict[str, None] = {}
        self._game: Game | None = None
        self._index = -1
        self._spent_s = self._good_s = 0.0
        self._interrupted = False
        self._trials = [i for i, part in enumerate(parts) if part.kind in (*_LED_UP_TO, "game")]
        self.headline = "Checking the signal"
        self.progress = 0.0

    @property
    def _design(self) -> Design:
        return self._session.profile.every_input[self.input].design

    @property
    def _presenter(self) -> Presenter | None:
        return self._session.stimuli.presenters.get(self.input)

    def advance(self, elapsed_s: float, step: Step) -> None:
        self._spent_s += elapsed_s
        if self._index < 0:
            self._check_signal(elapsed_s, step)
            return
        if step.halted and step.state.phase != "waiting":
            self._interrupted, self.stimulating = True, False
            self.cue = self.aim = self.briefing = None
            return
        self._name_dead_electrodes(step)
        part = self._parts[self._index]
        interrupted, self._interrupted = self._interrupted, False
        if interrupted and part.kind != "game":
            # A trial that was broken off is done again, from the part that leads up to it.
            self._enter(self._index - (part.kind in _LED_UP_TO))
        elif self._part_is_over(part, elapsed_s):
            self._enter(self._index + 1)
        if not self.done:
            self._ask(self._parts[self._index])

    def choices(self) -> Sequence[Choice]:
        return self._plan.choices[self.input]

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        from bcihub.session.window import cues

        if self._index < 0:
            cues.signal_check(surface, self._quality(step))
        elif self._game:
            self._game.draw(surface)
        else:
            part = self._parts[min(self._index, len(self._parts) - 1)]
            if part.kind == "break":
                cues.take_a_break(surface, part.seconds - self._spent_s)
            elif part.kind == "briefing" or (part.kind == "expect" and self._spent_s > _EXPECT_S):
                cues.cue(surface, None, "", False, None)
            elif part.kind in ("expect", "outcome") and part.cue:
                cues.outcome(surface, part.cue, is_taken=part.kind == "outcome")
            elif cue_game := self._plan.cue_games.get(self.input):
                cue_game.game.draw(surface)
            else:
                crowded = not self._design.intents
                target = self._on_screen(part.cue)
                name = REST if part.cue and part.cue == self._design.idle else part.cue
                cues.cue(surface, name, self._instruction(part), crowded, target)

    def close(self) -> None:
        self._close_game()
        for each in self._plan.cue_games.values():
            each.close()

    def _close_game(self) -> None:
        if self._game:
            self._game.close()
            self._game = None

    def _quality(self, step: Step) -> dict[str, str]:
        return {name: step.frame.quality.get(name, "good") for name in self.channels}

    def _name_dead_electrodes(self, step: Step) -> None:
        for name in self.channels:
            if (state := step.frame.quality.get(name)) in ("flat", "railed"):
                self._session.loop.report(
                    f"Electrode {name} is {explained(state)}. Pause, and check it."
                )

    def _check_signal(self, elapsed_s: float, step: Step) -> None:
        quality = self._quality(step)
        poor = [
            f"{n} is {explained(state)}" for n, state in quality.items() if state not in _USABLE
        ]
        flowing = step.frame.blocked == step.state.why_silent
        self._good_s = self._good_s + elapsed_s if flowing and not poor else 0.0
        if self._good_s < _GOOD_FOR_S and self._spent_s < _CHECK_S:
            return
        if not flowing or len(poor) > len(quality) / 2:
            raise UserError(
                f"The signal is too poor to calibrate: {', '.join(poor) or step.frame.blocked}.",
                "See what each electrode needs with 'bcihub monitor'.",
            )
        if poor:
            self._session.loop.report(f"Going on, although {', '.join(poor)}.")
        if humming := [name for name, state in quality.items() if state == "mains"]:
            self._session.loop.report(f"There is strong mains hum on {', '.join(humming)}.")
        self._session.loop.order("go")
        self._enter(0)

    def _part_is_over(self, part: Part, elapsed_s: float) -> bool:
        presenter, operator = self._presenter, self._session.operator
        if self._game:
            self._game.advance(elapsed_s, {})
            return self._game.over
        if part.kind == "play":
            so_far = self._parts[: self._index + 1]
            return self._plan.cue_games[self.input].play_to(so_far.count(part), elapsed_s)
        if part.kind == "rounds" and presenter:
            # The time counts from the last stimulus, which needs its whole window too.
            if not presenter.exhausted:
                self._spent_s = 0.0
            return self._spent_s > self._design.window_s + 0.2
        skipped = part.kind in ("break", "briefing") and operator.asked_for_next
        return skipped or self._spent_s >= part.seconds

    def _enter(self, index: int) -> None:
        self._close_game()
        self._index, self._spent_s = index, 0.0
        self.progress = index / len(self._parts)
        self.done = index == len(self._parts)
        if self.done:
            self.cue = self.aim = None
            return
        session, part = self._session, self._parts[index]
        session.operator.asked_for_next, self.input = False, part.input
        cue_game = self._plan.cue_games.get(self.input)
        self.needs_tiles = not (cue_game and cue_game.draws_choices)
        finished = sum(i < index for i in self._trials)
        self.headline = f"{self._plan.title}: {finished + 1} of {len(self._trials)}"
        if part.kind == "game" and self._plan.new_game:
            self._game = self._plan.new_game(index)
        if part.kind == "outcome":
            session.show_outcome(is_wrong=part.cue != self._parts[index - 1].cue)
        if part.kind == "rounds" and self._presenter:
            self._presenter.allow_rounds(self._design.trial_rounds)
        if self._plan.aloud or (self._presenter and not self._presenter.stimulator.visual):
            self._cue_without_eyes(part)

    def _cue_without_eyes(self, part: Part) -> None:
        session = self._session
        if part.kind == "break":
            session.voice.say("Take a break")
        elif part.kind == "briefing":
            session.voice.say(" ".join(self._plan.briefings[part.input].lines))
        elif part.kind == "trial" and part.cue:
            resting = part.cue in (self._design.idle, rest_cue(self._design))
            session.voice.say("Rest" if resting and self._design.switch else spoken(part.cue))
        elif part.kind == "ready" and self.cue:
            session.voice.say("Stop")
        elif part.kind == "announce" and self._presenter and part.cue:
            session.voice.say(spoken(part.cue))
            if part.cue != rest_cue(self._design):
                self._presenter.play_sample(part.cue)

    def _ask(self, part: Part) -> None:
        self.briefing = self._plan.briefings[part.input] if part.kind == "briefing" else None
        self.briefing_left_s = part.seconds - self._spent_s
        self.cue = part.cue if part.kind in ("trial", "rounds") else None
        if self._game:
            self.cue = self._plan.cue_of.get(self._game.wanted() or "")
        self.aim = None if self.cue == rest_cue(self._design) else self.cue
        self.pointed = part.cue if part.kind in ("trial", "announce") else None
        self.stimulating = part.kind in self._plan.planners[self.input].stimulated

    def _instruction(self, part: Part) -> str:
        if part.cue is None:
            return ""
        if part.cue in self._design.instructions:
            return self._design.instructions[part.cue]
        if part.cue == rest_cue(self._design):
            return "Rest, and do nothing"
        if self._presenter is None or part.cue == self._design.idle:
            return spoken(part.cue).capitalize()
        target = self._on_screen(part.cue)
        name = target.label if target else spoken(part.cue)
        return f"{self._plan.planners[self.input].instruction}: {name}"

    def _on_screen(self, cue: str | None) -> Choice | None:
        presenter = self._presenter
        shown = self.choices() if presenter and presenter.stimulator.visual else ()
        return next((choice for choice in shown if choice.name == cue), None)
