"""Which intent does what at home, wherever the coach has not said."""

from collections.abc import Sequence
from dataclasses import replace

from bcihub.api import Design, Game, UserError
from bcihub.api.commands import find_action
from bcihub.engine.engine import Step
from bcihub.engine.gestures import Gestures
from bcihub.engine.rules import MAIN, Route, Rules
from bcihub.profile import Profile
from bcihub.session.activities.home import HOME
from bcihub.session.choices import active_intents

POINTING = ("select", "next", "previous")
# A pilot who selects among a game's own choices has as many commands as it likes.
_ANY_NUMBER = 1000


def can_keep_up(design: Design) -> bool:
    """True if an intent can be held."""
    return design.can_hold and not design.locked


def free_intents(profile: Profile) -> list[str]:
    """The main input's intents, without the idle one and any that alone gives the hub an order."""
    orders = {r.intents[0] for r in profile.routes if r.to_hub and r.plain and r.action != "next"}
    return [name for name in active_intents(profile.design) if name not in orders]


def own_routes(profile: Profile, actions: Sequence[str]) -> list[Route]:
    """What the coach has mapped to these actions of the home screen."""
    routes = (r for r in profile.routes if (r.target, r.mode) == (HOME, MAIN))
    return [route for route in routes if route.action in actions]


def menu_routes(profile: Profile, menu: Game) -> list[Route]:
    """How the pilot moves through the menu. Empty if they select directly. Raises UserError."""
    if not profile.design.intents:
        if not profile.flickers:
            raise UserError(
                "The home screen has too many choices for tones or tactors.",
                "List two or more 'intents' under 'paradigm:', to step through it.",
            )
        return []
    routes = own_routes(profile, POINTING) or usual_routes(profile, HOME, menu)
    if not any(route.action == "select" for route in routes):
        raise UserError(
            "The pilot has no way to select on the home screen.",
            "Under mapping.home, map an intent to select.",
        )
    return routes


def can_play(profile: Profile, name: str, game: Game) -> bool:
    """Whether the coach's mapping, or else the usual one, lets this pilot play a game."""
    if not profile.design.intents:
        return bool(game.usual_actions(_ANY_NUMBER, sustained=False))
    return _is_mapped(profile, name) or bool(usual_routes(profile, name, game))


def for_game(name: str, profile: Profile) -> Profile:
    """The profile for a game at home: it has a mapping, and no intent reaches a device."""
    routes = [route for route in profile.routes if route.target not in profile.actuators]
    if not _is_mapped(profile, name):
        routes += usual_routes(profile, name, profile.game(name).make())
    return replace(profile, routes=tuple(routes))


def usual_routes(profile: Profile, name: str, game: Game) -> list[Route]:
    """A mapping for a game that has none. Empty if the pilot cannot play it."""
    actions = game.actions()
    if find_action(actions, "select") and (known := _pointing_elsewhere(profile)):
        found = ((route, find_action(actions, route.action)) for route in known)
        return [r.model_copy(update={"target": name, "kind": a.kind}) for r, a in found if a]
    design, intents = profile.design, free_intents(profile)
    wanted = game.usual_actions(len(intents), can_keep_up(design) and not design.switch)
    kinds = {action.name: action.kind for action in actions}
    return [
        Route(target=name, intents=(intent,), action=does, kind=kinds[does])
        for intent, does in _paired(intents, wanted).items()
    ]


def _paired(intents: Sequence[str], actions: Sequence[str]) -> dict[str, str]:
    """An action for each intent: "left" for the left hand, and then the rest in order."""
    pairs: dict[str, str] = {}
    for action in actions:
        alike = [each for each in intents if action in each.split("_") and each not in pairs]
        pairs |= dict.fromkeys(alike[:1], action)
    spare = [each for each in intents if each not in pairs]
    left = [each for each in actions if each not in pairs.values()]
    return pairs | dict(zip(spare, left, strict=False))


def _is_mapped(profile: Profile, name: str) -> bool:
    return any(route.target == name and route.kind != "silent" for route in profile.routes)


def _pointing_elsewhere(profile: Profile) -> list[Route]:
    """The coach's mapping of a game that is scanned or stepped, which the pilot knows by now."""
    for name in profile.games:
        routes = [r for r in profile.routes if (r.target, r.mode) == (name, MAIN)]
        if any(route.action == "select" for route in routes):
            return [route for route in routes if route.action in POINTING]
    return []


class HomeGestures:
    """Finds the routes to the home screen that fire, as the engine does for other targets."""

    def __init__(self, profile: Profile, routes: Sequence[Route]) -> None:
        control = profile.settings.control
        rules = Rules(sequence_s=control.sequence_s, hold_s=control.hold_s)
        self._gestures = Gestures(HOME, routes, rules)

    def hear(self, step: Step) -> list[str]:
        """The actions that one step brings about."""
        frame = step.frame
        return [r.action for r in self._gestures.update(frame.time_s, frame.intent, frame.held, 0)]
