"""Which channels of a large cap to use: a few dozen trials cannot fit them all."""

import re
from collections.abc import Sequence

from bcihub.api import channel_name
from bcihub_plugins.decoders.pipeline import Pipeline

MOTOR_STRIP = r"(FC|C|CP)[z1-6]"
_LARGE_CAP = 20
_ENOUGH = 6


def matching(channels: Sequence[str], pattern: str) -> list[str]:
    return [name for name in channels if re.fullmatch(pattern, channel_name(name))]


def narrow(channels: Sequence[str], pattern: str) -> Sequence[str]:
    """Those that match, unless the cap is small or too few of its names are known."""
    kept = matching(channels, pattern)
    return kept if len(channels) > _LARGE_CAP and len(kept) >= _ENOUGH else channels


class MotorPipeline(Pipeline):
    """An imagery decoder that keeps to the motor strip of a large cap."""

    families = ("imagery",)

    def pick_channels(self) -> Sequence[str]:
        return narrow(self.task.channels, MOTOR_STRIP)
