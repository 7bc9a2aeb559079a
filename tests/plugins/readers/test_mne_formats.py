import struct
from dataclasses import replace

import edfio
import mne
import numpy as np
import pytest

from bcihub.api import Marker, UserError
from bcihub.recordings.export import export_recording
from recording_files import NAMES, eeg, events, mne_raw, opened, warned, write_own

NOTES = [(250, "left"), (601, "Füße")]


def check(recording, expected_events, atol=0.01):
    assert (recording.info.channels, recording.info.rate_hz) == (NAMES, 250)
    assert (events(recording), recording.warnings) == (expected_events, ())
    np.testing.assert_allclose(recording.samples, eeg(), atol=atol)


def trigger(idle=0):
    values = np.zeros(1000)
    values[100:110], values[500] = 2, 3
    return values + idle


@pytest.mark.parametrize("name", ["a.edf", "a.bdf", "a.set"])
def test_formats_that_mne_writes(tmp_path, name):
    mne_raw(eeg(), notes=NOTES).export(tmp_path / name, verbose="error")
    check(opened(tmp_path / name), NOTES)


@pytest.mark.parametrize("given", ["a.vhdr", "a.eeg", "a.vmrk"])
def test_brainvision_by_any_of_its_files(tmp_path, given):
    mne_raw(eeg(), notes=[(250, "Stimulus/S  2")]).export(tmp_path / "a.vhdr", verbose="error")
    check(opened(tmp_path / given), [(250, "Stimulus/S  2")])


@pytest.mark.parametrize("name", ["a_raw.fif", "a.fif", "a_raw.fif.gz"])
def test_fif_events_from_every_place_after_a_late_first_sample(tmp_path, name):
    samples = np.vstack([trigger(), eeg(), eeg(1, seed=1), trigger() > 0])
    names, kinds = ["STI 014", *NAMES, "IO", "STI 001"], ["stim", *["eeg"] * 3, "eog", "stim"]
    mne_raw(samples, names, kinds, NOTES[:1], 7000).save(tmp_path / name, verbose="error")
    mne.write_events(tmp_path / "a-eve.fif", np.array([[7100, 0, 2], [7900, 0, 8]]))
    check(opened(tmp_path / name), [(100, "2"), (250, "left"), (500, "3"), (900, "8")])


def test_an_event_beside_a_fif_that_it_holds_too_counts_once(tmp_path):
    mne_raw(eeg(), notes=[(100, "2")]).save(tmp_path / "a_raw.fif", verbose="error")
    mne.write_events(tmp_path / "a_raw-eve.fif", np.array([[100, 0, 2], [200, 0, 2]]))
    check(opened(tmp_path / "a_raw.fif"), [(100, "2"), (200, "2")])


def signal(values, label, dimension="uV", rate_hz=250):
    return edfio.EdfSignal(values, rate_hz, label=label, physical_dimension=dimension)


def write_edf(path, *extra, notes=NOTES):
    annotations = [edfio.EdfAnnotation(sample / 250, None, text) for sample, text in notes]
    signals = [*map(signal, eeg(), NAMES), *extra]
    edfio.Edf(signals, annotations=annotations).write(path)
    return path


def test_edf_with_mixed_units_and_rates(tmp_path):
    signals = [
        signal(eeg(1, 4000)[0], "Mic", rate_hz=1000),
        signal(eeg()[0] / 1000, "EEG C3-REF", "mV"),
        signal(trigger(), "MARKER", ""),
        signal(eeg()[1], "Cz..", "uv"),
        signal(eeg()[0], "Oxygen", "%"),
        signal(eeg()[2] * 1000, "c4", "nV"),
    ]
    edfio.Edf(signals).write(tmp_path / "A.EDF")
    recording = opened(tmp_path / "A.EDF")
    assert recording.warnings == ("These have another rate, and were left out: Mic.",)
    check(replace(recording, warnings=()), [(100, "2"), (500, "3")])


def test_biosemi_status_bits_are_no_events(tmp_path):
    status = trigger(0x10FF00) + 0x10000 * (np.arange(1000) > 300)
    whole = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(values, 250, label=name, physical_dimension="uV")
        for values, name in zip(eeg(), NAMES, strict=True)
    ]
    signals.append(edfio.BdfSignal(status, 250, label="Status", physical_range=whole))
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    check(opened(tmp_path / "a.bdf"), [(100, "2"), (500, "3")])


def test_the_pauses_of_edf_plus_d_stay(tmp_path):
    path = write_edf(tmp_path / "a.edf", notes=[(250, "one"), (875, "two")])
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for old, new in [(b"+2\x14", b"+7\x14"), (b"+3\x14", b"+8\x14"), (b"+3.5\x14", b"+8.5\x14")]:
        data = data.replace(old, new)
    path.write_bytes(data)
    recording = opened(path)
    assert recording.times_s[[499, 500, 999]] == pytest.approx([1.996, 7, 8.996])
    assert events(recording) == [(250, "one"), (875, "two")]


def test_edf_cut_short(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-100])
    recording = opened(path)
    np.testing.assert_allclose(recording.samples, eeg()[:, :750], atol=0.01)
    assert warned(recording, "cut short")


def write_gdf(path, unit=b"uV", records=4):
    """GDF 1.25, with float32 samples and one event."""

    def each(form, value):
        return struct.pack(f"<{form}", value) * 3

    header = b"GDF 1.25" + b"X X".ljust(160) + b"2020010112000000"
    header += struct.pack("<q44xqIII", 1024, records, 1, 1, 3)
    header += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 240 + unit.ljust(8) * 3
    header += each("d", -1000) + each("d", 1000) + each("q", -1000) + each("q", 1000)
    header += b" " * 240 + each("i", 250) + each("i", 16) + bytes(96)
    samples = eeg().reshape(3, 4, 250).transpose(1, 0, 2).astype("<f4")
    table = b"\x01" + (250).to_bytes(3, "little") + struct.pack("<IIH", 1, 251, 769)
    path.write_bytes(header + samples.tobytes() + table)
    return path


@pytest.mark.parametrize("unit", [b"uV", b"\xb5V"])
def test_gdf(tmp_path, unit):
    check(opened(write_gdf(tmp_path / "a.gdf", unit)), [(250, "769")])


def test_headers_that_promise_the_impossible(tmp_path):
    edf = write_edf(tmp_path / "a.edf").read_bytes()
    (tmp_path / "a.edf").write_bytes(edf[:252] + b"9999" + edf[256:])
    (tmp_path / "b.edf").write_bytes(edf.replace(b"250     ", b"99999999"))
    (tmp_path / "a.vhdr").write_text("[Common Infos]\nNumberOfChannels=2000000000\n")
    write_gdf(tmp_path / "a.gdf", records=2**40)
    causes = {"a.edf": "limit", "b.edf": "promises", "a.vhdr": "limit", "a.gdf": "promises"}
    for name, cause in causes.items():
        with pytest.raises(UserError, match=cause):
            opened(tmp_path / name)


def test_a_missing_part_is_named(tmp_path):
    mne_raw(eeg()).export(tmp_path / "a.vhdr", verbose="error")
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(UserError, match=r"needs .*a\.eeg"):
        opened(tmp_path / "a.vhdr")


def test_an_eeglab_file_that_would_crash_scipy(tmp_path):
    path = tmp_path / "a.set"
    mne_raw(eeg()).export(path, verbose="error")
    samples_tag = struct.pack("<II", 7, 4 * 3000)
    path.write_bytes(path.read_bytes().replace(samples_tag, struct.pack("<II", 0, 4 * 3000)))
    with pytest.raises(UserError, match=r"a\.set"):
        opened(path)


@pytest.mark.parametrize("writer", ["bcihub", "mne"])
def test_the_padding_of_an_exported_edf_is_no_part_of_the_signal(tmp_path, writer):
    samples, path = eeg(count=300), tmp_path / "short.edf"
    if writer == "mne":
        mne_raw(samples, notes=[(299, "last")]).export(path, verbose="error")
    else:
        times_s = np.arange(300) / 250
        own = write_own(tmp_path / "a.xdf", samples, times_s, [Marker(times_s[-1], "last")])
        export_recording(opened(own), path)
    recording = opened(path)
    assert (recording.warnings, events(recording)) == ((), [(299, "last")])
    np.testing.assert_allclose(recording.samples, samples, atol=0.01)
