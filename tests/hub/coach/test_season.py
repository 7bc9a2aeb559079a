"""A coach's whole season in Chromium, with no terminal."""

import re
import subprocess
import sys

from playwright.sync_api import expect

from bcihub.model.lookup import model_in_use
from bcihub.store.profiles import load_profile
from browsing import SAVED, audit, go_to, pick, press, see
from rigs import running, unique
from support import data

ANSWERS = {"sees": "yes", "gaze": "yes", "seizures": "no"}
ANSWERS |= dict.fromkeys(("hears", "feels", "blinks", "jaw"), "no")


def test_a_season(page, console):
    days = data("days")
    page.route("**/api/pilots/*/run?*", with_a_seed)
    page.goto(console.url)
    page.get_by_label("Name", exact=True).fill("Ada")
    press(page, "Create pilot")
    see(page, "There is no model yet")
    audit(page, "run-new")
    screen_a_person_with_ssvep_and_no_imagery(page)
    follow_a_plan(page)
    review_a_run(page)
    survive_a_failed_calibration(page)
    press(page, "Race", within="#setups")
    see(page, "No model yet")
    pick_a_live_stream(page, days / "person-1_day-1_run-1_raw.fif")
    import_and_train(page, days)


def with_a_seed(route):
    """Have the simulated person do the same each time."""
    route.continue_(post_data=route.request.post_data_json | {"seed": 1})


def give_the_simulated_person(page, skills):
    go_to(page, "Profile")
    press(page, "Signal")
    values = {"Skill": "0", "Skills": skills, "Channels": "C3, C4, Oz", "Rate (Hz)": "125"}
    for label, text in values.items():
        page.get_by_label(label, exact=True).first.fill(text)
        page.keyboard.press("Tab")
    press(page, "Save")
    see(page, SAVED)
    go_to(page, "Run")


def screen_a_person_with_ssvep_and_no_imagery(page):
    give_the_simulated_person(page, "ssvep: 0.9")
    press(page, "Find what works", "link")
    flicker = page.locator(".way", has_text="SSVEP")
    expect(flicker).to_contain_text("seizures have not been clearly ruled out")
    for name, answer in ANSWERS.items():
        page.locator(f"[name={name}]").nth(["yes", "no"].index(answer)).check()
    expect(page.locator(".way", has_text="Jaw")).to_contain_text("cannot clench")
    expect(flicker).to_contain_text("Waiting")
    audit(page, "screening-questions")
    press(page, "Start the screening")
    press(page, "See the ranking", "link")
    expect(page.locator(".way").first).to_contain_text(re.compile("1. SSVEP.*Control shown"))
    expect(page.locator(".way", has_text="Imagery")).to_contain_text("No control shown")
    expect(page.locator("#setups [aria-pressed=true]")).to_contain_text("SSVEP")
    see(page, "SSVEP did best")
    audit(page, "screening-result")
    assert load_profile("Ada").paradigm.name == "ssvep"


def follow_a_plan(page):
    go_to(page, "Run")
    press(page, "Plan a day", "link")
    for _ in range(2):
        press(page, "Remove: step 3")
    page.get_by_label("Times").fill("1")
    press(page, "Drill")
    pick(page, "Pads", "Slide")
    press(page, "Break")
    page.get_by_label("Minutes").fill("0.02")
    press(page, "Up: step 5")
    audit(page, "plan")
    press(page, "Save the plan")
    press(page, "Start the plan")
    see(page, "The plan is finished")
    steps = page.locator(".plan li")
    expect(steps).to_contain_text(["Check", "Warm up", "Race", "Break", "Drill of yellow pads"])
    expect(steps.locator(".tag")).to_have_text(["Done"] * 5)
    audit(page, "run-after-plan")


def review_a_run(page):
    press(page, "Review the runs", "link")
    page.get_by_role("link", name=re.compile("Review .* Race")).nth(1).press("Enter")
    jumps = page.get_by_role("row", name=re.compile("^Jump"))
    expect(jumps).to_contain_text(re.compile(r"4\d\s\(\d+%\)"))
    sent = page.locator(".timeline :is(.right, .wrong, .unasked)")
    count = sent.count()
    assert page.locator(".timeline .right").count() >= 6
    audit(page, "review")
    page.get_by_label("Threshold").select_option(label="30%")
    see(page, "what a threshold of 30% would have sent")
    assert sent.count() > count
    page.get_by_label("What went wrong").fill("The door slammed")
    press(page, "Mark as spoiled")
    see(page, "Spoiled: The door slammed")
    go_to(page, "Progress")
    see(page, "marked as spoiled are not counted: 1")
    expect(page.locator("section.part header", has_text="Race")).to_contain_text(["drill"] * 2)
    audit(page, "progress")


def survive_a_failed_calibration(page):
    good = model_in_use(load_profile("Ada")).path
    give_the_simulated_person(page, "ssvep: 0")
    in_use = page.get_by_text("In use:").inner_text()
    press(page, "Calibrate")
    see(page, "The earlier model stays in use")
    expect(page.get_by_text("In use:")).to_have_text(in_use)
    audit(page, "run-failed-calibration")
    go_to(page, "Models")
    expect(page.locator("option")).to_have_count(2)
    page.get_by_text("Compare models on the same runs").press("Enter")
    press(page, "Compare")
    rows = page.locator(".verdict tr")
    expect(rows).to_contain_text(["Trials right", "Use", "In use"])
    failed, kept = (int(rows.nth(i).locator("td").first.inner_text()[:-1]) for i in (1, 2))
    assert kept >= max(failed, 70)
    audit(page, "models")
    assert model_in_use(load_profile("Ada")).path == good


def pick_a_live_stream(page, recording):
    name = unique("Cap")
    command = (sys.executable, "-m", "bcihub", "stream", recording, "--name", name)
    with running(*command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as stream:
        assert b"Streaming" in stream.stdout.readline()
        go_to(page, "Headset")
        page.get_by_label("all of this pilot's set-ups").uncheck()
        page.get_by_role("button", name=re.compile(f"^Use {name}, with")).press("Enter")
        see(page, f"In use: lsl, {name}")
        press(page, "Assign electrodes")
        page.get_by_label("Use channel 11").uncheck()
        press(page, "Save the electrodes")
        see(page, SAVED)
        expect(page.get_by_label("Make")).to_be_visible()
        audit(page, "headset")
        press(page, "Check electrodes")
        expect(page.locator(".traces polyline")).to_have_count(10)
        press(page, "Blink test")
        see(page, "Blink once a second")
        audit(page, "electrode-check")
    see(page, "No signal is arriving")
    expect(page.locator(".electrode.good")).to_have_count(0)
    expect(page.get_by_text("are good")).to_have_count(0)
    audit(page, "electrode-check-lost")
    press(page, "End")
    see(page, "Calibrate")
    assert len(load_profile("Ada").settings.signal.channels) == 10


def import_and_train(page, days):
    go_to(page, "Recordings")
    page.locator("summary", has_text="Import recordings").press("Enter")
    for day, when in ((1, "2022-02-01"), (2, "2022-05-01")):
        files = sorted(days.glob(f"person-1_day-{day}*"))
        page.get_by_label("Files").set_input_files(files)
        page.get_by_label("Day of recording").fill(when)
        press(page, "Import")
        see(page, f"Imported {len(files)} recordings.")
    for run in (1, 2):
        page.get_by_role("checkbox", name=f"person-1_day-1_run-{run}").check()
    see(page, "They hold no trials of feet")
    audit(page, "recordings")

    press(page, "the intents", "link")
    pick(page, "Intents", "Rest")
    for intent in ("Feet", "Abdomen"):
        page.get_by_role("group", name="Intents").get_by_label(intent).uncheck()
    expect(page.get_by_label("Idle").locator("option")).to_have_count(4)
    page.get_by_label("Idle").select_option("rest")
    see(page, "No intent is mapped to the race's yellow pads")
    press(page, "Save")
    see(page, SAVED)
    audit(page, "profile-method")

    go_to(page, "Recordings")
    press(page, "Train on these")
    see(page, "The new model is now in use")
    expect(page.get_by_text("In the model")).to_have_count(2)
    audit(page, "recordings-trained")
    info = model_in_use(load_profile("Ada")).info
    assert info.summary.control_shown and not info.simulated
    assert [each.name[-13:-8] for each in info.recordings] == ["run-1", "run-2"]

    press(page, "Review person-1_day-1_run-5_raw.fif", "link")
    see(page, "This is what the model in use makes of it")
    audit(page, "review-imported")
    go_to(page, "Progress")
    press(page, "Two days side by side", "link")
    see(page, "Losses of the signal")
    audit(page, "days")
