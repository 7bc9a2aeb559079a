"""The built-in stimulators."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    classes = {
        "flicker": "visual:Flicker",
        "flash": "visual:Flash",
        "tones": "audio:Tones",
        "tactors-audio": "audio:AudioTactors",
        "tactors-serial": "tactors:SerialTactors",
        "tactors-osc": "tactors:OscTactors",
        "tactors-preview": "preview:TactorPreview",
    }
    return [
        Offer("stimulator", name, f"{__name__}.{where}", api_version=1)
        for name, where in classes.items()
    ]
