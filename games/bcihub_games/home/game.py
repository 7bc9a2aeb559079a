"""The home screen's menu as a game plugin."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from bcihub.api import Action, Choice, Command, Menu, MenuEntry, MenuPage, Result, Say, Setup
from bcihub_games.home import geometry
from bcihub_games.pointer import PointerOptions, goes_by_ear, pointer_for

if TYPE_CHECKING:
    import pygame

ACTIONS = (
    Action("select", "Choose", "once", "#4ade80", "circle", "return", geometry.SELECT_TARGET),
    Action("next", "Next", "once", "#5cc8ff", "right", "right", geometry.NEXT_TARGET),
    Action("previous", "Previous", "once", "#c79bff", "left", "left"),
    Action("menu", "Open the menu", "once", "#fbbf24", "square"),
    Action("call", "Call carer", "once", "#ff7a7a", "cross"),
)
_FIRST_PAGE = MenuPage("Home", [MenuEntry("sleep", "Sleep", "sleep")])
# With no hub to give it pages, a simulated pilot has nothing to stay for.
_SIMULATED_S = 60.0


class Home(Menu):
    """Choose a game, talk, work devices, call the carer or sleep, with nobody's hands."""

    class Options(Menu.Options, PointerOptions):
        pass

    options: Options

    def actions(self) -> Sequence[Action]:
        return ACTIONS

    def start(self, setup: Setup) -> None:
        self._setup, self._time_s = setup, 0.0
        self._by_ear = goes_by_ear(setup, self.options)
        self.show(_FIRST_PAGE)

    def show(self, page: MenuPage) -> None:
        self._page = page
        self._chosen: str | None = None
        self._pointer = pointer_for(self._setup, self.options, [page.entries])
        self._said: int | None = None
        self._unsaid = [page.title]
        count = len(page.entries)
        self._choices = [
            Choice(entry.name, entry.label, *geometry.spot(i, count), geometry.tile(i, count))
            for i, entry in enumerate(page.entries)
        ]

    def chosen(self) -> str | None:
        return self._chosen

    def way_to(self, entry: str) -> str | None:
        names = [each.name for each in self._page.entries]
        if entry not in names:
            return None
        return self._pointer.wanted((0, names.index(entry))) if self._pointer else entry

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if not self.over:
            self._time_s += elapsed_s
        if self._pointer:
            self._pointer.advance(elapsed_s)

    def command(self, command: Command) -> None:
        if self._chosen or command.phase == "release":
            return
        if self._pointer is None:
            names = [each.name for each in self._page.entries]
            self._chosen = command.action if command.action in names else None
        elif spot := self._pointer.take(command.action):
            self._chosen = self._page.entries[spot[1]].name

    def choices(self) -> Sequence[Choice]:
        return self._choices

    def requests(self) -> Sequence[Say]:
        lit = self._pointer.lit if self._pointer else None
        if lit is not None and lit != self._said:
            self._unsaid.append(self._page.entries[lit].label)
        words, self._unsaid, self._said = self._unsaid, [], lit
        return [Say(". ".join(words))] if words and self._by_ear else []

    @property
    def time_s(self) -> float:
        return self._time_s

    @property
    def over(self) -> bool:
        return self._setup.simulated and self._time_s >= _SIMULATED_S

    def result(self) -> Result:
        return Result(True, {"free_use": True})

    def draw(self, surface: "pygame.Surface") -> None:
        from bcihub_games.home.view import draw_page

        draw_page(surface, self._page, self._pointer, self._setup.controls)
