"""The part of the profile's form that says what each intent does."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

from bcihub.api import Action, Actuator, Design, Game, plain_name
from bcihub.api.commands import UNDO
from bcihub.coach.fields import Adder, Field, Group, as_dict, look_up, shown
from bcihub.engine.rules import HUB, hub_actions
from bcihub.profile.loading import Place
from bcihub.session.choices import as_title

OPPOSED = re.compile(r"(?i)\s+(?:vs\.?|versus)\s+")

_MOST_BUTTONS = 9
_MOST_FOR_GESTURES = 8


def mapping_groups(
    mappings: Mapping[Place, Any],
    designs: Sequence[Design],
    games: Mapping[str, Game],
    actuators: Mapping[str, Actuator],
) -> tuple[list[Group], Adder]:
    """A group for each target in each mode, and the targets that could be added."""
    modes = [plain_name(str(base[1])) for base in mappings if base[0] == "modes"]
    targets: dict[str, Game | Actuator | None] = {**games, **actuators, HUB: None}
    groups, unmapped = [], []
    for base, mapping in mappings.items():
        in_mode = f", in mode {base[1]}" if base[0] == "modes" else ""
        names = [*as_dict(mapping)]
        for name in targets:
            if plain_name(name) in map(plain_name, names):
                continue
            if name in actuators and not in_mode:
                names.append(name)
            else:
                label = _title(name) + in_mode
                unmapped.append({"label": label, "place": (*base, name), "value": {}})
        for name in names:
            target = look_up(targets, name)
            own = hub_actions(modes) if plain_name(name) == HUB else ()
            actions = target.actions() if target else own
            # An actuator that overrides `action` also takes unlisted ones, such as any key.
            free = isinstance(target, Actuator) and type(target).action is not Actuator.action
            place, lines = (*base, name), as_dict(look_up(mapping, name))
            typed = free or len(actions) > _MOST_BUTTONS
            group = Group(
                place,
                _title(name) + in_mode,
                _rows(place, lines, designs, actions, typed, isinstance(target, Game)),
                removes=[] if name in actuators else [place],
                adder=_gestures(place, lines, designs, actions),
            )
            groups.append(group)
    return groups, Adder("Add a game, or control of bcihub itself", unmapped)


def action_choice(action: Action) -> dict[str, str]:
    """An action as one of a field's `choices`."""
    label = (action.label or as_title(action.name)) + " (axis)" * (action.kind == "axis")
    return {"value": action.name, "label": label, "color": action.color}


def _title(target: str) -> str:
    return "bcihub itself: pause, wake and stop" if target == HUB else as_title(target)


def _rows(
    place: Place,
    lines: dict[str, Any],
    designs: Sequence[Design],
    actions: Sequence[Action],
    typed: bool,
    is_game: bool,
) -> list[Field]:
    """A field for each intent, and for each gesture that is mapped. With `typed`, all take text."""
    rows = []
    is_idle = {name: name == design.idle for design in designs for name in design.intents}
    judging = {name for design in designs if design.judges_outcomes for name in design.intents}
    for trigger in (*is_idle, *(key for key in lines if plain_name(key) not in is_idle)):
        value, idle = look_up(lines, trigger), is_idle.get(trigger, False)
        offered = [each for each in actions if not idle or each.kind == "silent"]
        if judges := trigger in judging:
            offered = [each for each in offered if is_game and each.name == UNDO]
        if trigger not in is_idle:
            # Opposed intents move only axes, and a sequence or a long hold never does.
            opposed = bool(OPPOSED.search(trigger))
            offered = [each for each in offered if (each.kind == "axis") == opposed]
        known = look_up({each.name: each.name for each in offered}, shown(value))
        if (idle or judges) and not (offered or value):
            continue
        # Several actions at once, or one that is not on offer, can only be shown as text.
        as_text = (typed and not judges) or (value and not known)
        row = Field(
            (*place, trigger),
            as_title(trigger),
            ("list" if isinstance(value, list) and value else "text") if as_text else "action",
            known or shown(value),
            "Nothing",
            "This is the idle intent, which never sends a command." if idle else "",
            [action_choice(each) for each in offered],
        )
        rows.append(row)
    return rows


def _gestures(
    place: Place, lines: dict[str, Any], designs: Sequence[Design], actions: Sequence[Action]
) -> Adder:
    """The opposed intents, long holds and sequences that this target does not map yet."""
    designs = [each for each in designs if not each.judges_outcomes]
    can_hold = {
        name: d.can_hold and not d.locked for d in designs for name in d.intents if name != d.idle
    }
    active = [*can_hold][:_MOST_FOR_GESTURES]
    has_axes = any(each.kind == "axis" for each in actions)
    held = [[name for name in d.intents if name in active and can_hold[name]] for d in designs]
    pairs = [pair for names in held if has_axes for pair in permutations(names, 2)]
    triggers = [f"{first} vs {second}" for first, second in pairs]
    triggers += [f"hold {name}" for name in active if can_hold[name]]
    triggers += [f"{first} then {second}" for first, second in permutations(active, 2)]
    choices = [
        {"label": as_title(trigger), "place": (*place, trigger), "value": []}
        for trigger in triggers
        if look_up(lines, trigger) is None
    ]
    return Adder(f"Add {'opposed intents, ' * has_axes}a long hold or a sequence", choices)
