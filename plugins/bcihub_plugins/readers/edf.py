"""EDF and BDF."""

from pathlib import Path
from typing import Any

from bcihub_plugins.readers.mne_formats import MneReader


class EdfReader(MneReader):
    """EDF, EDF+ and BDF."""

    suffixes = (".edf", ".bdf")

    def open_raw(self, mne: Any, path: Path) -> Any:
        return mne.io.read_raw(path)
