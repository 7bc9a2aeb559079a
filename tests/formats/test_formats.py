"""What any release stored must open whole, and decide the same, in every later one."""

import json
import shutil
from pathlib import Path

import pytest

from bcihub.model.lookup import find_model
from bcihub.store import history
from bcihub.store.profiles import load_profile
from formats.make import behaviour
from support import bcihub_json

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.json"))
MODELS = [
    pytest.param(folder, name, expected, id=f"{folder.name}-{name}")
    for folder in FOLDERS
    for name, expected in json.loads((folder / "expected.json").read_text()).items()
]


@pytest.mark.parametrize(("folder", "name", "expected"), MODELS)
def test_a_stored_profile_and_model_open_and_decide_the_same(folder, name, expected):
    profile = load_profile(folder / expected["profile"])
    model = find_model(profile, folder / f"{name}.bcimodel", print)
    assert model.info.started_from or model.info.summary.trials
    assert (model.info.version, len(model.inputs)) == (int(folder.name), len(profile.inputs))
    found = behaviour(model, profile)
    for what in expected.keys() - {"profile"}:
        assert found[what] == pytest.approx(expected[what], rel=1e-4, abs=1e-12), what


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_run_opens_and_replays_identically(folder, tmp_path):
    profile, replayed = (
        load_profile(folder / "imagery.yaml"),
        bcihub_json("replay", folder / "run.xdf"),
    )
    assert replayed["identical"]
    assert "select" in [command["action"] for command in replayed["commands"]]
    assert bcihub_json("inspect", folder / "run.xdf")["channels"] == list(
        profile.driver.options.channels
    )
    has_axes = any(route.axis for route in profile.routes)
    assert any(command["value"] for command in replayed["commands"]) == has_axes
    # Version 1 kept no receipts.
    assert ("sent" in [each["outcome"] for each in replayed["receipts"]]) == bool(profile.actuators)
    (tmp_path / "recordings").mkdir()
    shutil.copy(folder / "run.json", tmp_path / "recordings")
    assert [run.game for run in history.read_summaries(tmp_path)] == ["board"]
