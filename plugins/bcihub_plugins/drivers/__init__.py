"""The built-in drivers."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    classes = {
        "simulated": "simulated.pilot:SimulatedPilot",
        "lsl": "lsl.driver:Lsl",
        "brainflow": "brainflow.driver:BrainFlow",
        "playback": "playback:Playback",
    }
    return [
        Offer("driver", name, f"{__name__}.{where}", api_version=1)
        for name, where in classes.items()
    ]
