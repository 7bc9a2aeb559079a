"""The race, after the Cybathlon's Brain Runners."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [Offer("game", "race", "bcihub_games.race.game:Race", api_version=1)]
