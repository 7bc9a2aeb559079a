"""What every activity with a game needs: its seed, its set-up and its entry in the results."""

import secrets
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from bcihub.api import Game, Plugin, Result, Setup, UserError
from bcihub.engine.rules import MAIN
from bcihub.profile import Profile
from bcihub.session.choices import active_intents, spoken

COUNTDOWN_S = 3.0


def about_plugin(plugin: type[Plugin]) -> str:
    """What a game or any other plugin is for: the first line of its docstring."""
    return (plugin.__doc__ or "").strip().partition("\n")[0]


def seed_or_random(seed: int | None) -> int:
    """The seed that was asked for, or else a new one."""
    return secrets.randbelow(1_000_000) if seed is None else seed


def new_game(profile: Profile, name: str, options: Mapping[str, Any] | None) -> Game:
    """A game, with `options` in place of the profile's. Raises UserError if it refuses them."""
    use = profile.game(name)
    if not options:
        return use.make()
    try:
        own = use.options.model_dump(exclude_unset=True)
        return use.plugin(use.plugin.Options.model_validate({**own, **options}))
    except ValidationError as error:
        first = error.errors()[0]
        option = "".join(f" '{part}'" for part in first["loc"][:1])
        raise UserError(f"The option{option} does not suit '{name}'.", first["msg"]) from None


def game_setup(profile: Profile, name: str, seed: int, simulated: bool) -> Setup:
    """What a game is told of this pilot. Raises UserError if nothing is mapped to it."""
    routes = [route for route in profile.routes if route.target == name]
    if profile.design.intents and all(route.kind == "silent" for route in routes):
        example = ", ".join(
            f"{intent}: {action.name}"
            for intent, action in zip(
                active_intents(profile.design),
                profile.game(name).make().actions(),
                strict=False,
            )
        )
        raise UserError(
            f"{profile.path} maps nothing to the game '{name}'.",
            f"Add a line under 'mapping:', such as '{name}: {{{example}}}'.",
        )
    return Setup(
        seed=seed,
        pilot=profile.pilot,
        folder=profile.folder / "games" / name,
        controls=controls_of(profile, name),
        selections=profile.design.locked,
        direct=not profile.design.intents,
        simulated=simulated,
        actuators=tuple(profile.actuators),
    )


def controls_of(profile: Profile, name: str) -> dict[str, str]:
    """Each action of a game that the pilot can reach, with the simplest way to it in words."""
    routes = [route for route in profile.routes if route.target == name]
    simplest_last = sorted(routes, key=lambda route: (route.mode == MAIN, route.plain))
    return {route.action: spoken(route.wording) for route in simplest_last}


def mapping_warnings(profile: Profile, name: str | None = None) -> list[str]:
    """What the mapping leaves out of reach in the game `name`, or else in any of its games."""
    if not profile.design.intents:
        return []
    return [
        text
        for each in ([name] if name else profile.games)
        for text in profile.game(each).make().mapping_warnings(controls_of(profile, each))
    ]


def run_entry(
    game: Game, seed: int, result: Result, commands: list[dict[str, Any]]
) -> dict[str, Any]:
    """One of the document's `runs`. The hub's keys win over any of the game's with their names."""
    own = {"seed": seed, "time_s": game.time_s, "finished": result.finished}
    return {**result.details, **own, "recording": None, "commands": commands}
