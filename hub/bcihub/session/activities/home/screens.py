"""What every screen of home shares, and the two that are its own: a menu's page, and sleep."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from bcihub.api import Choice, Command, Menu, MenuPage, Say
from bcihub.engine.engine import Step
from bcihub.engine.rules import Route
from bcihub.runtime.alarm import PILOTS_CALL
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.controls import HomeGestures, own_routes
from bcihub.session.activities.home.tour import StandInTour
from bcihub.session.activities.home.waking import WAKE_CHOICE, Waking
from bcihub.session.activity import Activity
from bcihub.session.choices import actions_by_intent, intent_choices, spoken
from bcihub.session.session import Session

if TYPE_CHECKING:
    import pygame

# The effort that opened a page lingers for about this long, and must not choose on it.
_LET_GO_S = 2.0
_WAKE_BOX = (0.455, 0.6, 0.09, 0.17)


def call_the_carer(session: Session) -> None:
    """Ring for the pilot, in the words that their board has for it."""
    games = session.profile.settings.games.values()
    worded = (each for each in games if each.get("call_words"))
    own = next((Say(str(o["call_words"]), str(o.get("language", ""))) for o in worded), None)
    usual = Say(f"{session.profile.pilot} needs help. Please come.")
    session.operator.alarm.ring(PILOTS_CALL, own or usual)


class Screen(Activity):
    """Anything that is shown at home. A gesture that the coach mapped to "call" works on all."""

    unattended = True

    def __init__(self, session: Session, tour: StandInTour) -> None:
        self._session = session
        self._tour = tour
        self.selects = not session.profile.design.intents
        # Over a night, a single intent is sure to fire by accident.
        calls = [r for r in own_routes(session.profile, ["call"]) if not (self.dark and r.plain)]
        self._calls = HomeGestures(session.profile, calls)

    def hear(self, step: Step) -> None:
        if self._calls.hear(step):
            call_the_carer(self._session)

    def advance(self, elapsed_s: float, step: Step) -> None:
        self._tour.spent_s += elapsed_s
        self.done |= self._tour.over


class Choosing(Screen):
    """One page of the menu, until an entry is chosen or `limit_s` has passed without one.

    `wanted` is a stand-in's entry. For the first `rest_s` the page does not listen.
    """

    def __init__(
        self,
        session: Session,
        tour: StandInTour,
        menu: Menu,
        routes: Sequence[Route],
        page: MenuPage,
        wanted: str | None,
        limit_s: float,
        rest_s: float = 0.0,
    ) -> None:
        super().__init__(session, tour)
        self._menu, self._routes, self._page, self._wanted = menu, routes, page, wanted
        self._limit_s, self._rest_s = limit_s, rest_s
        self._design = design = session.profile.design
        self._deaf_s = max(rest_s, 0.0 if design.locked else _LET_GO_S)
        self._gestures = HomeGestures(session.profile, routes)
        self._since_s = 0.0
        self._held: str | None = None
        self._was_calling = PILOTS_CALL in session.operator.alarm.calls
        self.headline = page.title
        self.needs_tiles = not self.selects
        plain = [route.model_copy(update={"hold": False}) for route in routes]
        self.actions = actions_by_intent(plain, {HOME: menu})
        # Tones and tactors keep their channels. A flicker that does nothing here is left out.
        every = design.locked or not session.stimuli.visual
        targets = intent_choices(design, self.actions)
        self._targets = [each for each in targets if every or each.name in self.actions]
        menu.show(replace(page, note="Rest for a moment, while bcihub tunes in to you."))
        if not rest_s:
            menu.show(page)

    def hear(self, step: Step) -> None:
        super().hear(step)
        frame, actions = step.frame, self._gestures.hear(step)
        self._held = frame.held if actions or frame.held == self._held else None
        if self.selects and frame.intent:
            actions = [frame.intent]
        if self._since_s < self._deaf_s:
            return
        for action in actions:
            self._menu.command(Command(frame.time_s, HOME, action))
            if self._design.locked:
                # Selections are slow, and seldom false, so each shows that the pilot is there.
                self._limit_s += self._since_s
                self._since_s = self._deaf_s

    def advance(self, elapsed_s: float, step: Step) -> None:
        session, menu = self._session, self._menu
        if not session.interlock.latches.why_silent and not session.interlock.latches.lapse:
            self._since_s += elapsed_s
            if self._rest_s and self._since_s >= self._rest_s:
                self._rest_s = 0.0
                menu.show(self._page)
            menu.advance(0.0 if self._rest_s else elapsed_s, {})
        for request in () if self._rest_s else menu.requests():
            if isinstance(request, Say):
                session.voice.say(request.text, request.language)
        self.stimulating = not self._rest_s
        self.aim = self._aim(step)
        # The entry for calling changes when a call begins or is answered.
        outdated = self._was_calling != (PILOTS_CALL in session.operator.alarm.calls)
        self.done = bool(menu.chosen()) or self.timed_out or outdated
        super().advance(elapsed_s, step)

    @property
    def timed_out(self) -> bool:
        return self._since_s >= self._limit_s

    def choices(self) -> Sequence[Choice]:
        return self._menu.choices() if self.selects else self._targets

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        self._menu.draw(surface)

    def _aim(self, step: Step) -> str | None:
        # Each step is an effort of its own, so a stand-in lets go of one that has counted.
        if self._wanted is None or self._since_s < self._deaf_s or self._held:
            return None
        action = self._menu.way_to(self._wanted)
        if self.selects:
            return action
        return next((r.intents[-1] for r in self._routes if r.action == action), None)


class Sleeping(Screen):
    """A dark, quiet screen, until the pilot wakes it or a person presses Enter."""

    headline = "Asleep"
    dark = True
    feedback = needs_tiles = False

    def __init__(self, session: Session, tour: StandInTour, options: Menu.Options) -> None:
        super().__init__(session, tour)
        self.waking = Waking(session.profile, options)
        self._said = 0
        session.operator.asked_for_next = False
        if self.waking.has_stimuli and not session.stimuli.visual:
            session.voice.say(f"To wake, {spoken(self.waking.intent)}, {self.waking.needed} times")
        design, (left, top, width, height) = session.profile.design, _WAKE_BOX
        # A response to a flash or a tone needs others to stand out from.
        names = [*design.intents] if design.locked else [self.waking.intent]
        names = names or ["blank_1", WAKE_CHOICE, "blank_2"]
        self._choices = [
            Choice(
                name,
                "Wake" if name == self.waking.intent else "·",
                column=i,
                box=(
                    left + (i - (len(names) - 1) / 2) * 0.8 / max(4, len(names)),
                    top,
                    width,
                    height,
                ),
            )
            for i, name in enumerate(names)
        ]

    def hear(self, step: Step) -> None:
        super().hear(step)
        self.waking.hear(step)

    def advance(self, elapsed_s: float, step: Step) -> None:
        waking, session = self.waking, self._session
        waking.advance(elapsed_s)
        self.stimulating = waking.stimulating
        self.aim = self._tour.wants(waking.intent) if waking.stage == "asking" else None
        self.done = waking.awake or session.operator.asked_for_next
        by_ear = waking.stimulating and not session.stimuli.visual
        if by_ear and self._said < waking.given < waking.needed:
            session.voice.say("Again, to wake")
        self._said = waking.given
        super().advance(elapsed_s, step)

    def choices(self) -> Sequence[Choice]:
        return self._choices

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        from bcihub.session.window import home

        waking = self.waking
        looks = waking.has_stimuli and self._session.stimuli.visual
        how = "look at the target" if looks else spoken(waking.intent)
        words = f"To wake: {how}"
        if waking.given:
            wait = "Look away" if looks else "Rest"
            words = wait if waking.stage == "waiting" else f"Again: {how}"
        box = next(c.box for c in self._choices if c.name == waking.intent) if looks else None
        home.night(surface, words, waking.given, waking.needed, box)
