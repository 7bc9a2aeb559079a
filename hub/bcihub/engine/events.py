"""What depends on the wall clock. Each enters the engine as an event, and is recorded."""

from typing import Annotated, Literal

from pydantic import Field

from bcihub.api import Schema, Stimulus
from bcihub.engine.rules import Rules


class Presented(Schema):
    kind: Literal["presented"] = "presented"
    stimulus: Stimulus


class NewChoices(Schema):
    kind: Literal["choices"] = "choices"
    names: tuple[str, ...]


class NewRules(Schema):
    """The profile was edited. `profile` is its new text, for the record."""

    kind: Literal["rules"] = "rules"
    rules: Rules
    profile: str = ""


class Stall(Schema):
    kind: Literal["stall"] = "stall"


class Order(Schema):
    """From a person or the game's loop: an action of the hub, or one of these.

    "release" ends an emergency stop; "wait", "go" and "over" follow the game's start and end.
    """

    kind: Literal["order"] = "order"
    action: str


class Request(Schema):
    """A game asks for an actuator command."""

    kind: Literal["request"] = "request"
    target: str
    action: str


Event = Annotated[
    Presented | NewChoices | NewRules | Stall | Order | Request, Field(discriminator="kind")
]
