import pytest

from bcihub.api import Marker, StreamInfo, UserError, read_recording
from bcihub.recordings import XdfWriter
from bcihub.runtime.operator import Operator
from bcihub.session.activities.calibrate import calibrate
from bcihub.store.profiles import load_profile
from support import bcihub, bcihub_json

PROFILE = """\
pilot: Sam
driver: {use: simulated, skill: 1, channels: [C3, Cz, C4, FC3, FC4]}
paradigm: {use: mi, intents: [left_hand, right_hand], step_s: 0.25}
decoder: csp-lr
"""


def test_an_interrupted_calibration_keeps_trials_that_can_be_trained_on(tmp_path, home):
    path, operator = tmp_path / "sam.yaml", Operator()
    path.write_text(PROFILE)

    def quit_part_way(share, doing):
        if share > 0.7:
            operator.order("quit")

    with pytest.raises(UserError, match="broken off") as raised:
        calibrate(load_profile(path), operator, headless=True, seed=0, progress=quit_part_way)
    (recording,) = home.glob("pilots/sam/recordings/*.xdf")
    assert str(recording) in raised.value.remedy
    assert not list(home.glob("pilots/sam/models/*"))
    assert bcihub_json("train", path, recording)["control_shown"]


def test_replay_notices_a_difference_and_refuses_a_damaged_journal(rig, tmp_path):
    with rig.in_thread():
        pass
    kept = read_recording(rig.recording)
    assert "pilot: Rig" in kept.journal[0].text

    def rewritten(old, new):
        path = tmp_path / f"{new}.xdf"
        writer = XdfWriter(path, StreamInfo(kept.info.channels, kept.info.rate_hz, "uV"))
        writer.samples(kept.samples, kept.times_s)
        opening, *pages = kept.journal
        writer.journal([opening, *(Marker(0.0, each.text.replace(old, new)) for each in pages)])
        writer.close()
        return path

    assert bcihub_json("replay", rewritten("tick", "tick"))["identical"]
    assert not bcihub_json("replay", rewritten("tick", "tock"))["identical"]
    assert bcihub("replay", tmp_path / "tock.xdf", "--check").code == 1
    assert bcihub("replay", tmp_path / "tock.xdf").code == 0
    damaged = bcihub("replay", rewritten("samples", "smaples"))
    assert damaged.code == 2
    assert "journal" in damaged.err
