"""bcihub plugins new, show and check."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from bcihub.discovery import KINDS
from plugin_packages import code_blocks, run_line, run_tests, scratch_site
from support import bcihub, bcihub_json

LONGEST = "A" + "-very" * 7 + "long"


@pytest.fixture
def site(tmp_path):
    with scratch_site(tmp_path) as site:
        yield site


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_passes_its_test_and_works_from_its_profile(site, tmp_path, monkeypatch, kind):
    name = f"my-{kind}"
    assert bcihub_json("plugins", "new", kind, name)["package"] == f"bcihub-{name}"
    site.install(tmp_path / name)
    monkeypatch.chdir(name)
    assert run_tests(".", tmp_path) == 1
    *setup, last = code_blocks("README.md", "sh")[1].splitlines()
    for line in setup:
        run_line(line)
    document = json.loads(run_line(f"{last} --json"))
    if kind == "driver":
        assert "good" in json.dumps(document)
    elif kind == "reader":
        assert document["control_shown"]
    elif kind == "actuator":
        assert "ring tap" in Path("commands.log").read_text()
    else:
        assert document["runs"][0]["finished"]
        assert document["runs"][0]["accuracy"] > 0.6


def test_new_plugins_are_ruff_clean_whatever_their_name(site):
    for i, kind in enumerate(KINDS):
        bcihub_json("plugins", "new", kind, f"x{i}")
        bcihub_json("plugins", "new", kind, f"{LONGEST[:-1]}{i}")
    for job in (["check", "--extend-select", "E,W,I,B,UP,SIM"], ["format", "--diff"]):
        ruff = [sys.executable, "-m", "ruff", *job, "--no-cache", "."]
        result = subprocess.run(ruff, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("name", "package"), [("bcihub-lamp", "bcihub-lamp"), ("My_Lamp2", "bcihub-my-lamp2")]
)
def test_the_plugin_is_called_as_typed(site, tmp_path, name, package):
    bcihub_json("plugins", "new", "actuator", name)
    site.install(tmp_path / name)
    row = {"kind": "actuator", "name": name, "package": package, "error": None}
    assert row in bcihub_json("plugins", "list")
    bcihub_json("profile", "check", tmp_path / name / "profile.yaml")


@pytest.mark.parametrize(
    ("kind", "name", "words"),
    [
        ("gmae", "fine", "Did you mean 'game'"),
        ("game", "site", "exists already"),
        ("game", "Feedback_Bar", "taken by the game of bcihub"),
        ("game", "games", "taken by the module bcihub_games"),
        ("actuator", "hub", "taken"),
        *[("game", bad, "cannot be") for bad in ("../up", "a b", "3d", "a-", "", "é", "a" * 41)],
    ],
)
def test_new_refuses(site, tmp_path, kind, name, words):
    result = bcihub("plugins", "new", kind, name)
    assert (result.code, words in result.err) == (2, True)
    assert [each.name for each in tmp_path.iterdir()] == ["site"]


def test_show_gives_each_option():
    (race,) = bcihub_json("plugins", "show", "Race")["plugins"]
    assert "green" in race["actions"]
    (pilot,) = bcihub_json("plugins", "show", "simulated")["plugins"]
    skill = pilot["options"][0]
    assert (skill["name"], skill["default"]) == ("skill", "0.8")
    assert skill["values"] == "number from 0 up to 1"


def test_show_works_for_every_plugin():
    for row in bcihub_json("plugins", "list"):
        out = bcihub("plugins", "show", f"{row['kind']}:{row['name']}").out
        assert out.partition("\n")[0].endswith("."), out


def test_a_kind_picks_among_plugins_of_one_name():
    def kinds(name):
        return {each["kind"] for each in bcihub_json("plugins", "show", name)["plugins"]}

    assert kinds("lsl") == {"driver", "actuator"}
    assert kinds("driver:lsl") == {"driver"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rcae"], "Did you mean 'race'"),
        (["gmae:race"], "Did you mean 'game'"),
        (["lsl", "--live"], "Pick one"),
        (["race", "--option", "bots"], "port=9000"),
        (["race", "--option", "bot=2"], "Did you mean 'bots'"),
        (["race", "--option", "bots=many"], "whole number"),
        (["csv", "--sample", "missing.csv"], "does not exist"),
    ],
)
def test_check_refuses(arguments, words):
    result = bcihub("plugins", "check", *arguments)
    assert (result.code, words in result.err) == (2, True), result.err


def test_check_sends_only_when_asked_and_exits_1_on_a_failure(site, tmp_path):
    bcihub_json("plugins", "new", "actuator", "lamp")
    site.install(tmp_path / "lamp")
    command, log = ["plugins", "check", "lamp", "--option", "file=my.log"], tmp_path / "my.log"
    assert bcihub_json(*command)["skipped"] == 3
    assert not log.exists()
    assert bcihub_json(*command, "--live")["skipped"] == 0
    assert "ring tap" in log.read_text()

    sys.modules["bcihub_lamp.plugin"].MyActuator.safe = lambda self: 1 / 0
    result = bcihub(*command, "--json")
    assert (result.code, json.loads(result.out)["failed"]) == (1, 1)


def test_check_fails_a_plugin_that_does_not_load(site):
    site.add("broken", "import no_such_module")
    result = bcihub("plugins", "check", "broken")
    assert (result.code, "no_such_module" in result.out) == (1, True)
