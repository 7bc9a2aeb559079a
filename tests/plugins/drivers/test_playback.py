from types import SimpleNamespace

import numpy as np
import pytest

from bcihub.api import Marker, Recording, StreamInfo, UserError
from bcihub_plugins.drivers import playback
from bcihub_plugins.drivers.playback import Playback
from rigs import make

TIMES_S = np.r_[100:200, 400:500] / 100
MARKERS = (Marker(1, "first"), Marker(4.5, "late"), Marker(4.99, "last"))


@pytest.fixture
def clock(monkeypatch):
    """Plays a recording with a gap, on a clock that only sleeping moves."""
    clock = SimpleNamespace(time_s=50.0)
    clock.sleep = lambda seconds: setattr(clock, "time_s", clock.time_s + seconds)
    recording = Recording(StreamInfo(("Cz",), 100), TIMES_S[None] * 7, TIMES_S, MARKERS, ("odd",))
    monkeypatch.setattr(playback, "time", clock)
    monkeypatch.setattr(playback, "now_s", lambda: clock.time_s)
    monkeypatch.setattr(playback, "read_recording", lambda path: recording)
    return clock


def to_the_end(driver, clock):
    chunks = []
    with pytest.raises(EOFError):
        while True:
            if chunk := driver.read(0.1):
                assert all(clock.time_s - 0.011 < t <= clock.time_s for t in chunk.times_s)
                chunks.append(chunk)
    return chunks


def test_everything_comes_once_and_when_it_is_due(clock):
    driver = make(Playback, file="run.xdf")
    assert driver.open().channels == ("Cz",)
    chunks = to_the_end(driver, clock)
    assert np.hstack([each.samples[0] for each in chunks]) == pytest.approx(TIMES_S * 7)
    assert np.hstack([each.times_s for each in chunks]) == pytest.approx(49 + TIMES_S)
    assert [m for each in chunks for m in each.markers] == [
        Marker(49 + each.time_s, each.text) for each in MARKERS
    ]
    assert [text for each in chunks for text in each.warnings] == ["odd"]


def test_after_reconnecting_it_goes_on_without_a_backlog(clock):
    driver = make(Playback, file="run.xdf")
    driver.open()
    driver.read(0.1)
    driver.close()
    clock.sleep(3.195)
    driver.open()
    assert to_the_end(driver, clock)[0].times_s[0] == pytest.approx(53.21)


def test_a_missing_file_is_explained(tmp_path):
    with pytest.raises(UserError, match="Give the driver a 'file'"):
        Playback().open()
    with pytest.raises(UserError, match=r"absent\.edf"):
        make(Playback, file=tmp_path / "absent.edf").open()
