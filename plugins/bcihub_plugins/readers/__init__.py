"""Readers of the file formats in which EEG is usually kept."""

from bcihub.api import Offer, hookimpl


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("reader", "xdf", f"{__name__}.xdf:XdfReader", api_version=1),
        Offer("reader", "edf", f"{__name__}.edf:EdfReader", api_version=1),
        Offer("reader", "gdf", f"{__name__}.gdf:GdfReader", api_version=1),
        Offer("reader", "brainvision", f"{__name__}.mne_formats:BrainVisionReader", api_version=1),
        Offer("reader", "fif", f"{__name__}.mne_formats:FifReader", api_version=1),
        Offer("reader", "eeglab", f"{__name__}.mne_formats:EeglabReader", api_version=1),
        Offer("reader", "csv", f"{__name__}.text_table:TextTableReader", api_version=1),
    ]
