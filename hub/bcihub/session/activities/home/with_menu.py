"""A game or a device mode as it is used from home: with a way to the menu beside it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from bcihub.api import Choice, Command
from bcihub.engine.engine import Step
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.openers import MENU_CHOICE, MenuOpener
from bcihub.session.activities.home.screens import Screen
from bcihub.session.activities.home.tour import StandInTour
from bcihub.session.activity import Activity
from bcihub.session.choices import spoken
from bcihub.session.session import Session

if TYPE_CHECKING:
    import pygame

#: The game's share of the width. The rest is the menu's, so that it covers nothing.
GAME_SHARE = 0.9
# High up, and so away from a game's own target on the right.
MENU_BOX = (0.912, 0.1, 0.076, 0.2)
# While a game offers no choices, the menu flashes alone after this long, above two blanks.
_ALONE_AFTER_S = 10.0
# The menu is wanted far less often than any of a game's choices.
_MENU_WEIGHT = 0.0
_MENU_ALONE = (
    Choice(MENU_CHOICE, "Menu", 0, 0, MENU_BOX),
    Choice("upper_blank", "·", 0, 1, (0.912, 0.42, 0.076, 0.2)),
    Choice("lower_blank", "·", 0, 2, (0.912, 0.74, 0.076, 0.2)),
)
_OWN_NAMES = {each.name for each in _MENU_ALONE}
_PASSED_ON = (
    *("done", "headline", "progress", "actions", "needs_tiles", "stimulating", "countdown_s"),
    *("briefing", "briefing_left_s", "cue", "aim"),
)


class WithMenu(Screen):
    """Carries out `inner` until that is done, or the pilot opens the menu.

    `has_had_enough` tells a stand-in when to leave. With `drives_devices`, no intent reaches them
    while the menu is being offered.
    """

    def __init__(
        self,
        session: Session,
        tour: StandInTour,
        inner: Activity,
        openers: Sequence[MenuOpener],
        has_had_enough: Callable[[], bool],
        drives_devices: bool,
    ) -> None:
        super().__init__(session, tour)
        self._inner, self._openers = inner, openers
        self._has_had_enough, self._drives_devices = has_had_enough, drives_devices
        self._offering = self._in_play = False
        self._by_ear = bool(session.stimuli.presenters) and not session.stimuli.visual
        self._mapped = {r.intents[0] for r in session.profile.routes if r.target == HOME}
        self._without_choices_s = 0.0
        #: The mapping's mode when the last step came.
        self.mode = ""
        self._follow_inner()
        if self._by_ear and self._hints:
            session.voice.say(f"For the menu, {self._hints[0]}")

    @property
    def opened(self) -> bool:
        """True once the pilot has asked for the menu."""
        return any(opener.opened for opener in self._openers)

    def hear(self, step: Step) -> None:
        super().hear(step)
        if step.state.why_silent is None:
            for opener in self._openers:
                opener.hear(step)

    def command(self, command: Command) -> None:
        if command.lets_go or not (self.opened or command.action in _OWN_NAMES):
            self._inner.command(command)

    def advance(self, elapsed_s: float, step: Step) -> None:
        inner, openers, self.mode = self._inner, self._openers, step.state.mode
        self._in_play = not step.halted
        for opener in openers if self._in_play else ():
            opener.advance(elapsed_s, inner.aim)
        inner.advance(0.0 if any(opener.halts_game for opener in openers) else elapsed_s, step)
        self._follow_inner()
        self._follow_offer()
        if self.selects:
            self._without_choices_s = (
                0.0 if inner.choices() else self._without_choices_s + elapsed_s
            )
        if self._in_play and self._has_had_enough():
            self.cue = None
            self.aim = next(filter(None, (opener.aim() for opener in openers)), None)
        elif any(opener.halts_game for opener in openers):
            self.cue = self.aim = None
        self.done |= self.opened
        super().advance(elapsed_s, step)

    def choices(self) -> Sequence[Choice]:
        own = [
            replace(each, box=each.box and _narrowed(*each.box)) for each in self._inner.choices()
        ]
        self.needs_tiles = self._inner.needs_tiles
        if not self.selects:
            return self._without_idle_targets(own) if self._session.stimuli.visual else own
        if own:
            column = max(each.column for each in own) + 1
            return [*own, Choice(MENU_CHOICE, "Menu", own[0].row, column, MENU_BOX, _MENU_WEIGHT)]
        return _MENU_ALONE if self._without_choices_s >= _ALONE_AFTER_S else ()

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        from bcihub.session.window import home

        width, height = surface.get_size()
        self._inner.draw(surface.subsurface(0, 0, round(GAME_SHARE * width), height), step)
        offers = [f"now: {self._signal(opener)}" for opener in self._openers if opener.offering]
        progress = max((opener.progress for opener in self._openers), default=0.0)
        hints = offers or self._hints
        home.menu_button(surface, GAME_SHARE, MENU_BOX, hints, progress, bool(offers))

    @property
    def _hints(self) -> list[str]:
        return [each.hint.replace("{}", self._signal(each)) for each in self._openers if each.hint]

    def _signal(self, opener: MenuOpener) -> str:
        """What the pilot knows an opener's intent as: a target goes by its label."""
        labels = {each.name: each.label for each in self.choices()}
        looks = self._session.stimuli.visual and opener.intent in labels
        return labels[opener.intent] if looks else spoken(opener.intent)

    def _without_idle_targets(self, targets: Sequence[Choice]) -> list[Choice]:
        """A target that does nothing in this game becomes the menu's, or else is left out."""
        profile, for_menu = self._session.profile, {opener.intent for opener in self._openers}
        in_gestures = {name for r in profile.routes if not r.plain for name in r.intents}
        kept = []
        for each in targets:
            if each.name in for_menu and each.name not in self.actions:
                kept.append(replace(each, label="Menu", box=MENU_BOX))
            elif each.name in {*self.actions, *in_gestures, *self._mapped} or profile.design.locked:
                kept.append(each)
        return kept

    def _follow_inner(self) -> None:
        for name in _PASSED_ON:
            setattr(self, name, getattr(self._inner, name))

    def _follow_offer(self) -> None:
        session, offers = self._session, [opener for opener in self._openers if opener.offering]
        if bool(offers) == self._offering or self.opened:
            return
        self._offering = bool(offers)
        if self._drives_devices:
            session.loop.order("ask" if offers else "go")
        if offers and self._by_ear:
            session.voice.say(f"Menu? {self._signal(offers[0])}")


def _narrowed(
    left: float, top: float, width: float, height: float
) -> tuple[float, float, float, float]:
    return left * GAME_SHARE, top, width * GAME_SHARE, height
