"""Runs each page's commands in their order, and parses those that its sentences quote.

A block that cannot run has `<!-- not run: the reason -->` above it, and is only parsed.
"""

import re
import shlex
from functools import cache
from pathlib import Path

import pytest

from bcihub.store import pilots
from bcihub.store.settings import discover
from manual_pages import PAGES, each_page
from manual_reader import Reader, parse, program, values_for
from support import ROOT

LANGUAGES = {"sh", "yaml", "python", "toml", "mermaid", "text"}
#: Other programs that a block may name, with why they are not run here.
OTHER_PROGRAMS = {
    "pip": "it installs from the network; .ci/packaging runs it",
    "pytest": "it is what runs this",
    "python": "it makes an environment, or runs a script that takes long or rewrites the clone",
    "ruff": ".ci/run runs it",
    "mypy": ".ci/run runs it",
    "lint-imports": ".ci/run runs it",
    "cd": "it leads into the clone, or into a plugin's package",
    "mkdir": "only the tutorial needs it, which has a test of its own",
}
#: Pages whose code another test runs, since it also judges what the code does.
RUN_ELSEWHERE = {
    "docs/reference/plugins.md": "tests/docs/test_plugin_pages.py",
    "docs/reference/contract.md": "tests/docs/test_plugin_pages.py",
    "docs/reference/library.md": "tests/hub/test_library.py",
}


def commands_in(text):
    """The words of each command, without a comment or the variables that are set before it."""
    for line in text.splitlines():
        for part in re.sub(r"\s+#.*", "", line).split("&&"):
            if words := shlex.split(re.sub(r"^\s*([A-Z_]+=\S+ )+", "", part), comments=True):
                yield words


@cache
def games():
    return discover().names("game")


def check(words):
    """Raise if a bcihub command, or a script of the clone, would not understand these words."""
    if words[0] == "bcihub":
        _, given = parse(word.strip("[]") for word in words[1:])
        assert set(values_for(given, "GAME")) <= set(games())
        starters = {each for each in values_for(given, "STARTER") if not Path(each).suffix}
        assert starters <= set(pilots.starters())
    elif words[0] == "python" and words[1:2] and words[1].endswith(".py"):
        source = (ROOT / words[1]).read_text("utf-8")
        assert [w for w in words[2:] if w.startswith("--") and f'"{w}"' not in source] == []


def flags_of(command):
    own = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


@each_page()
def test_every_command_is_understood(page):
    assert {block.language for block in page.blocks()} <= LANGUAGES
    for block in page.blocks("sh"):
        for words in commands_in(block.text):
            check(words)
            assert block.not_run or words[0] in ("bcihub", *OTHER_PROGRAMS), "say why it cannot run"
    for code in page.inline_code:
        if re.match(r"(bcihub|python) ", code):
            for words in commands_in(code):
                check(words)
        elif re.match(r"--[a-z]", code):
            assert code.split()[0] in flags_of(program()) | {"--help"}


def steps_of(page):
    """What following a page comes to: files to save, Python to run, and bcihub's commands."""
    steps = []
    for block in page.blocks():
        if block.file:
            steps.append(("save", block.file, block.text))
        elif block.language == "python" and not block.not_run:
            steps.append(("python", block.text))
        elif block.language == "sh" and not block.not_run:
            steps += (tuple(words) for words in commands_in(block.text) if words[0] == "bcihub")
    return steps


def pages_to_follow():
    """Each page with steps, unless another page begins with the same steps and goes further."""
    steps = {page: steps_of(page) for page in PAGES if page.name not in RUN_ELSEWHERE}
    return [
        page
        for page, own in steps.items()
        if own and not any(other[: len(own)] == own != other for other in steps.values())
    ]


@each_page(pages_to_follow())
def test_a_pages_commands_run_in_their_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reader, names = Reader(monkeypatch), {}
    for kind, *words in steps_of(page):
        if kind == "save":
            Path(words[0]).write_text(words[1], "utf-8")
        elif kind == "python":
            exec(words[0], names)
        else:
            reader.run(words)


@pytest.mark.parametrize(("page", "test"), RUN_ELSEWHERE.items())
def test_a_page_that_is_run_elsewhere_is_named_there(page, test):
    assert page in (ROOT / test).read_text("utf-8")


def test_the_reference_names_every_command():
    page = (ROOT / "docs/reference/commands.md").read_text("utf-8")
    names = [
        f"{name} {each}".strip()
        for name, command in program().commands.items()
        for each in getattr(command, "commands", [""])
    ]
    assert [each for each in names if f"`bcihub {each}" not in page] == []


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("bcihub plya pilot race", "no command"),
        ("bcihub play pilot race --quick", "No such option"),
        ("bcihub play pilot rase", "rase"),
        ("bcihub demo raec", "raec"),
        ("bcihub monitor pilot race", "too many"),
        ("bcihub screen pilot --sees maybe", "maybe"),
        ("python benchmarks/races.py DATA --laps 5", "--laps"),
    ],
)
def test_a_mistake_in_a_command_is_noticed(line, complaint):
    with pytest.raises(Exception, match=complaint):
        check(line.split())
