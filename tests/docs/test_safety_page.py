"""Holds the safety page to its word that each promise names a test."""

import re

from support import ROOT


def promises():
    """Each paragraph and table row after the checklist. Quoted paragraphs are limits."""
    text = (ROOT / "docs/reference/safety.md").read_text("utf-8").partition("names its tests.")[2]
    for block in re.sub(r"(?s)```.*?```", "", text).strip().split("\n\n"):
        if block.startswith("|"):
            yield from block.splitlines()[2:]
        elif block.strip() and not block.strip().startswith(("#", ">")):
            yield block


def test_every_promise_names_tests_that_exist():
    sources = (path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    tests = {name for source in sources for name in re.findall(r"def (test_\w+)", source)}
    named = {promise: set(re.findall(r"test_\w+", promise)) for promise in promises()}
    assert len(named) > 40
    assert [promise for promise, names in named.items() if not names] == []
    assert set().union(*named.values()) - tests == set()
