"""The home screen's menu. The hub says what is on offer, and a game shows it to the pilot."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import Field

from bcihub.api.game import Game
from bcihub.api.plugin import Name


@dataclass(frozen=True)
class MenuEntry:
    """One thing to choose. `picture` is a game's name, or a word such as "call" or "sleep"."""

    name: str
    label: str
    picture: str = ""


@dataclass(frozen=True)
class MenuPage:
    """A question, and its answers in order. The first is the least harmful."""

    title: str
    entries: Sequence[MenuEntry]
    note: str = ""


class Menu(Game):
    """The game named "home", through which a pilot reaches all the others.

    Its actions are "select", "next" and "previous", and for the hub "menu" and "call".
    """

    class Options(Game.Options):
        hide: tuple[Name, ...] = Field(
            (), description="List the games and device modes that the menu should leave out."
        )
        hold_s: float = Field(
            8.0,
            ge=2,
            le=60,
            description="The pilot opens the menu from a game by keeping a spare intent up for "
            "this many seconds.",
        )
        offer_after_s: float = Field(
            25.0,
            ge=5,
            le=3600,
            description="A game offers the menu after the pilot has rested for this many seconds.",
        )
        sleep_after_s: float | None = Field(
            180.0,
            ge=20,
            description="The menu falls asleep when it has not been used for this many seconds. "
            "With null, it never does.",
        )
        wake_signals: int | None = Field(
            None,
            ge=2,
            le=10,
            description="The pilot wakes the screen by giving one signal this many times. If it "
            "is empty, that takes two selections, three runs of blinks or clenches, or four "
            "imageries or looks.",
        )
        dark_s: float = Field(
            25.0,
            ge=0,
            le=600,
            description="In sleep, the stimuli that wake the screen come in short spells, with "
            "this many seconds of rest between them.",
        )

    options: Options

    @abstractmethod
    def show(self, page: MenuPage) -> None:
        """Offer this page, from its first entry on."""

    @abstractmethod
    def chosen(self) -> str | None:
        """The name of the entry that the pilot has chosen on this page, if any."""

    @abstractmethod
    def way_to(self, entry: str) -> str | None:
        """The action or choice that leads to this entry now, as `wanted` would give it."""
