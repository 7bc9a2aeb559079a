"""The home screen, as a pilot who cannot move uses it."""

import pygame
import pytest

from at_home import PROFILE, live, profile_with
from bcihub.session.activities.home import pages
from bcihub.session.activities.home.controls import for_game, menu_routes
from bcihub.session.activities.home.openers import openers_for
from bcihub.store import pilots
from bcihub.store.history import read_summaries
from bcihub.store.profiles import load_profile
from bcihub_games.feedback_bar.game import FeedbackBar
from simulated import write_profile
from support import bcihub, bcihub_json
from virtual_rig import Motor
from watched import watch

SURE = """\
pilot: Player
driver: {use: simulated, skill: 1, channels: [Fp1, Fp2, C3, Cz, C4, Pz, Oz], rate_hz: 125}
calibration: {trials: 6, break_s: 1}
games: {home: {dark_s: 3}, four-in-a-row: {think_s: 1, opponent: hard}}
"""
WAYS = {
    "switch": "paradigm: blink",
    "ssvep": "paradigm: {use: ssvep, intents: [left, right, rest], idle: rest, window_s: 1,"
    " step_s: 0.1}",
    "p300": "paradigm: {use: p300, flashing: row_column}",
}
DEVICES = """\
actuators: [motor]
mapping: {motor: {one: drive}, hub: {two then two: mode lamp}}
modes: {lamp: {motor: {one: lamp, three: tick}, hub: {two then two: mode main}}}
"""


@pytest.fixture
def motors(monkeypatch):
    """Every motor that is opened."""
    opened = []
    monkeypatch.setattr(Motor, "open", lambda self: opened.append(self), raising=False)
    return opened


@pytest.mark.parametrize("way", WAYS)
def test_a_pilot_plays_says_a_phrase_sleeps_and_wakes_with_no_key(tmp_path, way):
    profile = write_profile(tmp_path, SURE + WAYS[way])
    found = bcihub_json("demo", profile, "--headless", "--seed", 0)
    assert found["finished"]
    done = {run["game"]: run for run in found["runs"] if run["finished"]}
    assert done.keys() == {"four-in-a-row", "board"}
    assert done["board"]["said"]
    assert found["chosen"][-2:] == ["sleep", "wake"]
    assert "menu" in found["chosen"]
    assert all(bcihub_json("replay", path)["identical"] for path in found["recordings"])


def test_in_a_window_every_screen_is_drawn_and_sleep_is_dark(tmp_path, monkeypatch):
    brightness = {}

    def look(scene, seconds, draw):
        if (screen := scene.activity.headline.partition(":")[0]) not in brightness:
            draw()
            brightness[screen] = max(
                pygame.transform.average_color(pygame.display.get_surface())[:3]
            )

    watch(monkeypatch, look)
    text = SURE.replace("dark_s: 3", "hide: [four-in-a-row]") + WAYS["switch"]
    found = bcihub_json("demo", write_profile(tmp_path, text), "--seed", 0)
    assert (found["finished"], found["headless"]) == (True, False)
    assert brightness.keys() >= {"Home", "Briefing", "Playing board", "Paused", "Leave Talk?"}
    assert brightness.pop("Asleep") < 2 < 20 < min(brightness.values())


@pytest.mark.parametrize("starter", pilots.starters())
def test_every_starter_can_work_the_menu_and_reach_it_from_every_game(starter):
    profile = load_profile(pilots.starter_path(starter))
    menu = profile.game("home").make()
    assert bool(menu_routes(profile, menu)) == bool(profile.design.intents)
    games = [each.picture for each in pages.places(profile, menu.options)]
    assert {"board", "four-in-a-row", *profile.games} - {"home"} <= set(games)
    for game in games:
        assert openers_for(for_game(game, profile), game, menu.options), game


def test_a_long_hold_only_pauses_and_the_race_goes_on_from_where_it_was(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Race")
        yield from pilot.until(lambda: pilot.page.startswith("Playing"))
        race = pilot.screen._inner._game
        yield from pilot.keep_up("three", 7)
        yield from pilot.rest(1)
        assert pilot.page.startswith("Playing")
        yield from pilot.keep_up("three", 14)
        assert pilot.page == "Paused"
        paused_s = race.time_s
        yield from pilot.choose("Home")
        yield from pilot.rest(30)
        assert (pilot.page, race.time_s) == ("Paused", paused_s)
        yield from pilot.choose("Carry on")
        yield from pilot.rest(4)
        assert paused_s < race.time_s < paused_s + 3

    assert len(live(monkeypatch, profile_with(tmp_path), script).runs) == 1


def test_leaving_takes_a_further_choice_and_keeps_the_results(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Wheelchair")
        for choice in ("Start again", "Home"):
            yield from pilot.until(lambda: pilot.screen._openers[0].offering)
            yield from pilot.rest(1.2)
            yield from pilot.signal("three")
            yield from pilot.choose(choice)
            yield from pilot.choose("Yes")
        assert pilot.page == "Home"

    profile = profile_with(tmp_path)
    assert len(live(monkeypatch, profile, script).runs) == 2
    kept = [(each.game, each.abandoned) for each in read_summaries(profile.folder)]
    assert kept == [("wheelchair", True)] * 2


def test_after_a_game_the_pilot_plays_again_and_calls(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Race")
        yield from pilot.until(lambda: pilot.page == "What next?", 200)
        yield from pilot.choose("Call the carer")
        assert not pilot.operator.alarm.calls
        yield from pilot.choose("Yes")
        assert pilot.said == ["Ada needs help. Please come."]
        yield from pilot.choose("Stop calling")
        assert not pilot.operator.alarm.calls
        yield from pilot.choose("Play again")

    profile = profile_with(tmp_path, "games: {race: {pads: [green], pad_count: 4}}")
    assert [run["finished"] for run in live(monkeypatch, profile, script).runs] == [True, False]


def test_devices_move_only_in_their_mode_and_never_in_the_menu_a_game_or_sleep(
    tmp_path, monkeypatch, motors
):
    def script(pilot):
        (motor,) = motors
        yield from pilot.choose("Lamp")
        yield from pilot.choose("Yes")
        yield from pilot.signal("one")
        yield from pilot.rest(9)
        assert not motor.commands
        yield from pilot.signal("one")
        assert motor.running == {"lamp"}
        # The offer of the menu comes and goes, and the lamp stays on.
        yield from pilot.until(lambda: pilot.step.state.phase == "asking")
        yield from pilot.rest(7)
        assert (motor.running, pilot.step.state.phase) == ({"lamp"}, "running")
        yield from pilot.until(lambda: pilot.step.state.phase == "asking")
        yield from pilot.rest(1.2)
        yield from pilot.signal("three")
        assert (pilot.page, motor.running) == ("Paused", set())
        yield from pilot.choose("Home")
        yield from pilot.choose("Yes")
        yield from pilot.choose("Sleep")
        yield from pilot.signal("one")
        pilot.operator.order("next")
        yield from pilot.rest(0.2)
        yield from pilot.choose("Race")
        yield from pilot.until(lambda: pilot.page.startswith("Playing"))
        yield from pilot.keep_up("one", 2)

    found = live(monkeypatch, profile_with(tmp_path, DEVICES), script)
    assert [each.action for each in motors[0].commands] == ["lamp"]
    assert found.runs[0]["commands"]


@pytest.mark.parametrize(("order", "undo"), [("pause", "resume"), ("stop", "release")])
def test_the_menu_and_sleep_are_deaf_until_a_person_ends_their_pause_or_stop(
    tmp_path, monkeypatch, order, undo
):
    def script(pilot):
        yield from pilot.rest(11)
        pilot.operator.order(order)
        yield from pilot.signal("two")
        assert pilot.page == "Home"
        pilot.operator.order(undo)
        yield from pilot.choose("Sleep")
        pilot.operator.order(order)
        yield from pilot.signal("one")
        assert pilot.screen.waking.given == 0

    assert live(monkeypatch, profile_with(tmp_path), script).chosen == ["sleep"]


def test_only_signals_that_come_when_asked_for_wake_it(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.until(lambda: pilot.page == "Asleep", 25)
        night = pilot.screen
        yield from pilot.keep_up("one", 30)
        for gap_s in (1, 12):
            for _ in range(6):
                yield from pilot.signal("one")
                yield from pilot.rest(gap_s)
            yield from pilot.rest(12)
        assert (pilot.screen, night.waking.given, pilot.said) == (night, 0, [])
        for _ in range(4):
            yield from pilot.signal("one")
            yield from pilot.rest(4)
        assert pilot.page == "Home"

    profile = profile_with(tmp_path, "games: {home: {sleep_after_s: 20}}")
    assert live(monkeypatch, profile, script).chosen == ["wake"]


def test_a_coachs_own_mapping_wins(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Race", next_="three", select="one")
        yield from pilot.until(lambda: pilot.page.startswith("Playing"))
        yield from pilot.keep_up("three", 14)
        assert pilot.page.startswith("Playing")
        yield from pilot.keep_up("two", 5)
        assert pilot.page == "Paused"

    mapping = "mapping: {home: {three: next, one: select, hold two: menu}, race: {three: green}}"
    (run,) = live(monkeypatch, profile_with(tmp_path, mapping), script).runs
    assert {each["action"] for each in run["commands"]} == {"green"}


class Faulty(FeedbackBar):
    def advance(self, elapsed_s, levels):
        raise RuntimeError("on purpose")


def test_an_installed_game_appears_and_its_fault_leads_back_home(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Faulty")
        yield from pilot.until(lambda: pilot.page == "Home")

    found = live(monkeypatch, profile_with(tmp_path, faulty=("game", Faulty)), script)
    assert any("Faulty had to end" in text for _, text in found.pilot.operator.notices)


def test_a_game_that_needs_more_intents_or_is_hidden_is_left_out(tmp_path):
    text = PROFILE.replace("one, two, three", "one")
    profile = profile_with(tmp_path, "games: {home: {hide: [four-in-a-row]}}", text)
    offered = pages.places(profile, profile.game("home").options)
    assert [each.label for each in offered] == ["Talk", "Feedback bar"]


def test_what_home_cannot_do_is_refused_with_a_remedy(tmp_path):
    profile = write_profile(tmp_path, SURE + "paradigm: blink\nmapping: {home: {blinks: next}}")
    assert "map an intent to select" in bcihub("play", profile, "home", "--headless").err
    assert "does not learn" in bcihub("play", profile, "home", "--headless", "--learn").err
