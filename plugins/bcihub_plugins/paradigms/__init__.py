"""The built-in paradigms."""

from bcihub.api import Offer, hookimpl

_CLASSES = {
    "mi": "imagery:Imagery",
    "ssvep": "ssvep:Ssvep",
    "p300": "erp:P300",
    "tactile": "erp:Tactile",
    "auditory": "erp:Auditory",
}


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("paradigm", name, f"{__name__}.{path}", api_version=1)
        for name, path in _CLASSES.items()
    ]
