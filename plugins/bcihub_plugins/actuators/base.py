"""What several actuators share."""

from typing import Annotated, TypeVar

from pydantic import Field

from bcihub.api import Action, UserError, plain_name

T = TypeVar("T")

# The safe state waits for a tap to end, so a tap must be short.
TapSeconds = Annotated[
    float,
    Field(ge=0, le=0.2, description="A single tap lasts this many seconds, from press to release."),
]


def connected(link: T | None) -> T:
    """`link`, which is None while its actuator is closed."""
    if link is None:
        raise UserError("The actuator is not connected, so the command was dropped.")
    return link


def any_action(name: str) -> Action | None:
    """An action that is sent by its name, whatever that is."""
    plain = plain_name(name)
    return Action(plain) if plain and plain.isprintable() else None
