"""Epochs in a NumPy .npz file.

`X` is in volts and shaped (trials, channels, samples), `y` gives each trial's code, `V` holds one
cycle of each code, shaped (codes, samples), and `fs` is the rate of both `X` and `V`.
"""

import zipfile
from pathlib import Path

import numpy as np

from bcihub.api import Marker, Reader, Recording, StreamInfo, UserError
from bcihub_cvep.codes import Code

_REMEDY = "It must be an .npz with X (trials, channels, samples), y, V (codes, samples) and fs."
_DIMENSIONS = {"X": 3, "y": 1, "V": 2, "fs": 0}


class EpochReader(Reader):
    """c-VEP epochs, joined end to end. Each cycle starts with an event such as code_0."""

    suffixes = (".npz",)

    def accepts(self, path: Path) -> bool:
        # Other formats end in .npz too.
        if not (super().accepts(path) and zipfile.is_zipfile(path)):
            return False
        with zipfile.ZipFile(path) as archive:
            return "V.npy" in archive.namelist()

    def read(self, path: Path) -> Recording:
        trials, labels, codes, rate = _arrays(path, "X", "y", "V", "fs")
        if len(labels) != len(trials):
            raise UserError(f"{path} has {len(trials)} trials and {len(labels)} labels.", _REMEDY)
        rate_hz, length, cycle = float(rate), trials.shape[2], codes.shape[1]
        markers = tuple(
            Marker((i * length + start) / rate_hz, _name(label))
            for i, label in enumerate(labels)
            for start in range(0, length - cycle + 1, cycle)
        )
        samples = np.concatenate(trials, axis=1, dtype=np.float64)
        info = StreamInfo(("",) * len(samples), rate_hz, "V")
        return Recording(info, samples, np.arange(samples.shape[1]) / rate_hz, markers)


def read_codes(path: Path, bits_per_s: float) -> dict[str, Code]:
    codes, rate = _arrays(path, "V", "fs")
    step = max(1, round(float(rate) / bits_per_s))
    bits = codes[:, ::step] > 0
    if rate != step * bits_per_s or not np.array_equal(bits.repeat(step, axis=1), codes > 0):
        raise UserError(
            f"The codes in {path} do not run at {bits_per_s:g} bits a second.", "Use another file."
        )
    return {_name(i): tuple(code) for i, code in enumerate(bits.astype(int).tolist())}


def _name(number: int) -> str:
    return f"code_{int(number)}"


def _arrays(path: Path, *names: str) -> list[np.ndarray]:
    try:
        with path.open("rb") as file:
            content = np.load(file, allow_pickle=False)
            arrays = [content[name] for name in names]
    except (OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile) as error:
        raise UserError(f"Cannot read {path}: {error}.", _REMEDY) from None
    for name, array in zip(names, arrays, strict=True):
        numbers = array.dtype.kind in "buif" and array.size > 0
        if not numbers or array.ndim != _DIMENSIONS[name] or (name == "fs" and not array > 0):
            raise UserError(f"In {path}, {name} is not what it should be.", _REMEDY)
    return arrays
