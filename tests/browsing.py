"""Drives the coach's console in Chromium, and looks each page over as a coach would meet it."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-smooth-scrolling",
]
# Only guards against a hang.
PATIENCE_MS = 180_000
expect.set_options(timeout=PATIENCE_MS)

SAVED = re.compile(r"^Saved\.")

_SCRIPTS = Path(__file__).parent / "hub" / "coach"
_AUDIT, _WATCH_THE_FOCUS = ((_SCRIPTS / n).read_text("utf-8") for n in ("audit.js", "focus.js"))
_UNREACHED = """() => [...unreached].filter((each) => each.checkVisibility())
  .map((each) => each.outerHTML.slice(0, 90))"""


def press(page, name, role="button", within="body"):
    """Work a button or a link by the keyboard."""
    target = page.locator(within).get_by_role(role, name=name, exact=True)
    expect(target).to_be_enabled()
    target.press("Enter")


def go_to(page, tab):
    press(page, tab, "link", within="nav")
    expect(page.get_by_role("heading", level=1)).to_have_text(tab)


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def pick(page, group, choice):
    page.get_by_role("group", name=group, exact=True).get_by_label(choice).check()


def audit(page, name=None):
    """Check contrast, labels and width. With a `name`, check the Tab key too, and take pictures.

    The pictures are kept in the folder that BCIHUB_SCREENSHOTS names, if it is set.
    """
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        if name and (folder := os.environ.get("BCIHUB_SCREENSHOTS")):
            page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
        assert not (faults := page.evaluate(_AUDIT)), faults
    if name:
        # A date takes a press for each of its parts, and so does whatever scrolls.
        presses = page.evaluate(_WATCH_THE_FOCUS) + 15
        # Held down, the key repeats, which is far quicker than one call for each press.
        page.keyboard.press("+".join(["Tab"] * presses))
        assert page.evaluate(_UNREACHED) == []


def tab_to(page, target):
    """Reach a control by the Tab key alone, and see that the focus shows."""
    expect(target).to_be_visible()
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("each => each === document.activeElement"):
            ring = "each => getComputedStyle(each.closest('.pill') ?? each).outlineStyle"
            assert target.evaluate(ring) == "solid"
            return
    pytest.fail(f"the Tab key does not reach {target}")
