"""The library, starting from the code on its page."""

import io
import subprocess
import sys
from contextlib import redirect_stdout
from types import SimpleNamespace

import numpy as np
import pytest

import bcihub
from bcihub.api import Marker, Pilot
from bcihub.store.settings import discover
from plugin_packages import code_blocks, scratch_site
from recording_files import write_own
from support import ROOT, bcihub_json

PAGE = ROOT / "docs/reference/library.md"
CHANNELS = ("C3", "Cz", "C4")


def record(path, design, cues, seed):
    plugin = discover().plugin(Pilot, "simulated")
    pilot, parts = plugin(plugin.Options(channels=CHANNELS, skill=1, blinks_per_minute=0)), []
    pilot.prepare(design, seed)
    for cue in cues:
        pilot.intend(cue)
        parts.append(pilot.generate(6 * 250))
    markers = [Marker(6.0 * i, cue) for i, cue in enumerate(cues)]
    write_own(path, np.hstack(parts), np.arange(len(cues) * 6 * 250) / 250, markers)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The names that the page's code leaves behind, and what it printed."""
    folder, names = tmp_path_factory.mktemp("library"), {}
    with scratch_site(folder), pytest.MonkeyPatch.context() as patch:
        patch.setenv("BCIHUB_HOME", str(folder))
        (folder / "profile.yaml").write_text(code_blocks(PAGE, "yaml")[0])
        design = bcihub.load_profile("profile.yaml").design
        record(folder / "monday.xdf", design, design.intents * 8, seed=1)
        record(folder / "tuesday.xdf", design, ["rest", "left_hand", "rest", "right_hand"], seed=2)
        with redirect_stdout(io.StringIO()) as printed:
            for block in code_blocks(PAGE, "python"):
                exec(block, names)
    return SimpleNamespace(**names, lines=printed.getvalue().splitlines(), folder=folder)


def controller(page, **changes):
    return bcihub.Controller(page.profile, **{"channels": CHANNELS, "rate_hz": 250, **changes})


def test_the_page_turns_imagery_into_commands(page):
    moves = [line.partition(": ")[2] for line in page.lines[:-1]]
    assert moves[0] == "wheelchair left press"
    assert "wheelchair left release" in moves
    assert moves[-1] == "wheelchair right press"
    assert "There is no model file" in page.lines[-1]
    assert page.model.path.is_relative_to(page.profile.folder)
    assert page.profile.pilot == "Library pilot"


def test_it_decides_as_evaluate_does_however_it_is_fed(page):
    samples = page.eeg.samples
    whole = controller(page).feed(samples)
    ragged = controller(
        page, model=bcihub.load_model(page.model.path), channels=["c3", "CZ", "C4."]
    )
    parts = np.split(samples, [0, 1, 8, 700, 701, 4000], axis=1)
    assert [command for part in parts for command in ragged.feed(part)] == whole
    files = (page.profile.path.name, "tuesday.xdf")
    scored = bcihub_json("evaluate", *(page.folder / f for f in files), "--model", page.model.path)
    pressed = {round(each.time_s, 6) for each in whole if each.phase == "press"}
    assert pressed <= {round(each["time_s"], 6) for each in scored["commands"]}


@pytest.mark.parametrize("how", ["interrupt", "gap", "flat"])
def test_a_lost_signal_releases(page, how):
    running = controller(page)
    assert running.feed(page.eeg.samples)[-1].phase == "press"
    if how == "interrupt":
        commands = running.interrupt()
    elif how == "gap":
        commands = running.feed(page.eeg.samples[:, :50], 99 + np.arange(50) / 250)
    else:
        commands = running.feed(np.zeros((3, 125)))
    assert [(each.action, each.phase) for each in commands] == [("right", "release")]
    assert running.frame.blocked


def test_mistakes_are_named(page, tmp_path):
    with pytest.raises(bcihub.UserError, match="trained at 250 Hz"):
        controller(page, rate_hz=500)
    with pytest.raises(bcihub.UserError, match="needs C4"):
        controller(page, channels=["C3", "Cz"])
    with pytest.raises(ValueError, match=r"shaped \(3, n\), got \(10, 3\)"):
        controller(page).feed(np.zeros((10, 3)))
    with pytest.raises(ValueError, match="rise"):
        controller(page).feed(np.zeros((3, 2)), [1.0, 1.0])
    (path := tmp_path / "p.yaml").write_text("pilot: A\nparadigm: p300")
    with pytest.raises(bcihub.UserError, match="List the paradigm's 'intents'"):
        bcihub.Controller(bcihub.load_profile(path), channels=CHANNELS, rate_hz=250)


def test_help_imports_nothing_heavy():
    code = (
        "import sys, bcihub.cli.main as m; m.build(); print({'numpy', 'pydantic'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
