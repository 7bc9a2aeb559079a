"""The ways in which a pilot opens the menu from a game. Each of them only pauses."""

from collections.abc import Sequence

from bcihub.api import Menu
from bcihub.engine.engine import Step
from bcihub.engine.rules import Route
from bcihub.profile import Profile
from bcihub.session.activities.home.controls import (
    HomeGestures,
    can_keep_up,
    free_intents,
    own_routes,
)
from bcihub.session.choices import spoken

#: The choice that a pilot who selects directly has beside the game's own.
MENU_CHOICE = "home_menu"
# A signal that comes this soon after the offer was begun before it, and is for the game.
_TOO_SOON_S = 1.0
_OFFER_S = 6.0
_RESTING_EVIDENCE = 0.1


class MenuOpener:
    """One way to the menu. `hint` tells the pilot of it, with {} for `intent`."""

    hint = intent = ""
    opened = False
    #: True while the hub offers the menu, and whether the game must wait meanwhile.
    offering = halts_game = False
    #: How far the pilot has come, or how much of the offer is left, from 0 to 1.
    progress = 0.0

    def hear(self, step: Step) -> None:
        """Take one step of the engine, while the game is being played."""

    def advance(self, elapsed_s: float, asked: str | None) -> None:
        """Move on in time. `asked` is the intent that the game asks for just now."""

    def aim(self) -> str | None:
        """The intent or choice that works it now."""
        return None


class ChoiceOpener(MenuOpener):
    """One more choice, for a pilot who selects among the game's own."""

    def hear(self, step: Step) -> None:
        self.opened |= step.frame.intent == MENU_CHOICE

    def aim(self) -> str | None:
        return MENU_CHOICE


class MappedOpener(MenuOpener):
    """Whatever the coach has mapped to "menu"."""

    def __init__(self, profile: Profile, routes: Sequence[Route]) -> None:
        self._gestures = HomeGestures(profile, routes)
        self._intents = routes[0].intents
        self._fired = 0
        self.hint = spoken(routes[0].wording)

    def hear(self, step: Step) -> None:
        self.opened |= bool(self._gestures.hear(step))
        self._fired += step.frame.intent == self.aim()

    def aim(self) -> str | None:
        return self._intents[self._fired % len(self._intents)]


class HoldOpener(MenuOpener):
    """One intent, kept up for long. Time in which the game asks for it does not count."""

    def __init__(self, intent: str, hold_s: float) -> None:
        self.intent, self._hold_s = intent, hold_s
        self._held = False
        self.hint = "hold {}"

    def hear(self, step: Step) -> None:
        self._held = step.frame.held == self.intent
        self.progress *= self._held

    def advance(self, elapsed_s: float, asked: str | None) -> None:
        if self._held and asked != self.intent:
            self.progress += elapsed_s / self._hold_s
        self.opened |= self.progress >= 1

    def aim(self) -> str | None:
        return self.intent


class OfferOpener(MenuOpener):
    """After a long quiet the menu lights up for a moment, and one intent then takes it."""

    def __init__(self, intent: str, after_s: float, is_only_intent: bool) -> None:
        self.intent, self._after_s, self._is_only_intent = intent, after_s, is_only_intent
        self._due_in_s = after_s
        self.hint = "rest, then {}"

    def hear(self, step: Step) -> None:
        frame = step.frame
        if frame.intent or frame.held:
            self.opened |= frame.intent == self.intent and self._due_in_s <= -_TOO_SOON_S
            self._due_in_s = self._after_s
            self.advance(0.0, None)

    def advance(self, elapsed_s: float, asked: str | None) -> None:
        self._due_in_s -= elapsed_s
        if self._due_in_s < -_OFFER_S:
            # A pilot who lets it pass is resting, and is asked less often.
            self._due_in_s = 2 * self._after_s
        self.offering = self._due_in_s <= 0
        # With one switch, the offer is one more stop of the game's scan.
        self.halts_game = self._is_only_intent and self._due_in_s <= -_TOO_SOON_S
        self.progress = 1 + self._due_in_s / _OFFER_S if self.offering else 0.0

    def aim(self) -> str | None:
        return self.intent if self.offering else None


class SelectionOpener(MenuOpener):
    """The same for selections: once the pilot has let one pass, the next may be the menu."""

    def __init__(self, intent: str) -> None:
        self.intent = intent
        self.hint = "rest, then {}"

    def hear(self, step: Step) -> None:
        if step.selection_done:
            self.opened |= self.offering and step.frame.intent == self.intent
            # A selection that only just failed is tried again, and is no wish for the menu.
            rested = sum(step.frame.evidence.values()) < _RESTING_EVIDENCE
            self.offering = rested and step.frame.intent is None and not self.offering

    def aim(self) -> str | None:
        return self.intent if self.offering else None


def openers_for(profile: Profile, target: str | None, options: Menu.Options) -> list[MenuOpener]:
    """The ways to the menu from the game `target`, or with None from the devices."""
    design = profile.design
    if not design.intents:
        own = own_routes(profile, ["menu"])
        return [ChoiceOpener(), *([MappedOpener(profile, own)] if own else [])]
    if own := own_routes(profile, ["menu"]):
        return [MappedOpener(profile, own)]
    live = {target} if target else set(profile.actuators)
    routes = [r for r in profile.routes if r.to_hub or r.target in live]
    last_first = free_intents(profile)[::-1]
    uses = {name: [r for r in routes if name in r.intents] for name in last_first}
    # The intent that is least missed: one that does nothing here, and last of all a call.
    ranked = sorted(
        uses,
        key=lambda name: (
            bool(uses[name]),
            any(r.action == "call" for r in uses[name]),
            any(r.kind == "once" for r in uses[name]),
        ),
    )
    if design.locked:
        return [SelectionOpener(name) for name in ranked[:1]]
    openers: list[MenuOpener] = []
    if can_keep_up(design):
        # Holding must not be a way to play, nor work a device, nor select something first.
        def can_spare(route: Route) -> bool:
            return route.target == target and route.kind == "tap" and not route.hold

        spare = (name for name in ranked if all(map(can_spare, uses[name])))
        openers += [HoldOpener(name, options.hold_s) for name in spare][:1]
    if ranked:
        openers.append(OfferOpener(ranked[0], options.offer_after_s, len(ranked) == 1))
    return openers
