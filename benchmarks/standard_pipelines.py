"""The two usual imagery pipelines, built from MNE, pyRiemann and scikit-learn alone."""

from collections.abc import Sequence
from pathlib import Path

import mne
import numpy as np
import yaml
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from splits import Split

PIPELINES = {
    "MNE CSP + LR": lambda: make_pipeline(
        CSP(6, reg=1e-4, log=True), LogisticRegression(class_weight="balanced", max_iter=1000)
    ),
    "pyRiemann tangent space": lambda: make_pipeline(
        Covariances("oas"), TangentSpace(), LogisticRegression(class_weight="balanced")
    ),
}


def predict(name: str, profile: Path, split: Split) -> tuple[list[str], list[str]]:
    """The test trials' labels, and what the pipeline makes of them."""
    events = yaml.safe_load(profile.read_text())["recording"]["events"]
    with mne.use_log_level("error"):
        pipeline = PIPELINES[name]().fit(*_epochs(split.train, events))
        epochs, labels = _epochs(split.test, events)
        return labels, pipeline.predict(epochs).tolist()


def _epochs(files: Sequence[Path], events: dict[str, str]) -> tuple[np.ndarray, list[str]]:
    """From 0.5 to 2.5 s after each cue, filtered causally to 8-30 Hz."""
    epochs, labels = [], []
    for file in files:
        raw = mne.io.read_raw(file)
        rate_hz, samples = raw.info["sfreq"], raw.get_data()
        sections = signal.butter(4, (8, 30), "bandpass", fs=rate_hz, output="sos")
        filtered = signal.sosfilt(sections, samples - samples[:, :1])
        for event in raw.annotations:
            start, length = round((event["onset"] + 0.5) * rate_hz), round(2 * rate_hz)
            if event["description"] in events and start + length <= filtered.shape[1]:
                epochs.append(filtered[:, start : start + length])
                labels.append(events[event["description"]])
    return np.array(epochs), labels
