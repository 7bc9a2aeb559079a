"""Runs the code in the tutorial and the reference."""

import re
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from bcihub import api, dsp, testing
from bcihub.store.settings import discover
from plugin_packages import code_blocks, run_line, run_tests, scratch_site
from support import ROOT

TUTORIAL, REFERENCE = ROOT / "docs/reference/plugins.md", ROOT / "docs/reference/contract.md"


def test_the_tutorial_ends_in_a_wheel(tmp_path, monkeypatch):
    printed = ""
    with scratch_site(tmp_path) as site:
        for language, block in re.findall(
            r"(?ms)^```(\w+)\n(.*?)^```", TUTORIAL.read_text("utf-8")
        ):
            if language != "sh":
                path = Path(block.partition("\n")[0].removeprefix("# file: "))
                path.parent.mkdir(exist_ok=True)
                path.write_text(block, "utf-8")
                continue
            # pip and pytest have stand-ins here. The packaging check uses the real ones.
            for line in block.splitlines():
                if line.startswith("mkdir "):
                    Path(line.removeprefix("mkdir ")).mkdir()
                elif line.startswith("cd "):
                    monkeypatch.chdir(line.removeprefix("cd "))
                elif line.startswith("pip install -e"):
                    site.install(Path())
                elif line.startswith("pip wheel"):
                    (wheel,) = WheelBuilder(str(Path.cwd())).build(versions=["standard"])
                elif line == "pytest":
                    # The real one would also collect the tests of any package further down.
                    assert len(list(Path().rglob("test_*.py"))) == 1
                    assert run_tests(".", tmp_path) == 1
                else:
                    printed += run_line(line)
        monkeypatch.undo()
    assert "Control is shown" in printed
    with zipfile.ZipFile(wheel) as archive:
        assert "bcihub_simple_csp/decoder.py" in archive.namelist()


def test_the_code_in_the_reference_runs(home, capsys):
    names = {}
    for block in code_blocks(REFERENCE, "python"):
        exec(block, names)
    assert capsys.readouterr().out == "\a\a"
    home.mkdir()
    (home / "settings.yaml").write_text(code_blocks(REFERENCE, "yaml")[0])
    assert "switched off" in discover().entry("actuator", "keyboard").error()


def test_the_reference_has_every_public_name():
    words = set(re.findall(r"`@?(\w+)", REFERENCE.read_text("utf-8")))
    assert {*api.__all__, *dsp.__all__, *testing.__all__} - words == set()
