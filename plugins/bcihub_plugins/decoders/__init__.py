"""The built-in decoders, for imagery, SSVEP and event-related potentials."""

from bcihub.api import Offer, hookimpl

_DECODERS = {
    "auto": "auto:Auto",
    "csp-lr": "csp:CspLr",
    "hierarchical": "csp:Hierarchical",
    "riemann": "riemann:Riemann",
    "means-field": "means_field:MeansField",
    "csp-lda": "filter_bank:CspLda",
    "fbcsp": "filter_bank:Fbcsp",
    "cursor-csp": "cursor:CursorCsp",
    "mu-mlp": "mu:MuMlp",
    "mu-power": "mu:MuPower",
    "cca": "ssvep:Cca",
    "cca-lda": "ssvep:CcaLda",
    "xdawn": "erp:Xdawn",
    "slda": "erp:Slda",
    "swlda": "erp:Swlda",
}


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("decoder", name, f"{__name__}.{target}", api_version=1)
        for name, target in _DECODERS.items()
    ]
