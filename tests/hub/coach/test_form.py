from enum import Enum
from typing import Literal

import pytest
import yaml
from pydantic import Field

from bcihub.api import Design, Schema
from bcihub.coach.fields import fields_of
from bcihub.coach.file_jobs import recommended_changes
from bcihub.coach.mapping_form import mapping_groups
from bcihub.model.model import rules_for
from bcihub.model.model_file import save_model
from bcihub.store import pilots
from bcihub.store.profiles import load_profile, parse_profile
from bcihub_games.board.game import Board
from simulated import PROFILE as SIMULATED
from simulated import trained

PROFILE = "/api/pilots/ada/profile"


def draft(client, text, *changes):
    answer = client.post(f"{PROFILE}/draft", json={"text": text, "changes": changes})
    assert answer.status_code == 200, answer.text
    return answer.json()


def fields(view):
    groups = [group for section in view["sections"] for group in section["groups"]]
    return {tuple(field["place"]): field for group in groups for field in group["fields"]}


def test_a_strangers_options_get_a_form():
    class Side(Enum):
        left = "left"

    class Options(Schema):
        delay_s: float | None = Field(0.5, description="How long to wait.")
        loud: bool = True
        mode: Literal["a", "b"] = "a"
        side: Side = Side.left
        pins: tuple[int, ...] = (1, 2)
        names: dict[str, int] = {}

    found = fields_of(Options, ("driver",), {"delay_s": 2.0, "names": {"door": 3}})
    assert [(each.label, each.kind, each.value, each.default) for each in found] == [
        ("Delay (seconds)", "number", "2", "0.5"),
        ("Loud", "switch", "", "true"),
        ("Mode", "choice", "", "a"),
        ("Side", "choice", "", "left"),
        ("Pins", "list", "", "1, 2"),
        ("Names", "yaml", "door: 3", ""),
    ]
    assert found[0].help == "How long to wait."


def test_every_starter_has_a_form_that_shows_its_whole_mapping(client, ada):
    for path in pilots.starters().values():
        view = draft(client, path.read_text())
        shown = {p[1:]: f["value"] for p, f in fields(view).items() if p[0] == "mapping"}
        routes = {(each.target, each.wording): each.action for each in load_profile(path).routes}
        assert view["error"] is None
        assert {place: value for place, value in shown.items() if value} == routes


def test_actions_come_in_their_colours_and_the_idle_intent_is_offered_only_silence(client, ada):
    found = fields(client.get(PROFILE).json())
    colors = {each["value"]: each["color"] for each in found["mapping", "race", "feet"]["choices"]}
    assert colors == {each.name: each.color for each in ada.game("race").make().actions()}
    assert [each["value"] for each in found["mapping", "race", "abdomen"]["choices"]] == ["grey"]


def test_a_new_device_brings_its_options_and_its_rows(client, ada):
    view = draft(
        client,
        ada.text,
        {"place": ["actuators", 0], "value": "osc"},
        {"place": ["actuators", 0, "actions"], "yaml": "lamp: {press: /lamp/on}"},
        {"place": ["mapping", "osc", "feet"], "value": "lamp"},
    )
    assert view["error"] is None
    assert fields(view)["mapping", "osc", "feet"]["value"] == "lamp"
    assert ada.path.read_text() == ada.text


def test_a_mistake_names_a_field_that_the_form_still_has(client, ada):
    view = draft(client, ada.text, {"place": ["paradigm", "intents"], "value": ["feet", "abdomen"]})
    assert tuple(view["error"]["place"]) == ("mapping", "race", "right_hand")
    assert ("mapping", "race", "right_hand") in fields(view)
    assert client.put(PROFILE, json={"text": view["text"], "based_on": ada.text}).status_code == 400


@pytest.mark.parametrize(
    "text",
    ["", "a: [", "- 1", "paradigm: mi\nmapping: {race: [1], x: 2}\nactuators: [[]]\ncontrol: 3"],
)
def test_any_text_can_be_opened_for_mending(client, ada, text):
    ada.path.write_text(text)
    assert client.get(PROFILE).json()["error"]["cause"].startswith("line ")
    assert client.get("/api/pilots/ada").json()["problem"]


def test_a_save_over_someone_elses_change_is_a_conflict(client, ada):
    ada.path.write_text(ada.text + "# Theirs\n")
    answer = client.put(PROFILE, json={"text": ada.text + "# Mine\n", "based_on": ada.text})
    assert (answer.status_code, ada.path.read_text()) == (409, ada.text + "# Theirs\n")


def followed(client, text, *changes):
    """The view after each (place, value), with its consequences."""
    for place, value in changes:
        body = {"text": text, "changes": [{"place": place, "value": value}], "consequences": True}
        view = client.post(f"{PROFILE}/draft", json=body).json()
        text = view["text"]
    return view


def starter(name):
    return pilots.starter_path(name).read_text("utf-8")


def test_an_intent_that_goes_takes_along_all_that_named_it(client, ada):
    view = followed(
        client,
        ada.text,
        (["mapping", "hub", "hold feet"], "pause"),
        (["control", "thresholds", "feet"], 0.5),
        (["recording", "events", "7"], "feet"),
        (["paradigm", "intents"], ["right_hand", "left_hand", "rest"]),
    )
    assert view["error"] is None
    data = yaml.safe_load(view["text"])
    assert data["mapping"] == {"race": {"right_hand": "green", "left_hand": "purple"}, "hub": {}}
    assert data["recording"]["events"] == {"right_hand": "right_hand", "left_hand": "left_hand"}
    assert "yellow pads" in view["warnings"][0]
    idle = fields(view)["paradigm", "idle"]
    assert [each["value"] for each in idle["choices"]] == ["right_hand", "left_hand", "rest"]


def test_a_flickering_intent_asks_for_its_frequency_and_an_idle_one_drops_it(client, ada):
    intents = ["speed", "jump", "slide", "rest", "wave"]
    view = followed(client, starter("race-ssvep"), (["paradigm", "intents"], intents))
    assert "nothing for 'wave'" in view["error"]["cause"]
    assert fields(view)["paradigm", "frequencies_hz", "jump"]["value"] == "17"
    view = followed(
        client,
        view["text"],
        (["paradigm", "frequencies_hz", "wave"], 9),
        (["paradigm", "frequencies_hz", "rest"], 11),
        (["paradigm", "idle"], "jump"),
    )
    assert view["error"] is None
    assert [*yaml.safe_load(view["text"])["mapping"]["race"]] == ["speed", "slide", "rest"]


def test_a_further_input_is_edited_in_the_form_and_its_removal_takes_its_mapping(client, ada):
    view = followed(
        client,
        starter("wheelchair-hybrid"),
        (["inputs", 1], "blink"),
        (["inputs", 1, "paradigm", "intents"], ["blinks", "wink_left"]),
        (["inputs", 1, "control", "thresholds", "wink_left"], 0.9),
        (["inputs", 0], None),
    )
    assert view["error"] is None and "clench:" not in view["text"]
    assert fields(view)["inputs", 0, "control", "thresholds", "wink_left"]["value"] == "0.9"
    assert fields(view)["inputs", 0, "paradigm", "intents"]["kind"] == "ticks"


def test_an_empty_threshold_shows_the_value_that_a_run_would_take(client, ada):
    ada.path.write_text(SIMULATED.replace("Test pilot", "Ada"), "utf-8")
    save_model(model := trained().model, ada.models_folder / "a.bcimodel")
    threshold = rules_for(load_profile("Ada"), model, "race").control.threshold
    field = fields(client.get(PROFILE).json())["control", "thresholds", "left_hand"]
    assert field["default"] == f"{100 * threshold:.0f}, automatic"


def test_opposed_intents_are_offered_only_axes_which_then_get_their_settings(client, ada):
    place = ["mapping", "wheelchair", "left_hand vs right_hand"]
    view = followed(client, starter("wheelchair-mi"), (place, "steer"))
    assert {each["value"] for each in fields(view)[*place]["choices"]} == {"steer", "speed"}
    assert fields(view)["control", "axes", "steer", "dead_zone"]["default"] == "0.40, automatic"
    view = followed(client, view["text"], (["paradigm", "intents"], ["right_hand", "feet", "rest"]))
    assert view["error"] is None and " vs " not in view["text"]


def test_a_comparisons_recommendation_becomes_a_valid_profile(client, ada):
    best = {"decoder": "riemann", "window_s": 3.0, "intents": ["right_hand", "feet"], "idle": None}
    best["mapping"] = {"race": {"right_hand": "green", "right_hand then feet": "purple"}}
    changes = [(each["place"], each["value"]) for each in recommended_changes(ada, best)]
    ada.path.write_text(followed(client, ada.text, *changes)["text"], "utf-8")
    made = load_profile("Ada")
    assert (made.decoder.name, made.design.window_s, made.design.idle) == ("riemann", 3, None)
    assert made.settings.mapping == best["mapping"]
    assert recommended_changes(made, best) == []


def test_an_alarm_that_is_switched_off_shows_so_and_can_be_switched_on_again(client, ada):
    place = ["alarm", "lost_s"]
    view = draft(client, ada.text, {"place": place, "yaml": "null"})
    assert parse_profile(ada.path, view["text"]).settings.alarm.lost_s is None
    assert [fields(view)["alarm", key]["value"] for key in ("lost_s", "bad_s")] == ["null", ""]
    view = draft(client, view["text"], {"place": place, "value": None})
    assert parse_profile(ada.path, view["text"]).settings.alarm.lost_s == 30


def test_a_device_that_is_removed_leaves_every_mode(client, ada):
    text = ada.text + "actuators: [keyboard]\nmodes: {typing: {keyboard: {feet: space}}}\n"
    devices = next(s for s in draft(client, text)["sections"] if s["name"] == "devices")
    view = followed(client, text, *((place, None) for place in devices["groups"][0]["removes"]))
    assert "keyboard" not in view["text"]


def test_a_verdict_on_a_selection_is_offered_only_a_games_undo():
    intents = ("no_error", "error")
    verdicts = Design(
        "erp", intents, intents, 0.8, (1, 10), "no_error", locked=True, judges_outcomes=True
    )
    switch = Design("mi", ("rest", "grasp"), ("rest", "grasp"), 1, (8, 30), "rest")
    mappings = {("mapping",): {"board": {}, "hub": {}}}
    (game, hub), _ = mapping_groups(mappings, [switch, verdicts], {"board": Board()}, {})
    offered = {row.label: [each["value"] for each in row.choices] for row in game.fields}
    assert offered["Error"] == ["undo"] and "select" in offered["Grasp"]
    assert [row.label for row in hub.fields] == ["Grasp"]
    assert [each["label"] for each in game.adder.choices] == ["Hold grasp"]
