"""The built-in actuators."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    classes = {
        "cybathlon": "cybathlon:Cybathlon",
        "cortical-peaks": "cortical_peaks:CorticalPeaks",
        "keyboard": "keyboard:Keyboard",
        "lsl": "lsl:LslMarkers",
        "mqtt": "mqtt:Mqtt",
        "osc": "osc:Osc",
        "serial": "serial:Serial",
    }
    return [
        Offer("actuator", name, f"{__name__}.{where}", api_version=1)
        for name, where in classes.items()
    ]
