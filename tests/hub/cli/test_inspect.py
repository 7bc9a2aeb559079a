import numpy as np
import pytest

from bcihub.api import Marker, UserError
from recording_files import eeg, opened, write_own, write_table
from support import bcihub, bcihub_json, data


def test_json_and_words(tmp_path):
    samples = eeg() * [[1], [0], [1]]
    markers = [Marker(11, "cue:left"), Marker(12, "[red]"), Marker(13, "cue:left")]
    path = write_own(tmp_path / "a.xdf", samples, 10 + np.arange(1000) / 250, markers)
    assert bcihub_json("inspect", path) == {
        "rate_hz": 250,
        "channels": ["C3", "Cz", "C4"],
        "samples": 1000,
        "duration_s": 4,
        "simulated": True,
        "events": {"[red]": 1, "cue:left": 2},
        "warnings": ["Cz is flat: it stays at 0 µV throughout."],
    }
    result = bcihub("inspect", path)
    assert all(words in result.out for words in ("4.0 s of simulated EEG", "C3, Cz, C4", "[red]"))
    assert "Cz is flat" in result.err


def test_flags_say_what_the_file_does_not(tmp_path):
    path = write_table(tmp_path / "a.csv", [], eeg() / 1000)
    refused = bcihub("inspect", path, "--json")
    assert (refused.code, refused.out) == (2, "")
    assert "--rate-hz" in refused.err
    found = bcihub_json("inspect", path, "--rate-hz", 128, "--labels", "o1, oz,o2", "--unit", "mV")
    assert (found["rate_hz"], found["channels"]) == (128, ["O1", "Oz", "O2"])


@pytest.mark.parametrize(("name", "samples"), [("minimal.xdf", 9), ("empty_streams.xdf", 10)])
def test_a_file_too_slow_to_use_can_still_be_looked_at(name, samples):
    found = bcihub_json("inspect", data(f"formats/{name}"))
    assert found["samples"] == samples
    assert any("too low" in each for each in found["warnings"])
    with pytest.raises(UserError, match="50 to 20000"):
        opened(data(f"formats/{name}"))
