"""The feedback-bar trainer."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("game", "feedback-bar", "bcihub_games.feedback_bar.game:FeedbackBar", api_version=1)
    ]
