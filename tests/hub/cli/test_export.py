import mne
import numpy as np
import pytest

from bcihub.api import Marker
from recording_files import NAMES, eeg, write_own
from support import bcihub, bcihub_json

TIMES_S = 900 + np.arange(1000) / 250


def exported(path, ending):
    """The file as MNE reads it, its notes as (sample, length, text), and the warnings."""
    out = path.with_suffix(ending)
    warnings = bcihub_json("export", path, out)["warnings"]
    raw = mne.io.read_raw(out, preload=True, verbose="error")
    rate_hz = raw.info["sfreq"]
    notes = [
        (round(each["onset"] * rate_hz), round(each["duration"] * rate_hz), each["description"])
        for each in raw.annotations
    ]
    return raw, notes, " ".join(warnings)


@pytest.mark.parametrize("ending", [".edf", ".fif"])
def test_events_keep_their_samples_across_gaps_drift_and_jitter(tmp_path, ending):
    places = np.r_[0:4000, 4500:10_000]
    times_s = 900 + places / 249.7 + np.random.default_rng(0).uniform(0, 0.0002, places.size)
    samples = eeg(count=places.size) + np.array([[0], [60_000], [-187_000]])
    samples[0, 50:55] = np.nan
    texts = {0: "cue:Füße", 3999: "stimulus:A|B", 4000: "cue_end", 9499: "command:race:green"}
    markers = [Marker(times_s[row], text) for row, text in texts.items()]
    raw, notes, warnings = exported(
        write_own(tmp_path / "a.xdf", samples, times_s, markers), ending
    )

    expected = [(places[row], 0, text) for row, text in texts.items()]
    assert notes == sorted([*expected, (50, 5, "BAD_gap"), (4000, 500, "BAD_gap")])
    assert (raw.ch_names, raw.info["sfreq"], raw.n_times) == (list(NAMES), 250, 10_000)
    assert np.isfinite(raw.get_data()).all()
    assert np.nanmax(np.abs(raw.get_data(units="uV")[:, places] - samples)) < 0.03
    assert "2 gap(s) were filled" in warnings


def test_what_edf_cannot_hold_is_told(tmp_path):
    samples = eeg(count=1010)
    samples[0, 500:] += 100_000
    samples[2] = 0
    names = ("C3", "A very long name of µ", "C4")
    times_s, markers = np.arange(1010) / 250, [Marker(1, "fault:two\nlines"), Marker(99, "late")]
    path = write_own(tmp_path / "a.xdf", samples, times_s, markers, names=names)
    raw, notes, warnings = exported(path, ".edf")
    assert notes == [(250, 0, "fault:two lines"), (1010, 240, "BAD_padding")]
    assert raw.ch_names == ["C3", "A very long name", "C4"]
    assert all(words in warnings for words in ("1.5 µV in C3.", "plain names", "1 event(s)"))


def test_a_rate_that_is_not_whole(tmp_path):
    path = write_own(tmp_path / "a.xdf", eeg(), np.arange(1000) / 499.8, rate_hz=499.8)
    assert exported(path, ".edf")[0].info["sfreq"] == pytest.approx(499.8)


def test_nothing_is_overwritten_unasked(tmp_path):
    path, out = write_own(tmp_path / "a.xdf", eeg(), TIMES_S), tmp_path / "out.FIF"
    out.write_text("precious")
    refused = bcihub("export", path, out)
    assert (refused.code, out.read_text()) == (2, "precious")
    assert "--overwrite" in refused.err
    assert bcihub("export", path, out, "--overwrite").code == 0
    assert bcihub_json("inspect", out)["samples"] == 1000
    assert "the recording itself" in bcihub("export", out, out, "--overwrite").err
    assert {each.name for each in tmp_path.iterdir()} == {"a.xdf", "out.FIF"}


@pytest.mark.parametrize(("name", "cause"), [("a.mat", ".edf or .fif"), ("no/a.edf", "no folder")])
def test_a_target_that_will_not_do(tmp_path, name, cause):
    refused = bcihub("export", write_own(tmp_path / "a.xdf", eeg(), TIMES_S), tmp_path / name)
    assert refused.code == 2
    assert cause in refused.err
