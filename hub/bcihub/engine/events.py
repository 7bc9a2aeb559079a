"""What depends on the wall clock. Each enters the engine as an event, and is recorded."""

from typing import Annotated, Literal

from pydantic import Field

from bcihub.api import Schema, Stimulus
from bcihub.engine.rules import Rules
from bcihub.engine.state import Latches


class Presented(Schema):
    """A stimulus began."""

    kind: Literal["presented"] = "presented"
    stimulus: Stimulus


class OutcomeShown(Schema):
    """A game showed a selection that it can undo. Only inputs that judge outcomes are told."""

    kind: Literal["outcome"] = "outcome"
    onset_s: float


class NewChoices(Schema):
    """The game offers other things to select."""

    kind: Literal["choices"] = "choices"
    names: tuple[str, ...]
    #: Each name's `Choice.weight`. Empty if they are all alike.
    weights: dict[str, float] = {}


class NewRules(Schema):
    """The profile was edited. `profile` is its new text, for the record."""

    kind: Literal["rules"] = "rules"
    rules: Rules
    profile: str = ""


class NewLatches(Schema):
    """The interlock's latches changed, or control was interrupted. The evidence starts afresh."""

    kind: Literal["latches"] = "latches"
    latches: Latches


class Stall(Schema):
    """The samples stopped coming."""

    kind: Literal["stall"] = "stall"


class Order(Schema):
    """The game enters another phase, by "wait", "go", "over", "next", "menu" or "ask".

    In a recording of format version 1 it may also be a person's order, such as "stop".
    """

    kind: Literal["order"] = "order"
    action: str


class Request(Schema):
    """A game asks for an actuator command."""

    kind: Literal["request"] = "request"
    target: str
    action: str


class Taught(Schema):
    """A trial is over, and the class `label` was wanted. The times are on the samples' clock."""

    kind: Literal["taught"] = "taught"
    onset_s: float
    end_s: float
    label: str


class Learned(Schema):
    """The decoder took on what the run's first `lessons` trials had taught."""

    kind: Literal["learned"] = "learned"
    lessons: int = Field(ge=1)


#: `Taught` and `Learned` are for the learner beside the engine, and make no step.
Event = Annotated[
    Presented
    | OutcomeShown
    | NewChoices
    | NewRules
    | NewLatches
    | Stall
    | Order
    | Request
    | Taught
    | Learned,
    Field(discriminator="kind"),
]
