"""Buttons that lie off a training day's path, pressed in Chromium."""

import sys

import pytest
from playwright.sync_api import expect

from bcihub.api.files import write_atomic
from bcihub.coach.file_jobs import recommended_changes
from bcihub.store.profiles import load_profile
from browsing import SAVED, audit, go_to, press, see
from simulated import perform, save


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would use the real desktop")
def test_icons_are_put_on_the_desktop(page, console, ada, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("SUDO_USER", raising=False)
    page.goto(f"{console.url}#/ada/manage")
    press(page, "Put icons on the desktop")
    see(page, "The desktop now has “bcihub-console” and “Ada-home”.")
    assert len([*tmp_path.glob("Desktop/*.desktop")]) == 2


def test_an_alarm_is_switched_off_in_the_form(page, console, ada):
    page.goto(f"{console.url}#/ada/profile/alarm")
    page.get_by_label("Signal lost for").fill("null")
    press(page, "Save")
    see(page, SAVED)
    expect(page.get_by_label("Signal lost for")).to_have_value("null")
    assert load_profile("Ada").settings.alarm.lost_s is None


def test_a_damaged_screening_can_be_started_afresh(browser, console, ada):
    write_atomic(ada.folder / "screening-simulated" / "screening.json", b"{")
    with browser.new_page() as page:
        page.goto(f"{console.url}#/ada/screening")
        see(page, "Start the screening afresh. Its recordings are kept.")
        press(page, "Start afresh")
        see(page, "About the pilot")


def test_the_settings_that_a_search_found_go_into_the_profile(page, console, ada):
    """The search itself takes a minute, so the page is told that one has just ended."""
    best = {"decoder": "riemann", "window_s": 3.0, "intents": ["right_hand", "feet"], "idle": None}
    best["mapping"] = {"race": {"right_hand": "green", "right_hand then feet": "purple"}}
    result = {"recommendation": best, "changes": recommended_changes(ada, best)}
    result |= {"decoders": [], "subsets": [], "windows": []}
    ended = {"running": False, "number": 1, "activity": "compare", "summary": []}
    ended |= {"pilot": "ada", "setup": ada.path.name, "status": {"notices": []}}
    page.route("**/api/run?*", lambda route: route.fulfill(json=ended))
    page.route("**/api/run/result?*", lambda route: route.fulfill(json=result))
    (ada.folder / "recordings").mkdir()
    save(perform(ada, [(None, 5)]), ada.folder / "recordings" / "2026-03-01_calibration.xdf")
    page.goto(f"{console.url}#/ada/recordings")
    see(page, "right hand then feet gives Jump")
    press(page, "Tick the day: 1 March 2026")
    see(page, "0 left hand")
    press(page, "Use these settings")
    see(page, "The profile has these settings now.")
    see(page, "with 0 right hand, 0 feet")
    audit(page, "better-settings")
    made = load_profile("Ada")
    assert (made.decoder.name, made.design.window_s) == ("riemann", 3)
    assert made.settings.mapping == best["mapping"]


def test_ticks_that_outrun_the_server_are_all_kept(page, console, ada):
    page.goto(console.url)
    page.get_by_role("link", name="Ada").first.press("Enter")
    go_to(page, "Profile")
    press(page, "Method")
    held, intents = [], page.get_by_role("group", name="Intents")
    expect(intents).to_be_visible()
    page.route("**/profile/draft*", lambda route: held.append(route))
    intents.get_by_label("Rest").check()
    intents.get_by_label("Feet").uncheck()
    for answered in range(3):
        while len(held) <= answered:
            page.wait_for_timeout(20)
        if answered == 1:
            # The first change has been answered, and the second has not.
            intents.get_by_label("Left hand").uncheck()
        held[answered].continue_()
    options = page.get_by_label("Idle").locator("option")
    expect(options.filter(has_text="Left hand")).to_have_count(0)
    assert options.filter(has_text="Feet").count() == 0
