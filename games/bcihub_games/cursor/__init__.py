"""The cursor trainer."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [Offer("game", "cursor", "bcihub_games.cursor.game:Cursor", api_version=1)]
