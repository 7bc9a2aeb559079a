"""The coach's console in Chromium, gone through as the guide goes through it."""

import io
import re
import shutil
import threading

import pytest
from PIL import Image, ImageDraw
from playwright.sync_api import expect, sync_playwright
from saving import PILOT, save
from staging import headset, race_for_some_weeks, use_driver

from bcihub.coach.server import Console
from bcihub.store import pilots
from browsing import FLAGS, PATIENCE_MS, go_to, pick, press, see
from rigs import xvfb

# So tall that no page scrolls, and no bar that sticks to an edge covers anything.
VIEWPORT = {"width": 960, "height": 2600}
# By a word in the screening's question. All others are answered with yes.
ANSWERS = {"vibration": "No", "teeth": "No", "seizure": "Not sure"}
MARGIN, RING = 12, "#f97316"


def take(page, name, *parts, ring=(), most_height=900):
    """Save the box around `parts`, with a ring around each thing that the step works."""
    for each in (*parts, *ring):
        expect(each).to_be_visible()
    page.evaluate("document.activeElement.blur()")
    page.mouse.move(0, 0)
    boxes = [box_of(each, MARGIN) for each in parts]
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    for each in ring:
        ImageDraw.Draw(image).rounded_rectangle(box_of(each, 6), 14, outline=RING, width=4)
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    top = max(0, min(tops))
    bottom = min(max(bottoms), top + most_height)
    save(name, image.crop((max(0, min(lefts)), top, min(image.width, max(rights)), bottom)))


def box_of(target, margin):
    x, y, width, height = map(target.bounding_box().get, ("x", "y", "width", "height"))
    return tuple(map(round, (x - margin, y - margin, x + width + margin, y + height + margin)))


def card(page, title):
    return page.locator(".card", has=page.get_by_role("heading", name=title, exact=True)).first


def button(page, name, role="button"):
    return page.get_by_role(role, name=name, exact=True).first


def profile_path():
    return pilots.profile_path(PILOT)


def end_the_run(page):
    press(page, "End")
    expect(page.locator("#run-bar")).to_be_hidden()


def welcome(page):
    top, name = page.locator("#top"), page.get_by_label("Name", exact=True)
    take(page, "install-console", top, name)
    with xvfb() as display, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", display)
        patch.delenv("SDL_VIDEODRIVER")
        press(page, "Check this computer", "link")
        take(page, "install-check", page.locator("main header"), page.locator("li").nth(2))
    press(page, "Pilots", "link")
    name.fill(PILOT)
    take(page, "new-pilot", card(page, "New pilot"), ring=[name], most_height=420)
    press(page, "Create pilot")


def electrodes(page):
    with headset(loose="C3"):
        go_to(page, "Headset")
        use, tab = button(page, re.compile("^Use .*Headset")), button(page, "Headset", "link")
        take(page, "headset", page.locator("#top"), card(page, "By its make"), ring=[tab, use])
        use.click()
        press(page, "Assign electrodes")
        saving = button(page, "Save the electrodes")
        take(page, "assign-electrodes", card(page, "Electrodes"), ring=[saving])
        press(page, "Check electrodes")
        see(page, "C3: railed")
        # Until the traces are full.
        page.wait_for_timeout(6000)
        take(page, "check-electrodes", card(page, "Signal"), card(page, "Electrodes"))
        end_the_run(page)
    with headset():
        press(page, "Check electrodes")
        press(page, "Blink test")
        see(page, "Blink once a second")
        take(page, "tests", page.locator(".state"), card(page, "Tests"))
        end_the_run(page)


def screening(page):
    use_driver(profile_path(), use="simulated", skill=0.6, skills={"auditory": 0})
    page.reload()
    link = button(page, "Find what works", "link")
    take(page, "find-what-works", page.locator("#top"), link, ring=[link])
    link.click()
    see(page, "About the pilot")
    for question in page.locator("fieldset.question").all():
        answer = next((ANSWERS[word] for word in ANSWERS if word in question.inner_text()), "Yes")
        question.get_by_label(answer, exact=True).check()
    see(page, "They cannot clench their teeth")
    take(page, "screening-questions", page.locator("details.card"))
    start = button(page, "Start the screening")
    take(page, "screening-start", card(page, "Try each way"), ring=[start])
    start.click()
    see(page, "See the ranking")


def ranking(page):
    go_to(page, "Run")
    press(page, "Find what works", "link")
    take(page, "screening-result", card(page, "The result"))
    other = button(page, re.compile("^Set up: "))
    take(page, "screening-ranking", card(page, "The ways of control"), ring=[other])
    if other.get_attribute("aria-label") == "Set up: Imagery":
        other.click()
    expect(page.locator("#setups [aria-pressed=true]")).to_have_text("Imagery")


def calibration(page):
    go_to(page, "Run")
    begin = button(page, "Calibrate")
    first, play = card(page, "Check the electrodes"), button(page, "Play race")
    take(page, "calibrate", first, card(page, "Race"), ring=[begin])
    begin.click()
    take(page, "calibration-result", card(page, "The last calibration"))
    take(page, "play", card(page, "Calibrate"), card(page, "Race"), ring=[play])
    home = button(page, "Open home")
    take(page, "open-home", card(page, "Home screen"), ring=[home])


def training_day(page):
    take(
        page,
        "set-ups",
        page.locator("#top"),
        page.locator("#setups"),
        ring=[button(page, "Imagery")],
    )
    press(page, "Plan a day", "link")
    take(page, "plan", page.locator("main header"), page.locator("li").nth(3))
    press(page, "Save the plan")
    take(page, "start-plan", card(page, "Follow the plan"), ring=[button(page, "Start the plan")])
    press(page, "Play race")
    expect(page.locator(".events .pill").nth(2)).to_be_visible()
    see(page, "The pilot is in control")
    take(page, "watch", page.locator("#run-bar"), card(page, "Evidence"))
    typed = page.get_by_label("Threshold of left hand")
    typed.fill("60")
    typed.press("Enter")
    expect(button(page, "Automatic threshold for left hand")).to_be_visible()
    take(page, "threshold", card(page, "Evidence"), ring=[typed])
    press(page, "Automatic threshold for left hand")
    end_the_run(page)
    go_to(page, "Profile")
    pick(page, "Right hand", "Jump")
    pick(page, "Left hand", "Speed")
    take(page, "commands", page.locator(".sections"), card(page, "Race"), most_height=640)
    page.reload()
    press(page, "Sensitivity")
    budget = page.get_by_label("False commands per minute")
    budget.fill("1")
    take(page, "budget", button(page, "Commands"), page.locator(".card").first, ring=[budget])
    page.reload()


def looking_back(page):
    race_for_some_weeks(profile_path())
    go_to(page, "Recordings")
    expect(page.get_by_text("Reading…")).to_have_count(0)
    races = page.get_by_role("link", name=re.compile("^Review .* Race"))
    today = page.locator("section.card").first
    take(page, "recordings", today, ring=[races.first], most_height=374)
    # The earliest, which went worst.
    races.last.click()
    take(page, "timeline", card(page, "Timeline"))
    take(page, "each-intent", card(page, "Each intent"))
    page.get_by_label("What went wrong").fill("The cap slipped")
    spoil = button(page, "Mark as spoiled")
    take(page, "spoiled", card(page, "Was this run spoiled?"), ring=[spoil])
    go_to(page, "Recordings")
    days = page.get_by_role("button", name="Tick the day")
    for day in (2, 3):
        days.nth(day).click()
    train = button(page, "Train on these")
    expect(page.get_by_text("Reading…")).to_have_count(0)
    take(
        page, "train", page.locator(".save-bar"), page.locator("section.card").nth(2), ring=[train]
    )
    go_to(page, "Models")
    page.get_by_label("Model", exact=True).select_option(index=1)
    take(page, "models", page.locator(".card").first, ring=[button(page, "Use this model")])
    go_to(page, "Progress")
    race = page.locator("section.part", has=button(page, "Race", "heading"))
    take(page, "progress", race.locator("header"), race.locator("figure").nth(1))
    page.get_by_label("Note", exact=True).fill("Slept badly. More gel on C3.")
    take(page, "note", card(page, "Write a note"), ring=[button(page, "Save note")])
    go_to(page, "Manage")
    take(page, "export", card(page, "Export"), ring=[button(page, "Download")])
    icons = button(page, "Put icons on the desktop")
    take(page, "icons", card(page, "Desktop icons"), ring=[icons])


def board(page):
    press(page, "Add or remove", "link")
    page.get_by_label("Name", exact=True).fill("Talking")
    page.get_by_label("Start with").select_option("board-blink")
    adding = button(page, "Add and switch to it")
    take(page, "board-set-up", card(page, "Add a set-up"), ring=[adding])
    adding.click()
    take(page, "board-play", card(page, "Board"), ring=[button(page, "Play board")])
    go_to(page, "Board")
    button(page, "Needs").click()
    press(page, "I am thirsty")
    take(page, "board-choose", page.get_by_role("region", name="Grids and cells"))
    says = page.get_by_label("Says aloud")
    with page.expect_response("**/preview*"):
        says.fill("I would like some tea")
    page.wait_for_timeout(1500)
    take(page, "board-edit", page.locator(".cards"), button(page, "Save the board"), ring=[says])
    press(page, "Discard the changes")
    go_to(page, "Profile")
    press(page, "Games")
    settings = page.locator("details.card").first
    settings.locator("summary").click()
    step = settings.get_by_label(re.compile("^Step"))
    take(page, "board-pace", page.locator(".sections"), settings, ring=[step], most_height=400)


def alarm(page):
    with headset():
        use_driver(profile_path(), use="lsl", name="Headset")
        go_to(page, "Run")
        press(page, "Open home")
        see(page, "All 8 are good")
    here = button(page, "I am here")
    expect(here).to_be_visible()
    take(page, "alarm", page.locator("#run-bar"), page.locator(".state"), ring=[here])
    here.click()
    end_the_run(page)


STORY = (
    welcome,
    electrodes,
    screening,
    ranking,
    calibration,
    training_day,
    looking_back,
    board,
    alarm,
)


def take_pictures(folder):
    console = Console()
    server = threading.Thread(target=console.serve)
    server.start()
    try:
        with sync_playwright() as playwright:
            path = shutil.which("chromium")
            page = playwright.chromium.launch(executable_path=path, args=FLAGS).new_page()
            page.set_viewport_size(VIEWPORT)
            page.set_default_timeout(PATIENCE_MS)
            page.on("dialog", lambda dialog: dialog.accept())
            page.goto(console.url)
            for chapter in STORY:
                chapter(page)
    finally:
        console.stop()
        server.join()
