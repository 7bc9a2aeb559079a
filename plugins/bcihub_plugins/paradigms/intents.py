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

    intents: Intents = Field(min_length=1, description="Two or more, with any names.")
    idle: Name | None = Field(None, description="The intent that sends nothing, if there is one.")
    step_s: float = Field(0.05, ge=0.01, le=0.25, description="The time between decisions.")

    @model_validator(mode="after")
    def _idle_is_an_intent(self) -> Self:
        if self.idle is not None and self.idle not in self.intents:
            hint = suggest(self.idle, self.intents)
            raise ValueError(f"idle is '{self.idle}', which is not one of the intents. {hint}")
        return self
