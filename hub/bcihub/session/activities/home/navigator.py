"""A pilot's time at home: from the menu to a game and back, for as long as the session lasts."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

from bcihub.api import Marker, Menu, MenuEntry, MenuPage, Setup, UserError
from bcihub.api.errors import in_words
from bcihub.engine.rules import MODE
from bcihub.model.model import Model
from bcihub.runtime.alarm import PILOTS_CALL
from bcihub.session.activities.briefing import REST_S, least_wait_s
from bcihub.session.activities.control import Controlling
from bcihub.session.activities.game_run import GameRun
from bcihub.session.activities.home import HOME, pages
from bcihub.session.activities.home.controls import for_game, menu_routes
from bcihub.session.activities.home.openers import openers_for
from bcihub.session.activities.home.screens import Choosing, Sleeping, call_the_carer
from bcihub.session.activities.home.tour import StandInTour
from bcihub.session.activities.home.with_menu import WithMenu
from bcihub.session.activity import Activity
from bcihub.session.choices import spoken
from bcihub.session.games import COUNTDOWN_S
from bcihub.session.session import Session

_RESULTS_S = 10.0
# A question that gets no answer is answered with no.
_QUESTION_S, _SELECTED_QUESTION_S = 25.0, 90.0
_SCAN_OPTIONS = {"step_s", "lag_s", "rest_s", "speak_scan"}


class Navigator:
    """Takes a pilot wherever they choose. The menu and each game have a recording of their own."""

    def __init__(self, session: Session, model: Model | None, seed: int) -> None:
        self._session, self._model, self._seed = session, model, seed
        #: Each game's results, and the name of every entry that was chosen.
        self.runs: list[dict[str, Any]] = []
        self.chosen: list[str] = []
        self.recordings: list[str] = []
        self._open_menu()
        self.tour = StandInTour(self._places_to_tour() if session.context.player != "pilot" else ())

    def carry_out(self) -> None:
        """Go on until someone quits, the source ends or a stand-in has done its tour."""
        while not self._ending:
            entry = self._choose_a_place()
            try:
                if entry and entry.name.startswith(pages.GAME):
                    while self._play(entry):
                        pass
                elif entry:
                    self._drive(entry)
            except Exception as error:
                # One game's fault must not strand the pilot. A fault of the hub's comes again.
                if self._session.context.virtual and self._session.interlock.latches.stopped:
                    raise
                assert entry
                self._session.loop.report(f"{entry.label} had to end. {in_words(error)}")

    @property
    def _ending(self) -> bool:
        return self._session.ending or self.tour.over

    def _places_to_tour(self) -> list[str]:
        names = [each.name for each in pages.places(self._session.profile, self._menu.options)]
        games = [name for name in names if name.startswith(pages.GAME) and name != pages.BOARD]
        return [*games[:1], *(name for name in names if name == pages.BOARD), pages.SLEEP.name]

    def _open_menu(self) -> None:
        """Make the menu anew, from the profile as it is now."""
        self._session.reloader.reshape(lambda profile: profile)
        profile = self._session.profile
        use, games = profile.game(HOME), profile.settings.games
        # The menu is scanned at the pace that the pilot knows from their other games.
        known = {k: v for each in games.values() for k, v in each.items() if k in _SCAN_OPTIONS}
        given = known | use.options.model_dump(exclude_unset=True)
        menu = use.plugin(use.plugin.Options.model_validate(given))
        assert isinstance(menu, Menu)
        self._menu, self._routes = menu, menu_routes(profile, menu)
        # A target is known by its label, and not by its intent's name.
        labels = {each.name: f"look at {each.label}" for each in menu.actions()}
        controls = {
            r.action: labels[r.action] if profile.flickers and r.plain else spoken(r.wording)
            for r in self._routes
        }
        direct = not profile.design.intents
        menu.start(Setup(0, profile.pilot, None, controls, profile.design.locked, direct))

    def _begin(self, name: str, activity: Activity) -> None:
        self._session.prepare(self._next_seed, activity)
        self.recordings.append(str(self._session.begin(name, self._model).path))

    @property
    def _next_seed(self) -> int:
        return self._seed + len(self.recordings)

    def _choose_a_place(self) -> MenuEntry | None:
        try:
            self._open_menu()
        except UserError as error:
            self._session.loop.report(f"The menu stays as it was. {in_words(error)}")
        profile = self._session.profile
        page = pages.home_page(profile.pilot, pages.places(profile, self._menu.options))
        self._begin(HOME, self._choosing(page, None, math.inf))
        self._session.loop.order("menu")
        rest_s = REST_S if least_wait_s(profile.design) else 0.0
        while entry := self._ask(page, lambda: self.tour.next, rest_s):
            is_device = entry.name.startswith(pages.DEVICES)
            if not is_device or self._confirm(f"Work {entry.label.lower()}?", "", False):
                return entry
            rest_s = 0.0
        return None

    def _ask(
        self, page: MenuPage, wanted: Callable[[], str | None], rest_s: float = 0.0
    ) -> MenuEntry | None:
        """The entry that the pilot chooses, or None at the end. Calls and sleep are done here."""
        session, design = self._session, self._session.profile.design
        while not self._ending:
            calling = PILOTS_CALL in session.operator.alarm.calls
            entries = [pages.END_CALL if calling and e == pages.CALL else e for e in page.entries]
            limit_s = self._menu.options.sleep_after_s or math.inf
            choosing = self._choosing(replace(page, entries=entries), wanted(), limit_s, rest_s)
            name, rest_s = self._choose(choosing), 0.0
            if name == pages.SLEEP.name or (name is None and choosing.timed_out):
                self._sleep()
            elif name == pages.CALL.name:
                # Imagery and flicker often fire at rest, and false calls would soon go unanswered.
                if design.locked or design.switch or self._confirm("Call the carer?", "", False):
                    call_the_carer(session)
            elif name == pages.END_CALL.name:
                session.operator.alarm.end(PILOTS_CALL)
            elif name:
                return next(entry for entry in entries if entry.name == name)
        return None

    def _confirm(self, title: str, note: str, is_meant: bool) -> bool:
        wanted = self.tour.wants((pages.YES if is_meant else pages.NO).name)
        limit_s = _SELECTED_QUESTION_S if self._session.profile.design.locked else _QUESTION_S
        choosing = self._choosing(pages.question(title, note), wanted, limit_s)
        return self._choose(choosing) == pages.YES.name

    def _choosing(
        self, page: MenuPage, wanted: str | None, limit_s: float, rest_s: float = 0.0
    ) -> Choosing:
        session, menu, routes = self._session, self._menu, self._routes
        return Choosing(session, self.tour, menu, routes, page, wanted, limit_s, rest_s)

    def _choose(self, choosing: Choosing) -> str | None:
        self._session.carry_out(choosing, goes_on=True)
        if name := self._menu.chosen():
            self._note(name)
        return name

    def _sleep(self) -> None:
        sleeping = Sleeping(self._session, self.tour, self._menu.options)
        self._session.carry_out(sleeping, goes_on=True)
        if sleeping.waking.awake:
            self._note("wake")
            self.tour.tick_off(pages.SLEEP.name)

    def _note(self, name: str) -> None:
        self.chosen.append(name)
        self._session.loop.put(Marker(self._session.time_s, f"home:{name}"))

    def _play(self, entry: MenuEntry) -> bool:
        """Play one game, and say whether to play it again."""
        session, name = self._session, entry.name.removeprefix(pages.GAME)
        session.reloader.reshape(partial(for_game, name))
        with closing(session.profile.game(name).make()) as game:
            results_s = _RESULTS_S if session.context.window else 0.0
            run = GameRun(session, name, game, self._next_seed, results_s, at_home=True)
            is_new = all(each["game"] != name for each in self.runs)
            run.begin(self._model, brief_in_full=is_new)
            self.recordings.append(str(run.path))

            def has_had_enough() -> bool:
                # The board has no end, so a stand-in leaves once it has said its phrase.
                if entry.name == self.tour.next == pages.BOARD and game.result().finished:
                    self.tour.tick_off(entry.name)
                return self.tour.next not in (None, entry.name)

            try:
                left_by = self._use(entry, run.playing, name, has_had_enough)
            finally:
                self.runs.append({"game": name, **run.finish()})
            if game.over:
                self.tour.tick_off(entry.name)
        if left_by or run.playing.wants_another:
            return not self._ending and left_by != pages.LEAVE.name
        session.loop.order("menu")
        chosen = self._ask(pages.end_page(entry.label), lambda: self.tour.wants(pages.LEAVE.name))
        return chosen == pages.AGAIN

    def _drive(self, entry: MenuEntry) -> None:
        controlling = Controlling(self._session, math.inf, COUNTDOWN_S)
        controlling.countdown_s = COUNTDOWN_S + least_wait_s(self._session.profile.design)
        self._begin("control", controlling)
        self._session.loop.order(MODE + entry.name.removeprefix(pages.DEVICES))
        self._use(entry, controlling, None, lambda: self.tour.next is not None)

    def _use(
        self,
        entry: MenuEntry,
        inner: Activity,
        game: str | None,
        has_had_enough: Callable[[], bool],
    ) -> str | None:
        """Carry out `inner`, with its pauses. Gives the entry that the pilot left it by, if any."""
        session, tour = self._session, self.tour
        page = pages.pause_page(entry.label, game is not None and entry.name != pages.BOARD)

        def wanted() -> str | None:
            return tour.wants((pages.LEAVE if has_had_enough() else pages.CARRY_ON).name)

        while True:
            if not (openers := openers_for(session.profile, game, self._menu.options)):
                session.loop.report("No signal opens the menu here. Map one to 'home: menu'.")
            with_menu = WithMenu(session, tour, inner, openers, has_had_enough, game is None)
            session.carry_out(with_menu, goes_on=True)
            if not with_menu.opened:
                return None
            session.loop.order("menu")
            inner.interrupt()
            self._note("menu")
            while (chosen := self._ask(page, wanted)) != pages.CARRY_ON:
                if chosen is None:
                    return None
                is_leaving = chosen == pages.LEAVE
                title = f"Leave {entry.label}?" if is_leaving else "Start again?"
                if self._confirm(title, _what_is_kept(entry), is_leaving and has_had_enough()):
                    return chosen.name
            session.loop.order("wait")
            session.loop.order(MODE + with_menu.mode)


def _what_is_kept(entry: MenuEntry) -> str:
    if entry.name == pages.BOARD:
        return "Your text is kept."
    return (
        "This game ends here. Its recording is kept." if entry.name.startswith(pages.GAME) else ""
    )
