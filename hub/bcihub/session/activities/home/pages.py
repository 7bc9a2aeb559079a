"""What each page of the home screen offers."""

from collections.abc import Sequence

from bcihub.api import Game, Menu, MenuEntry, MenuPage, UserError, plain_name
from bcihub.engine.rules import MAIN
from bcihub.profile import Profile
from bcihub.session.activities.home.controls import can_play
from bcihub.session.choices import as_title

#: An entry's name starts with one of these, before a game's or a mode's.
GAME, DEVICES = "open_", "work_"
BOARD = f"{GAME}board"

CALL = MenuEntry("call", "Call the carer", "call")
END_CALL = MenuEntry("end_call", "Stop calling", "end_call")
SLEEP = MenuEntry("sleep", "Sleep", "sleep")
CARRY_ON = MenuEntry("carry_on", "Carry on", "carry_on")
AGAIN = MenuEntry("again", "Play again", "again")
LEAVE = MenuEntry("leave", "Home", "home")
NO, YES = MenuEntry("no", "No", "no"), MenuEntry("yes", "Yes", "yes")


def places(profile: Profile, options: Menu.Options) -> list[MenuEntry]:
    """The games that the pilot can play, with the profile's own first, and the device modes."""
    games = profile.registry.working(Game)
    names = [name for name, game in games.items() if not issubclass(game, Menu)]
    names.sort(key=lambda name: name not in profile.games)
    found = [
        (name, MenuEntry(GAME + name, "Talk" if GAME + name == BOARD else as_title(name), name))
        for name in names
        if _is_playable(profile, name)
    ]
    used = (route.mode for route in profile.routes if route.target in profile.actuators)
    found += [
        (mode, MenuEntry(DEVICES + mode, "Devices" if mode == MAIN else as_title(mode), "devices"))
        for mode in dict.fromkeys(used if profile.design.intents else ())
    ]
    return [entry for name, entry in found if plain_name(name) not in options.hide]


def home_page(pilot: str, entries: Sequence[MenuEntry]) -> MenuPage:
    """Talking, calling and sleep come first, so that they stay put as games are installed."""
    talk = [each for each in entries if each.name == BOARD]
    rest = [each for each in entries if each.name != BOARD]
    return MenuPage("Home", [*talk, CALL, SLEEP, *rest], f"Hello, {pilot}.")


def pause_page(label: str, can_start_again: bool) -> MenuPage:
    """The menu of a game or a device mode that is under way."""
    again = [MenuEntry(AGAIN.name, "Start again", AGAIN.picture)] if can_start_again else []
    return MenuPage("Paused", [CARRY_ON, CALL, LEAVE, *again], f"{label} is waiting for you.")


def end_page(label: str) -> MenuPage:
    """What follows a game's results."""
    return MenuPage("What next?", [AGAIN, CALL, LEAVE], f"{label} is over, and saved.")


def question(title: str, note: str = "") -> MenuPage:
    """A further choice, before something that must not happen by accident."""
    return MenuPage(title, [NO, YES], note)


def _is_playable(profile: Profile, name: str) -> bool:
    try:
        return can_play(profile, name, profile.game(name).make())
    except UserError:
        # It needs an option that the profile does not give.
        return False
