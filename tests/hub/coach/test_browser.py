"""The console as a coach meets it, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from bcihub.store import editing, pilots
from bcihub.store.profiles import load_profile
from browsing import SAVED, audit, go_to, pick, press, see, tab_to
from rigs import lsl_outlet, unique
from support import bcihub_json, wait_for

HYBRID = """\
pilot: Hy
driver: {use: simulated, rate_hz: 125}
paradigm: {use: mi, intents: [left_hand, right_hand, rest], idle: rest}
inputs: [jaw]
mapping:
  wheelchair: {left_hand: forward, right_hand: steer, clench: stop}
"""


def test_a_training_day(page, console, client):
    page.goto(console.url)
    page.get_by_label("Name", exact=True).fill("Ada <b>")
    press(page, "Create pilot")
    expect(page.locator("#pilot-name")).to_have_text("Ada <b>")
    expect(page.get_by_role("button", name="Play race")).to_be_disabled()
    see(page, "only the hands and rest are known")

    press(page, "Profile", "link", within="nav")
    press(page, "Method")
    page.get_by_label("Trials").fill("8")
    press(page, "Save")
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    audit(page)

    press(page, "Run", "link")
    press(page, "Calibrate")
    expect(page.get_by_text("Control is shown")).to_be_visible()
    audit(page)

    press(page, "Play race")
    expect(page.get_by_text("The pilot is in control")).to_be_visible()
    for intent, action in {"Right hand": "Jump", "Left hand": "Slide", "Feet": "Speed"}.items():
        pick(page, intent, action)
    press(page, "Save")
    remapped = re.compile("Jump.?right hand|Slide.?left hand|Speed.?feet")
    expect(page.locator(".events")).to_contain_text(remapped)
    expect(page.locator(".electrode")).to_have_count(16)
    audit(page, "live-race")

    press(page, "Progress", "link")
    page.get_by_role("button", name="Emergency stop").click()
    press(page, "Run", "link")
    expect(page.get_by_text("Stopped. Nothing is sent")).to_be_visible()
    press(page, "Release the stop")
    expect(page.get_by_text("Stopped. Nothing is sent")).to_be_hidden()
    page.keyboard.press("Escape")
    expect(page.get_by_text("Stopped. Nothing is sent")).to_be_visible()
    # Space stops as in the window, and never presses the button that has the focus.
    page.get_by_role("button", name="Release the stop").press("Space")
    press(page, "Release the stop")
    expect(page.get_by_text("Stopped. Nothing is sent")).to_be_hidden()
    page.get_by_role("button", name="End", exact=True).press("Space")
    expect(page.get_by_text("Stopped. Nothing is sent")).to_be_visible()
    press(page, "End")
    expect(page.get_by_text("The last run")).to_be_visible()

    replayed = bcihub_json("replay", client.get("/api/run/result").json()["runs"][0]["recording"])
    assert replayed["identical"]
    new = {("right_hand", "purple"), ("left_hand", "yellow"), ("feet", "green")}
    assert new & {(each["intent"], each["action"]) for each in replayed["commands"]}

    press(page, "Progress", "link")
    with page.expect_popup() as opened:
        press(page, "Open the report", "link")
    report = opened.value
    expect(report.get_by_role("heading", name="Progress of Ada <b>")).to_be_visible()
    expect(report.get_by_text("What gets mixed up")).to_be_visible()
    audit(report)


def test_the_keyboard_alone_makes_a_pilot_and_edits_them(page, console):
    page.goto(console.url)
    tab_to(page, page.get_by_label("Name", exact=True))
    audit(page)
    page.keyboard.type("Ada\n")
    expect(page.get_by_role("button", name="Calibrate")).to_be_visible()
    tab_to(page, page.get_by_role("link", name="Profile").first)
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("group", name="Right hand").get_by_label("Speed"))
    page.keyboard.press("ArrowRight")
    tab_to(page, page.get_by_role("button", name="Save", exact=True))
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    assert load_profile("Ada").settings.mapping["race"]["right_hand"] == "purple"


def test_a_mistake_shows_beside_its_field_and_a_save_can_be_undone(page, console, ada):
    page.goto(f"{console.url}#/ada/profile")
    press(page, "Signal")
    skill = page.get_by_label("Skill", exact=True)
    skill.fill("7")
    press(page, "Save")
    expect(page.locator(".field", has=skill)).to_contain_text("less than or equal to 1")
    expect(page.get_by_text("Nothing was saved")).to_be_visible()
    audit(page)
    skill.fill("0,5")
    press(page, "Save")
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    assert load_profile("Ada").driver.options.skill == 0.5
    press(page, "Undo the last save")
    expect(skill).to_have_value("0.8")
    assert ada.path.read_text() == ada.text


def test_a_refusal_of_flicker_is_saved_alone(page, console):
    path = pilots.create("Flo", "race-ssvep")
    page.goto(f"{console.url}#/flo/profile")
    press(page, "Method")
    page.get_by_label("Photosensitive").check()
    press(page, "Save")
    expect(page.get_by_text("Saved. Nothing with flicker can run now.")).to_be_visible()
    assert "photosensitive: true" in path.read_text()
    press(page, "Run", "link")
    expect(page.get_by_text("this pilot is photosensitive")).to_be_visible()
    expect(page.get_by_role("button", name="Calibrate")).to_have_count(0)


def test_an_actuator_outside_the_guard_is_named(page, console, rig):
    path = pilots.create("Old")
    path.write_text(path.read_text() + "\nactuators: [stimulating]\n")
    page.goto(f"{console.url}#/old/run")
    expect(page.get_by_text("'stimulating' lacks the guard's protection")).to_be_visible()
    audit(page)


def test_notes_models_and_passing_a_pilot_on(page, console, add_run, add_model):
    for day in (1, 2):
        add_run(day, 150 - day, accuracy=0.6, chance=0.25)
        add_model(day, 0.7)
    page.goto(f"{console.url}#/ada/progress")
    page.get_by_label("Note", exact=True).fill("<i>Tired</i>")
    press(page, "Save note")
    expect(page.locator(".notes dd")).to_have_text("<i>Tired</i>")
    audit(page)

    press(page, "Models", "link")
    page.get_by_label("Model", exact=True).select_option(index=1)
    press(page, "Use this model")
    expect(page.locator("option:checked")).to_contain_text(re.compile("^1 March.*in use"))
    audit(page, "models-chosen")

    press(page, "Manage", "link")
    with page.expect_download() as download:
        press(page, "Download")
    exported = download.value.path()
    audit(page, "manage")
    page.get_by_label("Yes, delete Ada").check()
    press(page, "Delete pilot")
    press(page, "Back to the pilots", "link")
    page.get_by_text("Import a pilot from a file").click()
    page.get_by_label("File", exact=True).set_input_files(exported)
    press(page, "Import pilot")
    expect(page.get_by_text("Look over this pilot's devices")).to_be_visible()
    audit(page)
    press(page, "These are right")
    expect(page.get_by_role("button", name="Play race")).to_be_enabled()
    assert [*pilots.stored_profiles()] == ["Ada"]


def test_a_threshold_is_dragged_or_typed_beside_every_inputs_gauge(page, console, client):
    path = pilots.create("Hy", "wheelchair-hybrid")
    path.write_text(HYBRID, "utf-8")
    page.goto(f"{console.url}#/hy/run")
    press(page, "Play now")
    see(page, "Further input: jaw")
    see(page, re.compile(r"Listening \d+% of the time"))
    expect(page.get_by_role("meter")).to_have_count(3)
    expect(page.get_by_role("meter", name="steer")).to_be_visible()
    audit(page, "live")

    def in_the_run(intent):
        return client.get("/api/run").json()["status"]["thresholds"][intent]

    typed = page.get_by_label("Threshold of clench")
    typed.fill("45")
    typed.press("Enter")
    wait_for(lambda: in_the_run("clench") == 0.45, 60)
    automatic = in_the_run("left_hand")
    page.get_by_role("meter", name="left hand").scroll_into_view_if_needed()
    bar = page.get_by_role("meter", name="left hand").bounding_box()

    def point_at(share):
        page.mouse.move(bar["x"] + share * bar["width"], bar["y"] + bar["height"] / 2, steps=3)

    point_at(0.05)
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("Threshold of left hand")).to_have_value(f"{100 * automatic:.0f}")
    point_at(automatic)
    page.mouse.down()
    point_at(0.95)
    page.mouse.up()
    wait_for(lambda: in_the_run("left_hand") == pytest.approx(0.95, abs=0.015), 60)
    press(page, "Automatic threshold for left hand")
    wait_for(lambda: in_the_run("left_hand") == automatic, 60)
    assert load_profile("Hy").inputs[0].settings.control.thresholds == {"clench": 0.45}


def test_the_form_takes_a_threshold_in_percent(page, console, ada):
    page.goto(f"{console.url}#/ada/profile/control")
    expect(page.get_by_label("Feet")).to_have_attribute(
        "placeholder", re.compile(r"\d+, automatic")
    )
    page.get_by_label("Feet").fill("45")
    press(page, "Save")
    see(page, SAVED)
    expect(page.get_by_label("Feet")).to_have_value("45")
    assert load_profile("Ada").settings.control.thresholds == {"feet": 0.45}
    audit(page, "profile-sensitivity")


def test_set_ups_are_added_renamed_switched_and_removed(page, console, ada):
    page.goto(f"{console.url}#/ada/setups")
    page.get_by_label("Name", exact=True).fill("Board")
    page.get_by_label("Start with").select_option("board-blink")
    press(page, "Add and switch to it")
    see(page, "No model is in use, and none is needed")
    press(page, "Race", within="#setups")
    see(page, "There is no model yet")
    press(page, "Add or remove", "link")
    page.get_by_label("Name of Board").fill("Talk")
    page.keyboard.press("Enter")
    expect(page.locator("#setups button")).to_have_text(["Race", "Talk"])
    audit(page, "setups")
    press(page, "Remove")
    see(page, "Talk is removed")
    assert pilots.setup_paths(ada.folder) == [ada.path]


def test_a_headset_is_picked_by_its_make_and_its_channels_placed_on_the_head(page, console, ada):
    page.goto(f"{console.url}#/ada/headset")
    page.get_by_label("Make").select_option(label="OpenBCI Cyton")
    page.get_by_label("Serial port").fill("COM3")
    audit(page, "headset-make")
    press(page, "Use this make")
    see(page, "In use: brainflow, cyton, COM3")
    with lsl_outlet(name := unique("Unnamed"), count=2):
        editing.set_values(
            ada.path, {("driver",): {"use": "lsl", "name": name}}, ada.path.read_text("utf-8")
        )
        press(page, "Assign electrodes")
        for place in ("O1", "O1"):
            page.locator(".electrode", has_text=re.compile(f"^{place}$")).click()
    press(page, "Save the electrodes")
    see(page, "Two channels are at O1")
    page.get_by_label("Place of channel 2").select_option("C4")
    press(page, "Save the electrodes")
    see(page, SAVED)
    assert load_profile("Ada").settings.signal.labels == ("O1", "C4")

    press(page, "Check this computer", "link")
    expect(page.locator("li", has_text="Liblsl")).to_contain_text("Fine")
    expect(page.locator("li", has_text=re.compile("^Display"))).to_contain_text(
        "No screen was found"
    )
    audit(page, "computer")


def test_the_alarm_shows_on_every_page_until_it_is_answered(page, console):
    path = pilots.create("Jo", "board-blink")
    with lsl_outlet(name := unique("Cap"), channels=[{"label": "Fp1"}, {"label": "Fp2"}]):
        # Long enough for the cause to be named anew, if a busy machine made the signal late first.
        values = {("driver",): {"use": "lsl", "name": name}, ("alarm", "lost_s"): 8}
        editing.set_values(path, values, path.read_text("utf-8"))
        page.goto(f"{console.url}#/jo/run")
        press(page, "Open home")
        expect(page.locator(".electrode")).to_have_count(2)
    see(page, "No signal is arriving")
    expect(page.locator(".electrode.good")).to_have_count(0)
    go_to(page, "Manage")
    expect(page.locator("#alarm")).to_contain_text("signal is lost")
    audit(page, "alarm")
    press(page, "I am here")
    expect(page.locator("#alarm")).to_be_hidden()
