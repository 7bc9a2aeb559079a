"""The built-in stimulators."""

from bcihub.api import Offer, hookimpl
from bcihub_plugins.offers import offers

_CLASSES = {
    "flicker": "visual:Flicker",
    "flash": "visual:Flash",
    "tones": "audio:Tones",
    "tactors-audio": "audio:AudioTactors",
    "tactors-serial": "tactors:SerialTactors",
    "tactors-osc": "tactors:OscTactors",
    "tactors-preview": "preview:TactorPreview",
}


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return offers("stimulator", _CLASSES)
