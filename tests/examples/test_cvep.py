"""The c-VEP example, which has only the public API to work with."""

import re
import runpy
from dataclasses import replace

import numpy as np
import pytest

from bcihub import Controller, load_profile
from plugin_packages import code_blocks, run_tests, scratch_site
from support import ROOT, bcihub, bcihub_json, data

EXAMPLE = ROOT / "examples/bcihub-cvep"


@pytest.fixture(autouse=True)
def installed(tmp_path):
    with scratch_site(tmp_path) as site:
        site.install(EXAMPLE)
        yield


def test_it_imports_only_the_public_api():
    source = "".join(path.read_text("utf-8") for path in EXAMPLE.glob("bcihub_cvep/*.py"))
    imported = set(re.findall(r"(?:from|import) (bcihub(?!_cvep)[\w.]*)", source))
    assert imported == {"bcihub.api"}


def test_its_own_tests_pass(tmp_path):
    assert run_tests(EXAMPLE, tmp_path) == 5


def looking_at(attended, profile, cycles):
    """The actions that a simulated pilot's gaze brings about, through the library."""
    pilot, paradigm = profile.driver.make(), profile.paradigm.make()
    info = pilot.prepare(profile.design, seed=5)
    controller = Controller(profile, channels=info.channels, rate_hz=info.rate_hz)
    commands = controller.feed(pilot.generate(1250))
    for cycle in range(cycles):
        stimulus = replace(paradigm.stimuli((), None)[0], onset_s=5 + 2.1 * cycle)
        controller.presented(stimulus)
        pilot.evoke(*paradigm.evoke(stimulus, attended))
        commands += controller.feed(pilot.generate(525))
    return [each.action for each in commands]


def test_it_drives_the_wheelchair_and_is_silent_at_rest(tmp_path):
    path = tmp_path / "studio.yaml"
    text = (EXAMPLE / "profile.yaml").read_text("utf-8").replace("c-VEP driver", "bcihub demo")
    path.write_text(text + "games: {wheelchair: {course: studio}}")
    (run,) = bcihub_json("demo", path, "--headless", "--seed", 1)["runs"]
    assert (run["finished"], run["collisions"]) == (True, 0)
    assert set(looking_at("left", load_profile(path), cycles=5)) == {"left"}
    assert looking_at(None, load_profile(path), cycles=28) == []


def test_a_file_without_codes_is_refused(tmp_path):
    np.savez(tmp_path / "training.npz", X=np.zeros(3))
    (tmp_path / "p.yaml").write_text(code_blocks(EXAMPLE / "README.md", "yaml")[0])
    result = bcihub("profile", "check", "p.yaml")
    assert (result.code, "must be an .npz with" in result.err) == (2, True)


def test_it_decodes_recorded_people(tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        accuracies = runpy.run_path(str(ROOT / "benchmarks/cvep.py"))["accuracies"]
    scores = [accuracies(data(f"cvep/sub-0{n}.npz"), tmp_path)[0] for n in (1, 2)]
    assert np.mean(scores) >= 0.85
