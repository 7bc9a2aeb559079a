"""The guide shows each step in a picture, and quotes only what the product really says."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs" / "guide"
PAGES = {path.name: path.read_text("utf-8") for path in sorted(GUIDE.glob("*.md"))}
PICTURE = re.compile(r"!\[[^]]+\]\(pictures/([\w-]+)\.png\)")
LARGEST_BYTES = 100_000
# These labels are put together from a game's or an option's name.
MADE_UP_OF = {"Play race": "Play", "Play board": "Play", "Lag": "lag_s", "Step": "step_s"}
# Words that a reader cannot be expected to know.
TERMS = (
    *("actuator", "artifact", "budget", "calibration", "console", "decoder", "evidence", "hub"),
    *("intent", "model", "paradigm", "profile", "railed", "refractory", "set-up", "threshold"),
)


def strings_in(path):
    text = path.read_text("utf-8")
    if path.suffix == ".js":
        quoted = re.findall(r'"((?:[^"\\\n]|\\.)*)"|`([^`]*)`', text)
        return [part for each in quoted for part in re.split(r"\$\{.*?\}", "".join(each))]
    if path.suffix == ".html":
        return re.split(r"<.*?>|\{.*?\}+", text)
    nodes = list(ast.walk(ast.parse(text)))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    constants = (n for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings)
    fields = [n.target.id for n in nodes if isinstance(getattr(n, "target", None), ast.Name)]
    return [each.value for each in constants if isinstance(each.value, str)] + fields


@cache
def phrases():
    """Each label, and each sentence or clause of a message, in lower case."""
    folders = (ROOT / name for name in ("hub", "plugins", "games"))
    paths = (p for each in folders for p in each.rglob("*") if p.suffix in (".py", ".js", ".html"))
    strings = {text.lower() for path in paths for text in strings_in(path)}
    parts = (
        part for text in strings for mark in ("[.:]", "[.:,(]") for part in re.split(mark, text)
    )
    return {part.strip(" '\n") for part in parts}


@pytest.mark.parametrize("page", PAGES)
def test_what_is_in_bold_is_on_the_screen(page):
    quoted = re.findall(r"\*\*(.+?)\*\*", PAGES[page].replace("Words in **bold**", ""))
    assert [each for each in quoted if MADE_UP_OF.get(each, each).lower() not in phrases()] == []


def test_each_step_has_a_picture():
    sections = (part for text in PAGES.values() for part in re.split(r"^## ", text, flags=re.M))
    steps = [each for each in sections if each[0].isdigit()]
    assert len(steps) > 40
    assert [each.partition("\n")[0] for each in steps if not PICTURE.search(each)] == []


def test_each_picture_is_shown_and_small_and_can_be_taken_again():
    pictures = {path.stem: path.stat().st_size for path in (GUIDE / "pictures").iterdir()}
    assert set(pictures) == {name for text in PAGES.values() for name in PICTURE.findall(text)}
    assert [name for name, size in pictures.items() if size > LARGEST_BYTES] == []
    named = {text for path in (GUIDE / "screenshots").glob("*.py") for text in strings_in(path)}
    assert set(pictures) - named == set()


@pytest.mark.parametrize("page", sorted(set(PAGES) - {"glossary.md", "README.md"}))
def test_a_term_is_explained_or_linked_where_a_page_first_uses_it(page):
    # Headings, pictures and quotations from the screen are explained by the text around them.
    text = re.sub(r"^[#!].*|\*\*.+?\*\*|(?<=\])\(.*?\)", "", PAGES[page], flags=re.M)
    marked = re.sub(r"\[.*?\]|\*.+?\*", lambda found: found[0].upper(), text.lower())
    firsts = (re.search(rf"\b{term}s?\b", marked, re.I) for term in TERMS)
    assert [first[0] for first in firsts if first and not first[0].isupper()] == []
