"""Code-modulated visual evoked potentials: a paradigm, its decoder and a reader of epochs."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("paradigm", "cvep", "bcihub_cvep.paradigm:Cvep", api_version=1),
        Offer("decoder", "rcca", "bcihub_cvep.decoder:ReconvolutionCca", api_version=1),
        Offer("reader", "cvep-epochs", "bcihub_cvep.epochs:EpochReader", api_version=1),
    ]
