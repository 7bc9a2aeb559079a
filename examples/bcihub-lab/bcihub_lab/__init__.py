"""Research methods for bcihub that are real but not yet dependable."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("paradigm", "errp", "bcihub_lab.errp:ErrorPotential", api_version=1),
        Offer("paradigm", "mrcp", "bcihub_lab.mrcp:MovementPotential", api_version=1),
        Offer("decoder", "slow-wave", "bcihub_lab.slow_wave:SlowWave", api_version=1),
        Offer("paradigm", "alertness", "bcihub_lab.alertness:Alertness", api_version=1),
        Offer("decoder", "band-ratio", "bcihub_lab.band_ratio:BandRatio", api_version=1),
        Offer("decoder", "eegnet", "bcihub_lab.eegnet:EegNet", api_version=1),
    ]
