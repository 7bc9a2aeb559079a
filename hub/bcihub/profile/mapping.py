"""From a profile's `mapping` and `modes` to the engine's routes."""

import re
from collections.abc import Iterator, Mapping, Sequence

from bcihub.api import Action, Actuator, Design, Document, Game, plain_name, suggest
from bcihub.api.commands import UNDO, find_action
from bcihub.engine.rules import HUB, MAIN, MODE, AxisSettings, Push, Route, Trigger, hub_actions
from bcihub.profile.profile import ConfiguredPlugin, Profile
from bcihub.profile.schema import MappingSection, clashing_names

#: The keys that lead to one value in a profile.
Place = tuple[str | int, ...]


def read_routes(
    document: Document, profile: Profile, designs: Sequence[Design]
) -> tuple[Route, ...]:
    """Every route of every mode, for a profile that has none yet, and the designs of its inputs.

    Raises UserError, also where the pilot could be trapped.
    """
    settings = profile.settings
    if twice := clashing_names([MAIN, *settings.modes]):
        raise document.error(("modes", twice), f"the name '{twice}' is taken.", "Rename the mode.")
    reader = _Reader(document, profile, designs)
    routes = [*reader.routes(MAIN, settings.mapping, ("mapping",))]
    for mode, mapping in settings.modes.items():
        routes += reader.routes(plain_name(mode), mapping, ("modes", mode))
        # The pilot's ways to pause and to leave carry over, unless the mode has its own.
        own = {each.trigger for each in routes if each.mode == plain_name(mode) and each.to_hub}
        routes += [
            each.model_copy(update={"mode": plain_name(mode)})
            for each in routes
            if each.mode == MAIN and each.to_hub and each.trigger not in own
        ]
    _check_ways_back(document, profile, routes)
    axes = {plain_name(each.action) for each in routes if each.axis}
    for name in settings.control.axes:
        if axes and name not in axes:
            place = ("control", "axes", name)
            raise document.error(place, f"no axis '{name}' is mapped.", suggest(name, sorted(axes)))
    return tuple(routes)


def _check_ways_back(document: Document, profile: Profile, routes: Sequence[Route]) -> None:
    """The pilot must be able to wake from standby, and to get from each mode to the main one."""
    for mode in {each.mode for each in routes}:
        actions = {each.action for each in routes if each.to_hub and each.mode == mode}
        if "standby" in actions and "wake" not in actions:
            raise document.error(
                ("mapping", HUB),
                "the pilot could go on standby but never wake.",
                "Map a sequence or a long hold to 'wake'.",
            )
    switches = [
        (r.mode, r.action.removeprefix(MODE))
        for r in routes
        if r.to_hub and r.action.startswith(MODE)
    ]
    # An actuator that announces modes also leads out of them.
    returning = {MAIN, *announced_modes(profile.actuators)}
    for _ in profile.settings.modes:
        returning |= {mode for mode, goal in switches if goal in returning}
    for mode in profile.settings.modes:
        if plain_name(mode) not in returning:
            raise document.error(
                ("modes", mode),
                f"the pilot could never leave the mode '{mode}'.",
                "Under its 'hub:', map an intent to 'mode main'.",
            )


def announced_modes(actuators: Mapping[str, ConfiguredPlugin[Actuator]]) -> set[str]:
    """The modes that these actuators may ask for."""
    return {mode for each in actuators.values() for mode in each.plugin.announces}


class _Reader:
    """Reads the lines of one mapping at a time, against the intents and the targets' actions."""

    def __init__(self, document: Document, profile: Profile, designs: Sequence[Design]) -> None:
        self.document = document
        #: The design that each intent belongs to.
        self.owners = {name: design for design in designs for name in design.intents}
        # With no intents of its own, the main input fires the names of a game's choices.
        self.main = designs[0]
        self.modes = [*map(plain_name, profile.settings.modes)]
        self.installed_games = profile.registry.names("game")
        self.axes = profile.settings.control.axes
        self.targets: dict[str, Actuator | Game | None] = {HUB: None}
        self.targets |= {name: use.make() for name, use in profile.games.items()}
        self.targets |= {name: use.make() for name, use in profile.actuators.items()}

    def routes(self, mode: str, mapping: MappingSection, base: Place) -> Iterator[Route]:
        if twice := clashing_names([*mapping]):
            raise self.document.error((*base, twice), f"'{twice}' is given twice.", "Keep one.")
        for written, lines in mapping.items():
            target = self.target(written, (*base, written))
            if twice := clashing_names([*lines]):
                place = (*base, written, twice)
                raise self.document.error(place, f"'{twice}' is given twice.", "Keep one.")
            for trigger, names in lines.items():
                place = (*base, written, trigger)
                is_one = plain_name(trigger) in self.owners
                sides = [trigger] if is_one else re.split(r"(?i)\s+(?:vs\.?|versus)\s+", trigger)
                triggers = [self.trigger(each, place) for each in sides]
                for name in [names] if isinstance(names, str) else names:
                    action = self.action(target, name, place)
                    pushes = self.pushes(action, triggers, place)
                    for (intents, hold), push in zip(triggers, pushes, strict=True):
                        route = Route(
                            mode=mode,
                            target=target,
                            intents=intents,
                            hold=hold,
                            action=action.name,
                            kind=action.kind,
                            axis=push,
                        )
                        self.check(route, place)
                        yield route

    def pushes(self, action: Action, sides: Sequence[Trigger], place: Place) -> list[Push | None]:
        """How each side of `a vs b`, or a lone intent, moves the action, if that is an axis."""
        if action.kind != "axis":
            if len(sides) > 1:
                cause = f"'{action.name}' is no axis, so it cannot have opposed intents."
                raise self.document.error(place, cause, "Give each intent a line of its own.")
            return [None]
        names = [intents[0] for intents, hold in sides if len(intents) == 1 and not hold]
        if not len(set(names)) == len(sides) <= 2:
            cause = f"the axis '{action.name}' takes one intent, or two opposed ones."
            raise self.document.error(place, cause, "Write 'a' or 'a vs b'.")
        designs = [self.owners.get(name, self.main) for name in names]
        if designs[0] is not designs[-1]:
            cause = f"'{names[0]}' and '{names[1]}' belong to different inputs."
            raise self.document.error(place, cause, "Oppose two intents of one paradigm.")
        if designs[0].locked or not designs[0].can_hold:
            cause = f"'{names[0]}' cannot be kept up, so it cannot move an axis."
            raise self.document.error(place, cause, "Map it to an action that is no axis.")
        own = self.axes.get(plain_name(action.name), AxisSettings()).model_dump()
        if len(names) == 1:
            return [Push(**own)]
        return [Push(sign=-1, against=names[1], **own), Push(against=names[0], **own)]

    def target(self, written: str, place: Place) -> str:
        for name in self.targets:
            if plain_name(name) == plain_name(written):
                return name
        raise self.document.error(
            place,
            f"'{written}' is neither an installed game nor listed under 'actuators'.",
            suggest(written, dict.fromkeys([*self.targets, *self.installed_games])),
        )

    def trigger(self, written: str, place: Place) -> Trigger:
        """Read `feet`, `left_hand then right_hand` or `hold feet`."""
        if plain_name(written) in self.owners:
            return (plain_name(written),), False
        rest, holds = re.subn(r"(?i)^\s*hold\s+", "", written)
        intents = tuple(plain_name(part) for part in re.split(r"(?i)\s+then\s+", rest))
        if len(intents) + holds > 2:
            raise self.document.error(
                place, f"'{written}' is too long.", "Write 'a', 'a then b' or 'hold a'."
            )
        for intent in intents:
            if self.main.intents and intent not in self.owners:
                raise self.document.error(
                    place,
                    f"'{intent}' is not one of the intents.",
                    suggest(intent, self.owners),
                )
        if holds and self.owners.get(intents[0], self.main).locked:
            raise self.document.error(place, "a selection cannot be held.", "Use 'a then b'.")
        if holds and not self.owners.get(intents[0], self.main).can_hold:
            remedy = f"Use '{intents[0]} then {intents[0]}'."
            raise self.document.error(place, f"'{intents[0]}' cannot be held.", remedy)
        return intents, bool(holds)

    def action(self, target: str, name: str, place: Place) -> Action:
        plugin = self.targets[target]
        actions = hub_actions(self.modes) if plugin is None else plugin.actions()
        found = plugin.action(name) if isinstance(plugin, Actuator) else find_action(actions, name)
        if found is None:
            raise self.document.error(
                place,
                f"{target} has no action '{name}'.",
                suggest(name, [each.name for each in actions]),
            )
        return found

    def check(self, route: Route, place: Place) -> None:
        idle = [name for name in route.intents if name == self.owners.get(name, self.main).idle]
        if idle and route.kind != "silent":
            raise self.document.error(
                place,
                f"'{idle[0]}' is the idle intent, so it never sends '{route.action}'.",
                "Map another intent to it.",
            )
        judging = [
            name for name in route.intents if self.owners.get(name, self.main).judges_outcomes
        ]
        undoes = isinstance(self.targets[route.target], Game) and route.action == UNDO
        if judging and not (route.kind == "silent" or (undoes and route.plain)):
            raise self.document.error(
                place,
                f"'{judging[0]}' comes unbidden, so it may only undo a game's selection.",
                f"Map it alone to '{UNDO}' in a game that has that action, such as the board.",
            )
        if route.to_hub and route.action == "wake" and route.plain:
            raise self.document.error(
                place,
                "waking needs a deliberate signal, and one intent can fire by accident.",
                "Use a sequence ('a then b') or a long hold ('hold a').",
            )
