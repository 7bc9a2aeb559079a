"""A communication board: linked grids to spell, speak and act with."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [Offer("game", "board", "bcihub_games.board.game:Board", api_version=1)]
