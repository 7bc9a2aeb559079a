"""Readers of the file formats in which EEG is usually kept."""

from bcihub.api import Offer, hookimpl

_READERS = {
    "xdf": "xdf:XdfReader",
    "edf": "edf:EdfReader",
    "gdf": "gdf:GdfReader",
    "brainvision": "mne_formats:BrainVisionReader",
    "fif": "mne_formats:FifReader",
    "eeglab": "mne_formats:EeglabReader",
    "csv": "text_table:TextTableReader",
}


@hookimpl
def bcihub_plugins() -> list[Offer]:
    return [
        Offer("reader", name, f"{__name__}.{place}", api_version=1)
        for name, place in _READERS.items()
    ]
