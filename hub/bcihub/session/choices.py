"""What the pilot chooses among: what each choice is called, and where on the screen it lies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from bcihub.api import Action, Actuator, Choice, Design, Game
from bcihub.api.commands import find_action
from bcihub.engine.rules import HUB, MAIN, Route, hub_actions

_WIDTH, _HEIGHT = 0.12, 0.2
# Near the edges, to leave the game in view and keep the targets far apart.
_PLACES = {
    "left": (0.01, 0.4),
    "right": (0.87, 0.4),
    "down": (0.44, 0.785),
    "up": (0.44, 0.015),
    "bottom left": (0.2, 0.785),
    "bottom right": (0.68, 0.785),
    "top left": (0.24, 0.015),
    "top right": (0.64, 0.015),
}


def spoken(name: str) -> str:
    """An intent's or an action's name as people say it."""
    return name.replace("_", " ")


def sentence(words: str) -> str:
    """With a capital first letter, leaving the names of electrodes as they are."""
    return words[:1].upper() + words[1:]


def as_title(name: str) -> str:
    """A name as a heading or a label: `four-in-a-row` becomes `Four in a row`."""
    return sentence(spoken(name).replace("-", " "))


def active_intents(design: Design) -> list[str]:
    """The intents that can send something: all but the idle one."""
    return [name for name in design.intents if name != design.idle]


def actions_by_intent(
    routes: Sequence[Route], targets: Mapping[str, Game | Actuator], mode: str = MAIN
) -> dict[str, Action]:
    """What each intent does by itself. Where it reaches several targets, the first one counts."""
    found: dict[str, Action] = {}
    for name, target in (*targets.items(), (HUB, None)):
        actions = hub_actions(()) if target is None else target.actions()
        for route in routes:
            if route.plain and (route.target, route.mode) == (name, mode):
                action = find_action(actions, route.action) or Action(route.action)
                found.setdefault(route.intents[0], action)
    return found


def intent_choices(design: Design, actions: Mapping[str, Action]) -> list[Choice]:
    """The fixed intents, each labelled with its action, and placed in its box or on its side."""
    names = active_intents(design)
    sides = {name: actions[name].symbol if name in actions else name for name in names}
    boxes = {name: action.box for name, action in actions.items()}
    # Two intents with one action cannot share its box.
    own = {name: box for name, box in boxes.items() if list(boxes.values()).count(box) == 1}
    choices = [
        Choice(name, _label(name, actions.get(name)), column=i, box=own.get(name))
        for i, name in enumerate(names)
    ]
    return with_boxes(choices, sides)


def _label(intent: str, action: Action | None) -> str:
    return action.label or spoken(action.name) if action else spoken(intent)


def with_boxes(choices: Sequence[Choice], sides: Mapping[str, str] | None = None) -> list[Choice]:
    """The choices, each with a place on the screen. `sides` says where some would like to be."""
    if all(choice.box for choice in choices):
        return list(choices)
    taken = [choice.box for choice in choices if choice.box]
    free = {side: at for side, at in _PLACES.items() if not any(_covers(at, b) for b in taken)}
    wishes = {c.name: (sides or {}).get(c.name, c.name) for c in choices if c.box is None}
    if len(wishes) > len(free):
        return grid(choices)
    places = {}
    # Only choices that steer are laid out like a joystick. The top is where games show scores.
    for name, side in wishes.items():
        if side in free and "left" in wishes.values():
            places[name] = free.pop(side)
    for name in wishes:
        if name not in places:
            places[name] = free.pop(next(iter(free)))
    return [replace(c, box=c.box or (*places[c.name], _WIDTH, _HEIGHT)) for c in choices]


def _covers(place: tuple[float, float], box: tuple[float, float, float, float]) -> bool:
    left, top, width, height = box
    return -_WIDTH < place[0] - left < width and -_HEIGHT < place[1] - top < height


def grid(choices: Sequence[Choice]) -> list[Choice]:
    """The choices, laid out in rows and columns."""
    columns = math.ceil(math.sqrt(len(choices)))
    width, height = 0.8 / columns, 0.8 / math.ceil(len(choices) / columns)
    placed = []
    for i, choice in enumerate(choices):
        row, column = divmod(i, columns)
        box = (0.1 + column * width, 0.18 + row * height, 0.9 * width, 0.88 * height)
        placed.append(replace(choice, row=row, column=column, box=box))
    return placed
