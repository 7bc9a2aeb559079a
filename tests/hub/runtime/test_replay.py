"""A replay fails where the live run did, whatever the cause was."""

import pytest

from bcihub.api import read_recording
from bcihub.runtime.replay import read_journal, replayed_steps
from bcihub.store.profiles import parse_profile
from virtual_rig import Scripted, VirtualHub, scripted_profiles, virtual_clock

SWITCH = "inputs: [{paradigm: jaw, decoder: scripted}]\n"


@pytest.mark.parametrize("failing", ["go", "clench"])
def test_a_passing_failure_is_replayed_on_the_input_that_had_it(failing, tmp_path, monkeypatch):
    (alone,) = scripted_profiles(tmp_path, ["{go: tick}"])
    profile, broken = parse_profile(alone.path, alone.text + SWITCH, alone.registry), set()

    def predict(decoder, window):
        classes = decoder.task.design.classes
        if broken & set(classes):
            raise MemoryError
        sure_of = "go" if "go" in classes else decoder.task.design.idle
        return [float(name == sure_of) for name in classes]

    monkeypatch.setattr(Scripted, "predict", predict)
    hub = VirtualHub(profile, virtual_clock(monkeypatch), seed=0)
    for seconds, now_broken in (3, ()), (0.2, [failing]), (3, ()):
        broken = set(now_broken)
        hub.wait(seconds)
    hub.loop.close()
    recording, path = read_recording(hub.loop.run.path), hub.loop.run.path
    opening, pages, paradigms = read_journal(recording, path, profile.registry)
    steps = list(replayed_steps(recording, path, profile.registry, opening, pages, paradigms))
    assert {step.failed_inputs for step in steps} == {(), (["go", "clench"].index(failing),)}
    recorded = [command for page in pages for command in page.commands]
    assert recorded[-1].time_s > 6
    assert [command for step in steps for command in step.commands] == recorded
