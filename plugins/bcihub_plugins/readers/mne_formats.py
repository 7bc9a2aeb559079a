"""The formats that MNE-Python opens."""

import importlib.util
import re
import subprocess
import sys
import warnings
from abc import abstractmethod
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcihub.api import Marker, Reader, Recording, StreamInfo, UserError, read_text
from bcihub_plugins.readers.limits import check_columns
from bcihub_plugins.sources.makers import OTHER, completed_labels

_MAX_HEADER_BYTES = 4 * 1024 * 1024
_TRY_MATLAB = "import sys, scipy.io; scipy.io.loadmat(sys.argv[1], appendmat=False)"
# Neuromag and EGI files hold each trigger line by itself, and their sum in one of these.
_SUMMED_TRIGGERS = ("STI101", "STI 014")
# Of all that MNE remarks on, these mean that something in the file was left out.
_PASSED_ON = {
    "does not match the file size": "The file may be cut short: its header gives another size.",
    "Invalid tag": "The file is cut short. What is whole was read.",
    "Omitted": "Some events lie outside the samples, and were left out.",
}


class MneReader(Reader):
    """Turns what MNE reads into a recording."""

    #: The unit that the format's files are usually written in.
    unit = "uV"

    @abstractmethod
    def open_raw(self, mne: Any, path: Path) -> Any:
        """The file as MNE's `Raw`, with its samples not yet loaded."""

    def markers(self, mne: Any, path: Path, raw: Any) -> list[Marker]:
        notes = raw.annotations
        return [
            Marker(float(onset_s - raw.first_time), str(text))
            for onset_s, text in zip(notes.onset, notes.description, strict=True)
        ]

    def read(self, path: Path) -> Recording:
        import mne

        with warnings.catch_warnings(record=True) as remarks, mne.use_log_level("warning"):
            warnings.simplefilter("always")
            raw = self.open_raw(mne, path)
            recording = self.load(path, raw)
            markers = (*recording.markers, *self.markers(mne, path, raw))
        info = replace(recording.info, channels=tuple(completed_labels(recording.info.channels)))
        said = " ".join(str(each.message) for each in remarks)
        notes = [note for clue, note in _PASSED_ON.items() if clue in said]
        return replace(
            recording, info=info, markers=markers, warnings=(*recording.warnings, *notes)
        )

    def load(self, path: Path, raw: Any) -> Recording:
        """The EEG channels, then the triggers, and then the inputs that could be triggers."""
        kinds = np.array(raw.get_channel_types())
        eeg = np.flatnonzero(kinds == ("eeg" if "eeg" in kinds else "misc")).tolist()
        if not eeg:
            raise UserError(
                f"It has no EEG channels, only: {', '.join(sorted(set(kinds)))}.",
                "Check that it is the right file.",
            )
        triggers = np.flatnonzero(kinds == "stim").tolist()
        triggers = [i for i in triggers if raw.ch_names[i] in _SUMMED_TRIGGERS][:1] or triggers
        spare = [i for i in np.flatnonzero(kinds == "misc").tolist() if i not in eeg]
        samples = raw.get_data(eeg + triggers + spare)
        if self.unit == "uV":
            samples[: len(eeg)] *= 1e6
        names = [raw.ch_names[i] for i in eeg] + ["Trigger"] * len(triggers)
        names += [OTHER + raw.ch_names[i] for i in spare]
        rate_hz = float(raw.info["sfreq"])
        bad = ", ".join(name for name in names if name in raw.info["bads"])
        return Recording(
            StreamInfo(tuple(names), rate_hz, self.unit),
            samples,
            np.arange(raw.n_times) / rate_hz,
            warnings=(f"The file marks these channels as bad: {bad}.",) if bad else (),
        )


class BrainVisionReader(MneReader):
    """BrainVision: a .vhdr with its .eeg and .vmrk beside it."""

    suffixes = (".vhdr",)

    def accepts(self, path: Path) -> bool:
        is_part = path.suffix.lower() in (".eeg", ".dat", ".vmrk")
        return (is_part and path.with_suffix(".vhdr").is_file()) or super().accepts(path)

    def open_raw(self, mne: Any, path: Path) -> Any:
        header = path if path.suffix.lower() == ".vhdr" else path.with_suffix(".vhdr")
        text = read_text(header, _MAX_HEADER_BYTES, code_page="latin-1")
        for count in re.findall(r"(?im)^\s*NumberOfChannels\s*[=:]\s*(\d+)", text):
            check_columns(int(count))
        return mne.io.read_raw_brainvision(header)


class EeglabReader(MneReader):
    """EEGLAB's continuous .set files, with or without an .fdt."""

    suffixes = (".set",)

    def open_raw(self, mne: Any, path: Path) -> Any:
        # SciPy's reader of MATLAB files can crash on a damaged one, so another process goes first.
        trial = subprocess.run([sys.executable, "-P", "-c", _TRY_MATLAB, path], capture_output=True)
        if trial.returncode not in (0, 1):
            raise UserError("It is damaged.", "Copy it again, or save it again from EEGLAB.")
        with path.open("rb") as file:
            if file.read(10) == b"MATLAB 7.3" and not importlib.util.find_spec("pymatreader"):
                raise UserError(
                    "It is in MATLAB's 7.3 format, which takes one more package.",
                    "Install it with: pip install pymatreader",
                )
        return mne.io.read_raw_eeglab(path)


class FifReader(MneReader):
    """MNE's raw FIF files, with the events of an -eve.fif beside them."""

    suffixes = (".fif", ".fif.gz")
    unit = "V"

    def open_raw(self, mne: Any, path: Path) -> Any:
        return mne.io.read_raw_fif(path)

    def markers(self, mne: Any, path: Path, raw: Any) -> list[Marker]:
        stem = re.sub(r"(?i)\.fif(\.gz)?$", "", path.name)
        stems = (stem, re.sub(r"[_-]?(raw|eeg)$", "", stem))
        beside = [path.with_name(f"{each}{join}eve.fif") for each in stems for join in "-_"]
        markers = super().markers(mne, path, raw)
        found = next((each for each in beside if each.is_file()), None)
        rate_hz = raw.info["sfreq"]
        own = {(round(each.time_s * rate_hz), each.text) for each in markers}
        for sample, _, code in mne.read_events(found).tolist() if found else ():
            if (sample - raw.first_samp, str(code)) not in own:
                markers.append(Marker((sample - raw.first_samp) / rate_hz, str(code)))
        return markers
