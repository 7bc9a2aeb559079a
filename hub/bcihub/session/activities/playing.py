"""One run of a game, frame by frame."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bcihub.api import Actuator, Call, Choice, Command, Game, Say, Send, UserError
from bcihub.api.commands import find_action
from bcihub.engine.engine import Step
from bcihub.engine.events import Request
from bcihub.engine.markers import rest_cue
from bcihub.engine.rules import HUB, MAIN, Route
from bcihub.profile import Profile
from bcihub.runtime.alarm import PILOTS_CALL
from bcihub.session.activities.briefing import game_briefing, least_wait_s
from bcihub.session.activities.outcomes import Outcomes
from bcihub.session.activity import Activity
from bcihub.session.choices import actions_by_intent, intent_choices, spoken, with_boxes
from bcihub.session.game_learning import GameLearning
from bcihub.session.games import COUNTDOWN_S, controls_of
from bcihub.session.session import Session
from bcihub.session.stand_ins.planner import IntentPlanner

if TYPE_CHECKING:
    import pygame

# For this long after the end, an intent is left over from the game and asks for no other.
_LAST_EFFORT_S = 4.0
_WAIT_FOR_SIGNAL_S = 60.0


class Playing(Activity):
    """One run of a game: the briefing, the countdown, the play and the results.

    `controls` are those of the game's `Setup`, and are kept up to date with the mapping.
    `linger_s` is how long the results stay up if nobody asks for the next game. With `is_patient`,
    it waits for a good signal however long that takes.
    """

    unattended = True

    def __init__(
        self,
        session: Session,
        name: str,
        game: Game,
        controls: dict[str, str],
        linger_s: float,
        learning: GameLearning | None = None,
        is_patient: bool = False,
    ) -> None:
        self._is_patient = is_patient
        self._controls = controls
        self._session = session
        self._learning = learning
        self._name = name
        self._game = game
        self._linger_s = linger_s
        self._design = session.profile.design
        self.selects = not self._design.intents
        designs = [each.design for each in session.profile.every_input]
        switches = [intent for design in designs if design.switch for intent in design.intents]
        self._planner = IntentPlanner(name, session.profile.settings.control.sequence_s, switches)
        self._outcomes = Outcomes(session, game)
        self._routes: Sequence[Route] = ()
        self._mapped: tuple[Profile, str] | None = None
        self._halted = True
        self._over_s: float | None = None
        self._seen_over = False
        self._waited_s = 0.0
        self.countdown_s = COUNTDOWN_S
        self.commands: list[dict[str, Any]] = []
        self.wants_another = False
        self._briefed_s = 0.0
        self._follow_mapping(MAIN)

    def brief(self, in_full: bool) -> None:
        """Begin with the briefing. Unless `in_full`, it lasts only for the rest that is needed."""
        briefing = game_briefing(self._name, self._game, self._session.profile, self._routes)
        self.briefing_left_s = briefing.reading_s if in_full else least_wait_s(self._design)
        self.briefing = briefing if self.briefing_left_s else None
        self._session.operator.asked_for_next = False
        stimuli = self._session.stimuli
        if in_full and stimuli.presenters and not stimuli.visual:
            self._session.voice.say(" ".join(briefing.lines))

    def interrupt(self) -> None:
        self._game.halt()
        self.countdown_s = COUNTDOWN_S

    def command(self, command: Command) -> None:
        self._planner.see(command)
        context = self._session.context
        unattended = context.virtual and context.operator.seat != "console"
        if unattended and (command.target, command.action) == (HUB, "stop"):
            raise UserError(
                "The stand-in pilot gave the emergency stop, and nobody is there to release it.",
                "Map 'stop' to a gesture that is harder to make by accident.",
            )
        if command.target in self._session.actuators and not command.lets_go:
            self._outcomes.note_device()
        if command.target == self._name and not self._game.over and self._outcomes.allows(command):
            entry = {"time_s": self._game.time_s, "action": command.action, "phase": command.phase}
            if command.phase != "move":
                self.commands.append(entry)
            self._game.command(command)

    def advance(self, elapsed_s: float, step: Step) -> None:
        self._follow_mapping(step.state.mode)
        latches = self._session.interlock.latches
        halted = step.halted or latches.held_by_coach
        if halted and not self._halted:
            self._game.halt()
        self._halted = halted
        playing = not (step.state.why_silent or latches.held_by_coach or self._game.over)
        if self.briefing:
            self._go_on_briefing(elapsed_s)
        elif self.countdown_s is not None:
            self._count_down(elapsed_s, step)
        elif playing:
            self._game.advance(elapsed_s, self._levels(step))
            self.headline = f"Playing {self._name}: {self._game.time_s:.0f} s"
        self._pass_on_requests()
        self._outcomes.follow()
        if self._game.over:
            self._show_results(elapsed_s, step)
        self._guide(self._game.wanted() if playing else None, step)
        if self._learning:
            # The last trial ends with the game, before the halt that follows.
            cue = None if self._game.over else self.cue
            self._learning.follow(self._session, step, cue, halted)
        # A pilot who resumes or starts the next game by a selection needs the stimuli for it.
        stays_in_charge = any(route.to_hub for route in self._routes)
        counting = self.countdown_s is not None and not latches.why_silent
        self.stimulating = playing or (stays_in_charge and not counting)

    def choices(self) -> Sequence[Choice]:
        if self._design.intents:
            return self._intent_choices
        own = self._game.choices()
        self.needs_tiles = not all(choice.box for choice in own)
        return with_boxes(own)

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        self._game.draw(surface)

    def _follow_mapping(self, mode: str) -> None:
        profile = self._session.profile
        if self._mapped and self._mapped[0] is profile and self._mapped[1] == mode:
            return
        edited = self._mapped is not None and self._mapped[0] is not profile
        self._mapped = profile, mode
        targets: dict[str, Game | Actuator] = {self._name: self._game, **self._session.actuators}
        self._routes = [
            route for route in profile.routes if route.to_hub or route.target in targets
        ]
        self.actions = actions_by_intent(self._routes, targets, mode)
        self._intent_choices = intent_choices(self._design, self.actions)
        if edited:
            self._follow_controls(controls_of(profile, self._name))
        if self.briefing:
            self.briefing = game_briefing(
                self._name, self._game, self._session.profile, self._routes
            )

    def _follow_controls(self, controls: dict[str, str]) -> None:
        """Tell the game of an edited mapping, and warn of what the edit has put out of reach."""
        if controls == self._controls:
            return
        active = [each.name for each in self._game.actions() if each.kind != "silent"]
        lost = [name for name in active if name in self._controls and name not in controls]
        self._controls.clear()
        self._controls.update(controls)
        plain = [f"No intent is mapped to '{spoken(name)}' any more." for name in lost]
        for text in self._game.mapping_warnings(controls) or plain:
            self._session.loop.report(text)

    def _go_on_briefing(self, elapsed_s: float) -> None:
        self.headline = "Briefing"
        if self._session.interlock.latches.why_silent:
            return
        self._briefed_s += elapsed_s
        self.briefing_left_s -= elapsed_s
        if self._session.operator.asked_for_next:
            self.briefing_left_s = least_wait_s(self._design) - self._briefed_s
        if self.briefing_left_s <= 0:
            self.briefing = None

    def _count_down(self, elapsed_s: float, step: Step) -> None:
        self.headline = "Get ready"
        if self._session.interlock.latches.why_silent:
            self.countdown_s = COUNTDOWN_S
            return
        self.countdown_s = max(0.0, (self.countdown_s or 0.0) - elapsed_s)
        self._waited_s += elapsed_s
        if self.countdown_s == 0 and step.frame.blocked == step.state.why_silent:
            self.countdown_s = None
            self._session.loop.order("go")
        elif self._waited_s > _WAIT_FOR_SIGNAL_S and not self._is_patient:
            raise UserError(
                f"The game cannot start: {step.frame.blocked}.",
                "See what is wrong with 'bcihub monitor', or calibrate again.",
            )

    def _levels(self, step: Step) -> dict[str, float]:
        if step.frame.blocked or self._design.locked:
            return {}
        levels: dict[str, float] = {}
        for route in self._routes:
            if route.plain and (route.target, route.mode) == (self._name, step.state.mode):
                level = step.frame.probabilities.get(route.intents[0], 0.0)
                levels[route.goal] = levels.get(route.goal, 0.0) + level
        return levels

    def _pass_on_requests(self) -> None:
        session = self._session
        for request in self._game.requests():
            if isinstance(request, Call) and request.text:
                session.operator.alarm.ring(PILOTS_CALL, request)
            elif isinstance(request, Call):
                session.operator.alarm.end(PILOTS_CALL)
            elif isinstance(request, Say):
                session.voice.say(request.text, request.language)
            else:
                self._send(request)

    def _send(self, request: Send) -> None:
        actuator, loop = self._session.actuators.get(request.actuator), self._session.loop
        action = actuator.action(request.action) if actuator else None
        if action and action.kind != "axis":
            self._outcomes.note_device()
            loop.put(Request(target=request.actuator, action=action.name))
        else:
            loop.report(f"There is no action '{request.action}' of '{request.actuator}'.")

    def _show_results(self, elapsed_s: float, step: Step) -> None:
        if self._over_s is None:
            self._over_s = 0.0
            self._session.operator.asked_for_next = False
            self._session.loop.order("over")
        self.headline = f"Finished after {self._game.time_s:.1f} s"
        self._over_s += elapsed_s
        self._seen_over |= step.state.phase == "over"
        self.wants_another = self._seen_over and step.state.phase == "waiting"
        by_a_person = self._session.operator.asked_for_next
        if self.wants_another and self._over_s < _LAST_EFFORT_S and not by_a_person:
            self._session.loop.order("over")
            self.wants_another = self._seen_over = False
        self.done = self._seen_over and (self.wants_another or self._over_s >= self._linger_s)

    def _guide(self, wanted: str | None, step: Step) -> None:
        """Label what the game asks for, where that is one known intent."""
        action = find_action(self._game.actions(), wanted) if wanted else None
        resting = bool(action and action.kind == "silent")
        if not self._design.intents:
            self.aim = self.cue = None if resting else wanted
            return
        self.aim = self._planner.aim(wanted, self._routes, step)
        ways = [
            route.intents[0]
            for route in self._routes
            if len(route.intents) == 1
            and (route.target, route.goal, route.mode) == (self._name, wanted, step.state.mode)
        ]
        self.cue = ways[0] if len(set(ways)) == 1 else None
        if resting and not ways:
            self.cue = rest_cue(self._design)
        if self.cue and not resting and self.aim is None:
            # The action needs a fresh start, so the pilot is letting go just now.
            self.cue = None
