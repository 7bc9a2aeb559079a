"""Axes that a coach defines as messages with a number in them."""

from typing import Self

from pydantic import Field, model_validator

from bcihub.api import Schema

_PLACE = "{value}"


class Scale(Schema):
    """What one axis sends."""

    message: str = Field(
        description=f"This is the message to send, with {_PLACE} in the place of the number. In "
        "hex, the number is one byte."
    )
    low: float | None = Field(
        None,
        description="This number is sent when the axis is at -1. If it is empty, it lies as far "
        "from 'neutral' as 'high' does, on the other side.",
    )
    neutral: float = Field(
        0, description="This number is sent at rest, and when the signal fails or bcihub stops."
    )
    high: float = Field(1, description="This number is sent when the axis is at 1.")
    decimals: int | None = Field(
        None,
        ge=0,
        le=6,
        description="The number has this many decimals. If this is empty it has two, or none if "
        "'high' is 10 or more away from 'neutral'.",
    )

    def text(self, value: float, as_byte: bool = False) -> str:
        """The message for a value from -1 to 1. Raises ValueError if a byte cannot hold it."""
        end = self._low if value < 0 else self.high
        number = self.neutral + min(abs(value), 1) * (end - self.neutral)
        if not as_byte:
            # With z, a number that rounds to nothing has no minus sign.
            return self.message.replace(_PLACE, f"{number:z.{self._decimals}f}")
        if not 0 <= round(number) <= 255:
            raise ValueError("in hex a value is one byte: give 'low' and 'high' from 0 to 255")
        return self.message.replace(_PLACE, f"{round(number):02X}")

    @property
    def _low(self) -> float:
        return 2 * self.neutral - self.high if self.low is None else self.low

    @property
    def _decimals(self) -> int:
        usual = 2 if abs(self.high - self.neutral) < 10 else 0
        return usual if self.decimals is None else self.decimals

    @model_validator(mode="after")
    def _is_complete_and_in_order(self) -> Self:
        if _PLACE not in self.message:
            raise ValueError(f"the message needs {_PLACE} in the place of the number")
        if not min(self._low, self.high) <= self.neutral <= max(self._low, self.high):
            raise ValueError(f"'neutral' ({self.neutral:g}) must lie between 'low' and 'high'")
        return self
