"""The options that name a paradigm's intents."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from bcihub.api import Name, Paradigm, suggest


def _distinct(intents: tuple[str, ...]) -> tuple[str, ...]:
    for name in intents:
        if intents.count(name) > 1:
            raise ValueError(f"'{name}' is listed twice")
    if len(intents) == 1:
        raise ValueError("there must be two or more, and one of them may be rest")
    return intents


Intents = Annotated[tuple[Name, ...], Field(max_length=64), AfterValidator(_distinct)]


class SlidingOptions(Paradigm.Options):
    """For paradigms that decide all the time, from a sliding window."""

    intents: Intents = Field(
        min_length=1, description="Name two or more intents. Any names will do."
    )
    idle: Name | None = Field(
        None,
        description="Name the intent that sends nothing, such as rest. Without one, nothing is "
        "sent while the evidence is weak.",
    )
    step_s: float = Field(
        0.05,
        ge=0.01,
        le=0.25,
        description="This many seconds pass between one decision and the next.",
    )

    @model_validator(mode="after")
    def _idle_is_an_intent(self) -> Self:
        if self.idle is not None and self.idle not in self.intents:
            hint = suggest(self.idle, self.intents)
            raise ValueError(f"idle is '{self.idle}', which is not one of the intents. {hint}")
        return self
