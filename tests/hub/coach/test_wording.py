"""The terminal's messages, as the console words them."""

import ast
from pathlib import Path

import pytest

import bcihub
import bcihub_plugins
from bcihub.coach import wording
from bcihub.coach.wording import for_the_console


def messages(node):
    """Each string under a node, with {} wherever a value is put in."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(
            each.value if isinstance(each, ast.Constant) else "{}" for each in node.values
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from messages(child)


def test_each_phrase_that_is_reworded_is_still_said():
    folders = (Path(each.__file__).parent for each in (bcihub, bcihub_plugins))
    paths = {path for folder in folders for path in folder.rglob("*.py")} - {Path(wording.__file__)}
    said = "\n".join(text for path in paths for text in messages(ast.parse(path.read_bytes())))
    assert [phrase for phrase in wording.PHRASES if phrase not in said] == []


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (
            "Otherwise run 'bcihub calibrate' and leave out --uncalibrated.",
            "Otherwise run “Calibrate”.",
        ),
        ("Start it afresh, with --afresh. It is kept.", "Start it afresh. It is kept."),
        ("Better. It is saved as /a b/1.0.bcimodel. Left out were 2.", "Better. Left out were 2."),
        ("See /home/ada/recordings/a.xdf.", "See a.xdf."),
        ("Run: pip install --force-reinstall x. 'bcihub devices' lists them.", None),
    ],
)
def test_commands_flags_and_folders_give_way_to_the_console(written, shown):
    assert for_the_console(written) == (shown or written)
