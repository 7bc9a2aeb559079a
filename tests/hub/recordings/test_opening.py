import numpy as np
import pytest

import support
from bcihub.api import Offer, Reader, Recording, StreamInfo, UserError
from bcihub.discovery import Entry, Registry
from bcihub.recordings import open_recording
from recording_files import NAMES, eeg, events, opened, registry, warned, write_table

TIMES_S = np.arange(1000) / 250


def table(path, samples, names=NAMES):
    return write_table(path, [",".join(["time", *names])], [TIMES_S, *samples])


def test_a_sound_file_has_no_warnings(tmp_path):
    samples = eeg() + 60_000
    assert opened(table(tmp_path / "a.csv", samples - samples.mean(axis=0))).warnings == ()


def test_bad_electrodes_are_named(tmp_path):
    samples = eeg(8)
    samples[1], samples[2], samples[4] = 0, -187_500, samples[3]
    samples[5], samples[6, 200:600], samples[7, 10:15] = samples[5].clip(-20, 20), 1, np.nan
    recording = opened(table(tmp_path / "a.csv", samples, [*NAMES, "P3", "Pz", "P4", "O1", "O2"]))
    expected = ["Cz is flat", "C4 is railed", "Pz is a duplicate of P3", "P4 is railed"]
    expected += ["O1 is flat 40%", "5 values are missing (NaN), in O2"]
    assert [
        each[: len(start)] for each, start in zip(recording.warnings, expected, strict=True)
    ] == expected
    np.testing.assert_array_equal(recording.samples, samples)


def test_a_scale_that_goes_wrong_later_is_reported(tmp_path):
    samples = eeg(count=5000) * np.where(np.arange(5000) < 600, 1, 1e4)
    path = write_table(tmp_path / "a.csv", ["C3,Cz,C4"], samples)
    assert warned(opened(path, rate_hz=250), "scale is implausible")


def test_counters_and_triggers_without_names_are_known_by_their_values(tmp_path):
    trigger = np.zeros(1000)
    trigger[[100, 101, 700]] = 3, 3, 4
    path = write_table(tmp_path / "a.csv", [], [np.arange(1000) % 256, *eeg(), trigger])
    recording = opened(path, labels=NAMES, rate_hz=250)
    assert (recording.info.channels, events(recording)) == (NAMES, [(100, "3"), (700, "4")])
    np.testing.assert_array_equal(recording.samples, eeg())


def test_the_profile_gives_only_what_the_file_does_not(tmp_path):
    path = write_table(tmp_path / "a.csv", ["# Sample rate: 250 Hz", "C3,Cz,C4"], eeg() / 1000)
    recording = opened(path, unit="mV", rate_hz=500)
    assert recording.info.rate_hz == 250
    assert warned(recording, "not 500 Hz")
    np.testing.assert_allclose(recording.samples, eeg())


def test_bids_tables_give_events_and_channel_types(tmp_path):
    path = table(tmp_path / "sub-1_task-a_eeg.csv", eeg(4), [*NAMES, "LO1"])
    (tmp_path / "sub-1_task-a_events.tsv").write_text(
        "\ufeffonset\tduration\ttrial_type\tvalue\n2\t1\tn/a\t7\n\n1.0\tn/a\tleft\t1\n"
        "n/a\t0\tlost\t1\n9\t0\tlate\t1\n",
        encoding="utf-8",
    )
    (tmp_path / "sub-1_task-a_channels.tsv").write_text("name\ttype\nC3\tEEG\nLO1\tEOG\n")
    recording = opened(path)
    assert (recording.info.channels, events(recording)) == (NAMES, [(250, "left"), (500, "7")])
    assert warned(recording, "1 event(s) lie outside")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("onset\tvalue\n1700000000\t1", "miss the data altogether"),
        ("onset\tvalue\n1\t1\nsoon\t2", "line 3: the onset 'soon'"),
        ("onset,value\n1,1", "no 'onset' column"),
    ],
)
def test_events_that_cannot_be_placed_are_an_error(tmp_path, rows, cause):
    (tmp_path / "a_events.tsv").write_text(rows)
    with pytest.raises(UserError, match=cause):
        opened(table(tmp_path / "a.csv", eeg()))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", None, "There is no file"),
        ("a.edf", b"", "is empty"),
        ("a.docx", b"PK", r"No reader takes.*\.edf"),
        *[(f"a.{end}", bytes(range(256)) * 9, "") for end in ("edf", "gdf", "fif", "set", "vhdr")],
        *[(f"a.{end}", bytes(range(256)) * 9, "") for end in ("xdf", "xdfz", "csv")],
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_recording_is_refused_by_name(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(UserError, match=cause or name) as refusal:
        opened(tmp_path / name)
    assert name in refusal.value.cause


class Stranger(Reader):
    suffixes = (".txt",)

    def read(self, path):
        samples = {"volts": eeg() * 1e-6, "sideways": eeg().T}[path.read_text()]
        return Recording(StreamInfo(("c3", "", "T4"), 250), samples, 1.7e12 + TIMES_S * 1000)


def test_another_packages_reader_comes_first_and_is_mended_too(tmp_path):
    entry = Entry("reader", "stranger", "theirs", Offer("reader", "stranger", Stranger, 1))
    both, path = Registry([*registry().entries, entry]), tmp_path / "a.txt"
    path.write_text("volts")
    recording = open_recording(path, both)
    assert recording.info == StreamInfo(("C3", "Ch2", "T8"), 250, "uV")
    np.testing.assert_allclose(recording.samples, eeg())
    np.testing.assert_allclose(recording.times_s, TIMES_S, atol=1e-6)
    for content, cause in [("sideways", r"shaped \(1000, 3\)"), ("bug", "Cannot read .*bug")]:
        path.write_text(content)
        with pytest.raises(UserError, match=cause):
            open_recording(path, both)


@pytest.mark.parametrize(
    ("name", "rate_hz", "shape", "event", "count"),
    [
        ("formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", 250, (8, 22490), "1", 0),
        ("formats/clock_resets.xdf", 100, (8, 27815), "XXX", 33),
        ("formats/test.vhdr", 1000, (26, 7900), "Event/254", 3),
        ("formats/test_bdf_stim_channel.bdf", 500, (3, 5000), "1", 7),
        ("muse-p300/subject1_day1_run-1.csv", 256, (5, 30732), "2", 32),
        ("muse-ssvep/run-1.csv", 256, (5, 30732), "1", 14),
        ("openbci-mi/sub-03_run-1.edf", 125, (15, 53500), "OVTK_GDF_Right", 20),
        ("physionet/S001R04.edf", 160, (64, 20000), "T1", 8),
        ("ssvep-exoskeleton/subject01_run-1_raw.fif", 256, (8, 57024), "4", 8),
    ],
)
def test_public_recordings(name, rate_hz, shape, event, count):
    recording = opened(support.data(name))
    assert (recording.info.rate_hz, recording.samples.shape) == (rate_hz, shape)
    assert [each.text for each in recording.markers].count(event) == count
    assert recording.times_s[0] == 0
    assert np.diff(recording.times_s).min() > 0.99 / rate_hz
