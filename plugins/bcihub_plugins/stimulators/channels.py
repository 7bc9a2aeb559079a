"""What tones and tactors share: a channel and a strength for each choice."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field

from bcihub.api import Choice, Name, Stimulator, Stimulus, UserError, plain_name


class Channelled(Stimulator):
    """Gives each choice a channel of its own, counted from 1."""

    class Options(Stimulator.Options):
        channels: dict[Name, Annotated[int, Field(ge=1, le=64)]] = Field(
            {},
            description="Give every choice its channel, as in {left: 1, right: 2}. If this is "
            "empty, the first choice gets channel 1, the second channel 2, and so on.",
        )
        strengths: dict[Name, Annotated[float, Field(ge=0, le=1)]] = Field(
            {},
            description="Make single choices weaker, from 0 to 1, as in {back: 0.5}. The others "
            "have strength 1. Match them until all feel alike, since the strongest would draw "
            "attention by itself.",
        )

    options: Options
    _channels: Mapping[str, int] = {}

    def assign(self, choices: Sequence[Choice]) -> int:
        """Give out the channels, and return the highest."""
        listed = self.options.channels
        names: dict[int, str] = {}
        for number, choice in enumerate(choices, start=1):
            channel = listed.get(plain_name(choice.name)) if listed else number
            if channel is None:
                raise UserError(
                    f"The stimulator's 'channels' has none for '{choice.name}'.",
                    f"Give one to each of: {', '.join(each.name for each in choices)}.",
                )
            if channel in names:
                raise UserError(
                    f"'{names[channel]}' and '{choice.name}' are both on channel {channel}.",
                    "Give each choice a channel of its own.",
                )
            names[channel] = choice.name
        self._channels = {name: channel for channel, name in names.items()}
        return max(names, default=1)

    def bursts(self, stimulus: Stimulus) -> list[tuple[int, float]]:
        """The channel and the strength of each of its items."""
        return [
            (self._channels[item], self.options.strengths.get(plain_name(item), 1.0))
            for item in stimulus.items
        ]
