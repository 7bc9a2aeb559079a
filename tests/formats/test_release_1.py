"""What was written for release 1 keeps working: its plugins, its profiles and its scripts.

`release_1.zip` is never changed. It holds that release's starters, example and library page, a
plugin from each of its templates, and lists of its public names, options and JSON keys.
"""

import json
import re
import zipfile
from pathlib import Path

import pytest

from bcihub import load_profile
from bcihub.store.settings import discover
from formats.make import FOLDER
from plugin_packages import code_blocks, run_tests, scratch_site
from simulated import perform, save, shuffled_trials, write_profile
from support import ROOT, bcihub_json

SAMPLES = Path(__file__).with_name("1")
KINDS = ("driver", "reader", "paradigm", "stimulator", "decoder", "actuator", "game")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release_1")
    with zipfile.ZipFile(Path(__file__).with_name("release_1.zip")) as archive:
        archive.extractall(folder)
    return folder


# The decoder's template uses an argument that scikit-learn has since deprecated.
@pytest.mark.filterwarnings("ignore::FutureWarning:sklearn")
@pytest.mark.parametrize("name", [*(f"old-{kind}" for kind in KINDS), "bcihub-cvep"])
def test_its_plugins_pass_their_own_tests_and_their_profiles_open(name, release, tmp_path):
    project = release / "plugins" / name
    with scratch_site(tmp_path) as site:
        site.install(project)
        assert run_tests(project, tmp_path)
        assert load_profile(project / "profile.yaml").pilot


def test_its_starters_open(release):
    assert len([load_profile(path) for path in (release / "profiles").glob("*.yaml")]) == 13


def test_its_plugins_and_their_options_are_all_still_there(release):
    registry = discover()
    for name, options in json.loads((release / "options.json").read_text()).items():
        (entry,) = registry.called(name)
        if not entry.error():
            fields = entry.load().Options.model_fields
            assert set(options) <= {field.alias or key for key, field in fields.items()}, name


def definitions(listing):
    """The lines of a listing of public names by their class or section, and then their name."""
    found, marks = {}, ""
    for line in filter(None, listing.read_text("utf-8").splitlines()):
        if line.startswith("# "):
            section = line
        elif line.lstrip().startswith("@"):
            marks += f"{line.strip()} "
        else:
            name = re.match(r"\s*(?:class |def )?(bcihub(?: [a-z]+)+|\w+)", line)[1]
            if not line.startswith(" "):
                owner = name
            place = (section, owner) if line.startswith(" ") else section
            found.setdefault(place, {})[name], marks = marks + line.strip(), ""
    return found


def test_its_public_names_arguments_and_flags_have_only_been_added_to(release):
    today = definitions(ROOT / "tests/hub/public_api.txt")
    for place, old in definitions(release / "public_api.txt").items():
        for name, line in old.items():
            new = today[place][name]
            words = iter(re.findall(r"[\w-]+", new))
            assert all(word in words for word in re.findall(r"[\w-]+", line)), new
            # Arguments may be given by position, so new ones come last.
            assert "def " not in line or new.startswith(line.rpartition(") ->")[0])
        if isinstance(place, tuple):
            added = [line for name, line in today[place].items() if name not in old]
            assert not [line for line in added if "@abstractmethod" in line]
            fields = [n for n, line in today[place].items() if re.match(r"\w+: (?!ClassVar)", line)]
            assert fields == sorted(fields, key=lambda name: name not in old), place


def test_the_program_on_its_library_page_runs(release, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = release / "library.md"
    driver = "driver: {use: simulated, skill: 1, channels: [C3, Cz, C4], rate_hz: 125}"
    profile = load_profile(write_profile(tmp_path, code_blocks(page, "yaml")[0] + driver))
    save(perform(profile, shuffled_trials(profile.design.classes, 4)), tmp_path / "monday.xdf")
    save(perform(profile, [("rest", 3), ("left_hand", 6)], seed=1), tmp_path / "tuesday.xdf")
    exec("".join(code_blocks(page, "python")), {})
    printed = capsys.readouterr().out
    assert "wheelchair left press" in printed
    assert "There is no model file" in printed


def keys_in(value, prefix=""):
    """Every key within a JSON document, such as "runs.commands.time_s"."""
    if isinstance(value, list):
        return {key for each in value for key in keys_in(each, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    return {key for n, each in items for key in (prefix + n, *keys_in(each, f"{prefix}{n}."))}


def test_its_commands_print_every_key_that_they_did(release, tmp_path):
    expected = json.loads((release / "json_keys.json").read_text())

    def check(command, *arguments):
        document = bcihub_json(*command.split(), *arguments)
        assert set(expected[command]) <= keys_in(document), command
        return document

    imagery, run = SAMPLES / "imagery.yaml", SAMPLES / "run.xdf"
    virtual, model = ("--headless", "--seed", 0), ("--model", SAMPLES / "auto.bcimodel")
    check("profile new", "Ann", "--from", "race")
    check("profile list")
    check("profile check", imagery)
    check("profile export", "Ann", tmp_path / "ann.zip")
    check("plugins list")
    check("plugins show", "osc")
    check("inspect", run)
    check("replay", run)
    check("export", run, tmp_path / "run.edf")
    check("play", imagery, "board", *model, *virtual, "--runs", 1)
    check("run", imagery, *model, *virtual, "--seconds", 1)
    cued = perform(load_profile(imagery), shuffled_trials(["grasp", "rest"], 3))
    check("train", imagery, save(cued, tmp_path / "cued.xdf"), "--decoder", "csp-lda")
    # Selections have all the keys that imagery has, and some more.
    check("evaluate", FOLDER / "speller.yaml", FOLDER / "speller.xdf")
    check("report", imagery, "--out", tmp_path / "report.html")
