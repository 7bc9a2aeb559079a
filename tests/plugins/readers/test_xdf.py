import gzip
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bcihub.api import Marker, StreamInfo, UserError
from bcihub.recordings import XdfWriter
from bcihub_plugins.readers.xdf import XdfReader
from recording_files import NAMES, eeg, events, opened, warned, xdf_chunk, xdf_stream

TIMES_S = 800 + np.arange(1000) / 250


def write(path, *streams):
    path.write_bytes(b"XDF:" + b"".join(streams))
    return path


def signal(number=1, kind="EEG", samples=None, times_s=TIMES_S, **options):
    return xdf_stream(
        number, kind, (eeg() if samples is None else samples).T, times_s, 250, **options
    )


def channels(*fields):
    return "<channels>" + "".join(f"<channel>{each}</channel>" for each in fields) + "</channels>"


def test_streams_in_any_order_with_empty_ones_and_their_own_clocks(tmp_path):
    path = write(
        tmp_path / "a.xdf",
        xdf_stream(7, "Markers", [["left"], [""]], [101, 102], form="string", offset_s=700),
        xdf_stream(2, "EEG", [], [], 250),
        signal(3, "Accelerometer", eeg(9)),
        xdf_stream(4, "Markers", [], [], form="string"),
        signal(5, "eeg", times_s=[800, *[None] * 999]),
        xdf_stream(6, "Markers", [[2], [2]], [802, 803], form="int32"),
        xdf_stream(8, "Trigger", [[0], [9], [9], [0]], TIMES_S[:4], 250),
    )
    recording = opened(path)
    assert events(recording) == [(1, "9"), (250, "left"), (500, "2"), (750, "2")]
    assert (recording.info.channels, recording.warnings) == (("Ch1", "Ch2", "Ch3"), ())
    np.testing.assert_allclose(recording.samples, eeg(), atol=1e-4)


def test_channel_names_types_and_units(tmp_path):
    samples = eeg(5) * [[1e-6], [1], [1e-3], [1], [0]]
    samples[4, 40:45] = 6
    desc = channels(
        "<label>c3</label><type>EEG</type><unit>0</unit>",
        "<name>Cz</name><unit>microvolts</unit>",
        "<label>C4</label><type>eeg</type><unit>mV</unit>",
        "<label>IO</label><type>EOG</type>",
        "<label>Port</label><type>Trigger</type>",
    )
    recording = opened(write(tmp_path / "a.xdf", signal(samples=samples, desc=desc)))
    assert (recording.info.channels, events(recording)) == (NAMES, [(40, "6")])
    np.testing.assert_allclose(recording.samples, eeg(5)[:3], atol=1e-3)


def test_the_choice_between_two_amplifiers_is_told(tmp_path):
    recording = opened(write(tmp_path / "a.xdf", signal(1), signal(2, samples=eeg(4))))
    assert len(recording.info.channels) == 4
    assert warned(recording, "and not 'stream 1'")


def test_a_packed_file(tmp_path):
    (tmp_path / "a.xdfz").write_bytes(gzip.compress(b"XDF:" + signal()))
    assert opened(tmp_path / "a.xdfz").samples.shape == (3, 1000)


@pytest.mark.parametrize(
    ("streams", "cause"),
    [
        ([signal(kind="Gaze")], r"no EEG samples.*'stream 1' \(Gaze\)"),
        ([signal(), xdf_stream(2, "Markers", [["a"]], [5000], form="string")], "miss the data"),
        ([xdf_chunk(2, 1, b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')], "far too large"),
        ([signal(samples=eeg(3000, 2), times_s=[0, 1])], "3000 channels"),
        ([xdf_stream(1, "EEG", [], []), xdf_chunk(3, 1, struct.pack("<BQ", 8, 2**60))], "no EEG"),
    ],
)
def test_refusals(tmp_path, streams, cause):
    with pytest.raises(UserError, match=cause):
        opened(write(tmp_path / "a.xdf", *streams))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """A file's path and bytes, its samples, and its size after each chunk of 5."""
    path = tmp_path_factory.mktemp("xdf") / "a.xdf"
    samples, sizes = eeg(count=30).astype(np.float32), []
    writer = XdfWriter(path, StreamInfo(NAMES, 250, "uV"))
    writer.journal([Marker(800, "{}")])
    for start in range(0, 30, 5):
        writer.samples(samples[:, start : start + 5], TIMES_S[start : start + 5])
        sizes.append(path.stat().st_size)
        writer.markers([Marker(TIMES_S[start], "cue:left")])
        writer.flush()
    writer.close()
    return path, path.read_bytes(), samples, sizes


def test_cut_at_every_byte(whole):
    path, data, samples, sizes = whole
    for size in range(1, len(data)):
        path.write_bytes(data[:size])
        count = 5 * sum(each <= size for each in sizes)
        if not count:
            with pytest.raises(UserError, match=r"no EEG samples|does not start as"):
                XdfReader().read(path)
            continue
        found = XdfReader().read(path)
        assert np.array_equal(found.samples, samples[:, :count])
        assert np.array_equal(found.times_s, TIMES_S[:count])
        assert warned(found, "lost")


def test_reading_goes_on_after_damage(whole):
    path, data, samples, sizes = whole
    path.write_bytes(data[: sizes[2] - 130] + bytes(130) + data[sizes[2] :] + bytes(500))
    found = opened(path)
    assert np.array_equal(found.samples[:, -15:], samples[:, -15:])
    assert warned(found, "damaged")


@settings(max_examples=300)
@given(st.data())
def test_any_damage_gives_a_recording_or_a_plain_error(whole, data):
    path, content = whole[0], bytearray(whole[1])
    for _ in range(data.draw(st.integers(1, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    path.write_bytes(content)
    try:
        found = opened(path)
    except UserError as error:
        assert str(path) in error.cause
    else:
        assert found.samples.shape == (len(found.info.channels), found.times_s.size)
        assert found.times_s.size <= 30


@pytest.mark.parametrize(
    ("eeg_from_s", "event_s", "which"), [(1.7e9, 801, "EEG is"), (800, 1.7e9, "events are")]
)
def test_streams_on_two_clocks_are_refused_with_that_cause(tmp_path, eeg_from_s, event_s, which):
    cues = xdf_stream(2, "Markers", [["left"]], [event_s], form="string")
    path = write(tmp_path / "a.xdf", signal(times_s=TIMES_S - 800 + eeg_from_s), cues)
    with pytest.raises(UserError, match=f"Its {which} stamped with the time of day.*lsl"):
        opened(path)


def test_streams_that_are_all_in_unix_time_open(tmp_path):
    cues = xdf_stream(2, "Markers", [["left"]], [1.7e9 + 801], form="string")
    path = write(tmp_path / "a.xdf", signal(times_s=TIMES_S + 1.7e9), cues)
    assert events(opened(path)) == [(250, "left")]
