"""What a live source makes of the layouts, units and failures that drivers bring."""

import threading
from contextlib import closing

import numpy as np
import pytest

from bcihub.api import Chunk, Driver, StreamInfo, UserError, now_s
from bcihub.profile.schema import Signal
from bcihub.runtime import first_look, source, watched_driver
from bcihub.runtime.source import LiveSource
from live_rig import fault
from support import bcihub, bcihub_json, wait_for

EEG_UV = np.random.default_rng(0).normal(0, 10, (3, 250))
NAMES = ("C3", "Cz", "T7")


class Scripted(Driver):
    """Each connection sends its samples and then goes quiet. After the last, the source ends."""

    def __init__(self, *connections):
        self._connections = list(connections)

    def open(self):
        if not self._connections:
            raise EOFError
        info, self._samples = self._connections.pop(0)
        return info

    def read(self, timeout_s):
        samples, self._samples = self._samples, None
        return None if samples is None else Chunk(samples, now_s() + np.arange(-250, 0) / 250)


def stream(channels=NAMES, samples=EEG_UV, unit="uV", rate_hz=250, name="amp"):
    return StreamInfo(tuple(channels), rate_hz, unit, name), samples


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(source, "_RECONNECT_AFTER_S", 0.01)
    monkeypatch.setattr(source, "_RETRY_S", 0.01)


def read_all(*connections, **signal):
    """The channels, the arrivals and all that was said."""
    arrivals, notices = [], []
    live = LiveSource(Scripted(*connections), Signal(**signal), arrivals.append, notices.append)
    with closing(live):
        info = live.open()
        live.start()
        wait_for(live.ended.is_set)
    return info.channels, arrivals, " ".join(notices)


@pytest.mark.parametrize(
    ("channels", "labels"),
    [(("C3..", "EEG Cz-REF", "t3"), ()), (("", "", ""), NAMES), (NAMES, NAMES[::-1])],
)
def test_names_are_tidied_or_taken_from_the_profile(channels, labels):
    assert read_all(stream(channels), labels=labels)[0] == NAMES


def test_counters_accelerometers_and_triggers_are_never_eeg():
    count = np.arange(250.0)
    samples = np.vstack([count, EEG_UV, count % 128, np.ones((2, 250))])
    channels = ("Sample Index", *NAMES, "", "Accel X", "TRIGGER")
    names, (arrival,), notices = read_all(stream(channels, samples))
    assert names == NAMES
    assert (arrival.samples == EEG_UV).all()
    assert "Channel 5 is a counter" in notices


@pytest.mark.parametrize(
    ("unit", "scale", "said"),
    [("V", 1e-6, ""), ("mV", 1e-3, ""), (None, 1e-6, "no unit"), ("uV", 1e-6, "implausible")],
)
def test_any_unit_becomes_microvolts_despite_an_offset(unit, scale, said):
    _, (arrival,), notices = read_all(stream(samples=(EEG_UV + 60_000) * scale, unit=unit))
    assert arrival.samples == pytest.approx(EEG_UV + 60_000)
    assert said in notices
    assert bool(said) == ("set signal.unit" in notices)


def test_a_duplicated_channel_is_named():
    assert "T7 is a duplicate of C3" in read_all(stream(samples=EEG_UV[[0, 1, 0]]))[2]
    assert not read_all(stream(samples=EEG_UV * [[0], [1], [0]] + 1))[2]


def test_a_quiet_source_is_opened_again_and_may_return_in_another_order():
    _, (first, second), _ = read_all(stream(), stream(NAMES[::-1], EEG_UV[::-1]))
    assert (second.samples == first.samples).all()
    assert second.times_s[0] > first.times_s[-1]


def test_loose_electrodes_on_return_are_not_taken_for_another_unit():
    _, (_, second), _ = read_all(stream(), stream(samples=EEG_UV * 10_000))
    assert (second.samples == EEG_UV * 10_000).all()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"channels": ("C3", "Cz", "Oz")}, "T7 missing; Oz added"),
        ({"rate_hz": 256, "unit": "V"}, "256 Hz in place of 250 Hz"),
        ({"name": "neighbour"}, "the name 'neighbour' in place of 'amp'"),
    ],
)
def test_another_layout_is_refused_by_name_until_the_right_one_returns(change, named):
    _, arrivals, notices = read_all(stream(), stream(**change), stream())
    assert f"refused: {named}." in notices
    assert [(each.samples == EEG_UV).all() for each in arrivals] == [True, True]


def test_a_source_that_sends_nothing_is_named(monkeypatch):
    monkeypatch.setattr(first_look, "_FIRST_SAMPLES_S", 0.01)
    with pytest.raises(UserError, match="amp was found, but sends no samples"):
        read_all(stream(samples=None))


@pytest.fixture
def hanging(monkeypatch):
    """A driver whose first instance hangs in the call `where`, once `after` reads are done."""
    monkeypatch.setattr(source, "LOOK_S", 0.01)
    monkeypatch.setattr(source, "_LET_GO_S", 0.1)

    class Hanging(Scripted):
        calls, freed, made = [], threading.Event(), 0

        def __init__(self, options=None):
            Driver.__init__(self, options)
            super().__init__(stream(), stream())
            self.number, self.reads = Hanging.made, 0
            Hanging.made += 1

        def called(self, name):
            if name != "read":
                self.calls.append((self.number, name))
            if (self.number, name) == (0, self.where) and self.reads >= self.after:
                self._samples = EEG_UV * 0
                self.freed.wait()

        def open(self):
            self.called("open")
            return super().open()

        def read(self, timeout_s):
            self.called("read")
            self.reads += self._samples is not None
            return super().read(timeout_s)

        def close(self):
            self.called("close")

    yield Hanging
    Hanging.freed.set()


@pytest.mark.parametrize("where", ["read", "close", "open"])
def test_a_driver_that_hangs_is_closed_and_another_takes_its_place(hanging, where, monkeypatch):
    monkeypatch.setattr(first_look, "_BURST_TAKES_S", -1)
    monkeypatch.setattr(watched_driver, f"_{where.upper()}_HANGS_S", 10)
    hanging.where, hanging.after = where, 1
    arrivals, notices = [], []
    with closing(LiveSource(hanging(), Signal(), arrivals.append, notices.append)) as live:
        live.open()
        live.start()
        wait_for(lambda: len(arrivals) > 1)
        hanging.freed.set()
        wait_for(live.ended.is_set)
    assert "The headset's driver hangs, so bcihub connects anew." in notices
    assert hanging.calls.index((0, "close")) < hanging.calls.index((1, "open"))
    assert all((each.samples == EEG_UV).all() for each in arrivals)


def test_a_driver_that_hangs_at_its_first_read_is_named(hanging, monkeypatch):
    monkeypatch.setattr(watched_driver, "_READ_HANGS_S", 0.1)
    hanging.where, hanging.after = "read", 0
    live = LiveSource(hanging(), Signal(), print, print)
    with closing(live), pytest.raises(UserError, match="its driver hangs"):
        live.open()
    assert (0, "close") in hanging.calls


def test_samples_of_the_wrong_shape_are_named():
    with pytest.raises(UserError, match=r"shaped \(250, 3\)"):
        read_all(stream(samples=EEG_UV.T))


def test_a_driver_that_raises_on_opening_gives_no_traceback(rig):
    with fault("driver-raises"):
        result = bcihub("run", rig.path)
    assert result.code == 2
    assert "could not be opened: RuntimeError" in result.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("rate_hz: 500, channels: [C3, Cz, C4]", "trained at 500 Hz, and the source has 250 Hz"),
        ("channels: [C3, Cz, C4, FC3]", "needs FC3, which the source lacks"),
    ],
)
def test_a_model_for_another_signal_is_refused(rig, options, cause):
    rig.use_driver(f"{{use: simulated, {options}}}\ncalibration: {{trials: 4}}")
    bcihub_json("calibrate", rig.path, "--headless", "--seed", 0)
    rig.use_driver("headset")
    result = bcihub("run", rig.path)
    assert result.code == 2
    assert cause in result.err
    assert not rig.device.commands
