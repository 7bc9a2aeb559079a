"""The default decoder for imagery."""

from collections.abc import Sequence

from bcihub_plugins.decoders.montage import MOTOR_STRIP, matching, narrow
from bcihub_plugins.decoders.riemann import Riemann, View

# The central row, and the hand areas' neighbours in front and behind.
_HAND_AREAS = r"C[z1-6]|(FC|CP)[34]"
_HAND_AREA_COUNT = 11
# A sparse ring lets spatial filters cancel distant rhythms. It stays clear of the eyes, and has
# only the midline over the visual cortex, where left and right would tell where the pilot looks.
_SURROUND = r"[FP][z34]|[TP][78]|Oz"
# With more channels a lag costs time and gains nothing.
_FEW_CHANNELS = 16
_LAG_S = 0.04


class Auto(Riemann):
    """The best all-round choice for imagery. It follows the signal's drift without labels."""

    def pick_channels(self) -> Sequence[str]:
        dense = len(matching(self.task.channels, _HAND_AREAS)) >= _HAND_AREA_COUNT
        return narrow(self.task.channels, f"{_HAND_AREAS if dense else MOTOR_STRIP}|{_SURROUND}")

    def bands_hz(self) -> Sequence[tuple[float, float]]:
        return (self.task.design.band_hz, (8.0, 14.0), (14.0, 30.0))

    def views(self) -> Sequence[View]:
        lag = round(_LAG_S * self.task.rate_hz) if len(self.task.channels) <= _FEW_CHANNELS else 0
        return (
            View(band=0, share=0.5, lag=lag),
            View(band=1, share=0.25),
            View(band=2, share=0.25),
        )
