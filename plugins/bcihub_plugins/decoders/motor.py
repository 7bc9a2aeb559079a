"""What the imagery decoders that look at the motor cortex share."""

import re
from collections.abc import Sequence

from pydantic import Field

from bcihub.api import channel_name
from bcihub_plugins.decoders.pipeline import Pipeline

_LARGE_CAP = 20
_ENOUGH = 6


class MotorPipeline(Pipeline):
    """On a large cap it keeps to the motor strip: a few dozen trials cannot fit more."""

    class Options(Pipeline.Options):
        all_channels: bool = Field(
            False,
            description="Use all of a large cap, not just its FC, C and CP rows. "
            "Try this for tasks without movement, such as mental arithmetic.",
        )

    options: Options
    families = ("imagery",)

    def pick_channels(self) -> Sequence[str]:
        channels = self.task.channels
        motor = [name for name in channels if re.fullmatch(r"(FC|C|CP)[z\d]", channel_name(name))]
        narrow = len(channels) > _LARGE_CAP and len(motor) >= _ENOUGH
        return motor if narrow and not self.options.all_channels else channels
