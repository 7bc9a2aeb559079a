"""A virtual wheelchair in a furnished apartment."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [Offer("game", "wheelchair", "bcihub_games.wheelchair.game:Wheelchair", api_version=1)]
