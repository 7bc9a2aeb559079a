import subprocess
import sys

import pytest

from simulated import write_profile
from support import bcihub


def test_help_imports_nothing_heavy():
    script = "import sys, bcihub.cli.main as m; m.build(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "pydantic", "pygame", "mne", "fastapi", "yaml"} & set(loaded.split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["profile", "check", "gone.yaml"], "There is no profile gone.yaml"),
        (["calibrate", "Nobody"], 'bcihub profile new "Nobody"'),
        (["train", ..., "gone.edf"], "gone.edf"),
        (["train", ..., "gone.edf", "--decoder", "csp-lrr"], "Did you mean 'csp-lr'?"),
        (["evaluate", ..., "gone.edf", "--model", ...], "not a bcihub model"),
        (["demo", "rase"], "Did you mean 'race'?"),
        (["replay", "gone.xdf"], "gone.xdf"),
        (["strengths", ...], "no tactors or tones"),
    ],
)
def test_a_mistake_exits_2_with_one_message_and_nothing_on_standard_output(
    tmp_path, arguments, words
):
    profile = write_profile(tmp_path)
    result = bcihub(*(profile if each is ... else each for each in arguments), "--json")
    assert (result.code, result.out) == (2, "")
    assert result.err.startswith("Error: ")
    assert words in result.err
