"""A calibration under way: the signal check, then the parts of its plan."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from bcihub.api import Choice, Game, UserError
from bcihub.engine.engine import Step
from bcihub.markers import rest_cue
from bcihub.session.activity import Activity
from bcihub.session.calibration_plan import Part
from bcihub.session.choices import spoken
from bcihub.session.session import Session

if TYPE_CHECKING:
    import pygame

_GOOD_FOR_S = 2.0
_CHECK_S = 15.0
_USABLE = ("good", "mains")


class Calibrating(Activity):
    """With game cues, `new_game` starts a game and `cue_of` names the cue for each action."""

    feedback = False

    def __init__(
        self,
        session: Session,
        parts: Sequence[Part],
        choices: Sequence[Choice],
        channels: Sequence[str],
        new_game: Callable[[int], Game] | None,
        cue_of: Mapping[str, str],
    ) -> None:
        self._session = session
        self._design = session.profile.design
        self._parts = parts
        self._choices = choices
        self._channels = channels
        self._new_game = new_game
        self._cue_of = cue_of
        self._game: Game | None = None
        self._index = -1
        self._spent_s = self._good_s = 0.0
        self._interrupted = False
        self._trials = [
            i for i, part in enumerate(parts) if part.kind in ("trial", "rounds", "game")
        ]
        self.headline = "Checking the signal"
        self.progress = 0.0

    def advance(self, elapsed_s: float, step: Step) -> None:
        self._spent_s += elapsed_s
        if self._index < 0:
            self._check_signal(elapsed_s, step)
            return
        if step.halted and step.state.phase != "waiting":
            self._interrupted, self.stimulating = True, False
            self.cue = self.aim = None
            return
        self._name_dead_electrodes(step)
        part = self._parts[self._index]
        interrupted, self._interrupted = self._interrupted, False
        if interrupted and part.kind != "game":
            # A trial that was broken off is done again, from the part that leads up to it.
            self._enter(self._index - (part.kind in ("trial", "rounds")))
        elif self._part_is_over(part, elapsed_s):
            self._enter(self._index + 1)
        if not self.done:
            self._ask(self._parts[self._index])

    def choices(self) -> Sequence[Choice]:
        return self._choices

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        from bcihub.stage import cues

        if self._index < 0:
            cues.signal_check(surface, self._quality(step))
        elif self._game:
            self._game.draw(surface)
        else:
            part = self._parts[min(self._index, len(self._parts) - 1)]
            if part.kind == "break":
                cues.take_a_break(surface, part.seconds - self._spent_s)
            else:
                crowded = not self._design.intents
                target = self._on_screen(part.cue)
                cues.cue(surface, part.cue, self._instruction(part), crowded, target)

    def close(self) -> None:
        if self._game:
            self._game.close()
            self._game = None

    def _quality(self, step: Step) -> dict[str, str]:
        return {name: step.frame.quality.get(name, "good") for name in self._channels}

    def _name_dead_electrodes(self, step: Step) -> None:
        for name in self._channels:
            if (state := step.frame.quality.get(name)) in ("flat", "railed"):
                self._session.hub.report(f"Electrode {name} is {state}. Pause, and mend it.")

    def _check_signal(self, elapsed_s: float, step: Step) -> None:
        quality = self._quality(step)
        poor = [f"{name} is {state}" for name, state in quality.items() if state not in _USABLE]
        flowing = step.frame.blocked == step.state.why_silent
        self._good_s = self._good_s + elapsed_s if flowing and not poor else 0.0
        if self._good_s < _GOOD_FOR_S and self._spent_s < _CHECK_S:
            return
        if not flowing or len(poor) > len(quality) / 2:
            raise UserError(
                f"The signal is too poor to calibrate: {', '.join(poor) or step.frame.blocked}.",
                "Mend the electrodes while watching 'bcihub monitor'.",
            )
        if poor:
            self._session.hub.report(f"Going on, although {', '.join(poor)}.")
        if humming := [name for name, state in quality.items() if state == "mains"]:
            self._session.hub.report(f"There is strong mains hum on {', '.join(humming)}.")
        self._session.hub.order("go")
        self._enter(0)

    def _part_is_over(self, part: Part, elapsed_s: float) -> bool:
        presenter, operator = self._session.presenter, self._session.operator
        if self._game:
            self._game.advance(elapsed_s, {})
            return self._game.over
        if part.kind == "rounds" and presenter:
            # The last stimulus needs its whole window, too.
            self._spent_s *= presenter.exhausted
            return self._spent_s > self._design.window_s + 0.2
        return self._spent_s >= part.seconds or (part.kind == "break" and operator.asked_for_next)

    def _enter(self, index: int) -> None:
        self.close()
        self._index, self._spent_s = index, 0.0
        self.progress = index / len(self._parts)
        self.done = index == len(self._parts)
        if self.done:
            self.cue = self.aim = None
            return
        session, part = self._session, self._parts[index]
        session.operator.asked_for_next = False
        finished = sum(i < index for i in self._trials)
        self.headline = f"Calibrating: {finished + 1} of {len(self._trials)}"
        if part.kind == "game" and self._new_game:
            self._game = self._new_game(index)
        if part.kind == "rounds" and session.presenter:
            session.presenter.allow_rounds(self._design.trial_rounds)
        if session.presenter and not session.presenter.stimulator.visual:
            self._cue_without_eyes(part)

    def _cue_without_eyes(self, part: Part) -> None:
        session = self._session
        if part.kind == "break":
            session.voice.say("Take a break")
        elif part.kind == "announce" and session.presenter and part.cue:
            session.voice.say(spoken(part.cue))
            if part.cue != rest_cue(self._design):
                session.presenter.play_sample(part.cue)

    def _ask(self, part: Part) -> None:
        self.cue = part.cue if part.kind in ("trial", "rounds") else None
        if self._game:
            self.cue = self._cue_of.get(self._game.wanted() or "")
        self.aim = None if self.cue == rest_cue(self._design) else self.cue
        self.pointed = part.cue if part.kind in ("trial", "announce") else None
        flickers_on = not self._design.locked and part.kind != "break"
        self.stimulating = part.kind == "rounds" or flickers_on

    def _instruction(self, part: Part) -> str:
        if part.cue is None:
            return ""
        if part.cue == rest_cue(self._design):
            return "Rest, and do nothing"
        if self._session.presenter is None or part.cue == self._design.idle:
            return spoken(part.cue).capitalize()
        target = self._on_screen(part.cue)
        name = target.label if target else spoken(part.cue)
        return f"Count each time: {name}" if self._design.locked else f"Look at: {name}"

    def _on_screen(self, cue: str | None) -> Choice | None:
        presenter = self._session.presenter
        shown = self._choices if presenter and presenter.stimulator.visual else ()
        return next((choice for choice in shown if choice.name == cue), None)
