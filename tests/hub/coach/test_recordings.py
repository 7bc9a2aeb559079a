from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from at_home import live, profile_with
from bcihub.coach.facts import read_facts
from bcihub.model.model_file import load_model, save_model
from bcihub.runtime.operator import Operator
from bcihub.session.activities.play import play
from bcihub.store import pilots, transfer
from bcihub.store.profiles import load_profile
from bcihub.store.recordings import mark_spoiled, stored_recordings
from simulated import COARSE, PROFILE, perform, save, trained
from support import bcihub, bcihub_json, data, wait_for

BASE = "/api/pilots/test-pilot"


@pytest.fixture
def pilot():
    """The shared simulated pilot, stored, with their model in use."""
    path = pilots.create("Test pilot")
    path.write_text(PROFILE, "utf-8")
    profile = load_profile(path)
    save_model(trained().model, profile.models_folder / "2000.bcimodel")
    return profile


def send(client, files, **query):
    names, sizes = [*files], [len(each) for each in files.values()]
    params = {**client.params, "name": names, "size": sizes, **query}
    return client.post(f"{BASE}/recordings/import", params=params, content=b"".join(files.values()))


def imported(client, *paths, **query):
    return send(client, {path.name: path.read_bytes() for path in paths}, **query).json()[
        "imported"
    ]


def finished(client, **job):
    assert client.post(f"{BASE}/run", json=job).status_code == 200
    return wait_for(lambda: not (state := client.get("/api/run").json())["running"] and state, 180)


def test_an_import_keeps_what_can_be_read_and_names_the_rest(client, pilot, home):
    good = trained().unseen.read_bytes()
    files = {"a.xdf": good, "empty.edf": b"", "notes.pdf": b"%PDF", "twin.xdf": good}
    answer = send(client, files, day="2025-02-03").json()
    assert [text.split()[0] for text in answer["left_out"]] == ["twin.xdf", "empty.edf", "No"]
    assert str(home) not in str(answer)
    (row,) = client.get(f"{BASE}/recordings").json()["recordings"]
    assert (row["name"], row["day"]) == (*answer["imported"], "2025-02-03")
    assert row["trials"] == {"left_hand": 4, "right_hand": 4, "rest": 4}
    assert send(client, {"b.xdf": good}).json()["left_out"] == ["b.xdf is here already, as a.xdf."]
    assert {path.name for path in home.rglob("*.xdf")} == {"a.xdf"}


def test_a_recording_of_several_files_is_one_row_and_travels_whole(client, pilot, tmp_path):
    header = next(data("formats").rglob("*.vhdr"))
    assert len(imported(client, *header.parent.glob(f"{header.stem}.*"))) == 1
    bcihub_json("profile", "export", "Test pilot", tmp_path / "a.zip", "--recordings")
    (stored,) = stored_recordings(transfer.import_pilot(tmp_path / "a.zip", "Bea").parent)
    assert read_facts(pilot, stored.path).seconds > 1
    assert len(bcihub_json("profile", "export", "Bea", tmp_path / "b.zip")["files"]) == 2


@pytest.mark.parametrize("name", ["../x.xdf", "..", "a\\x.xdf", "C:x.xdf", "nul.xdf", ""])
def test_no_name_leads_out_of_the_pilots_folder(client, pilot, home, name):
    before = set(home.rglob("*"))
    assert send(client, {name: trained().unseen.read_bytes()}).status_code == 400
    assert set(home.rglob("*")) == before
    job = {"activity": "train", "recordings": [name]}
    assert name != "../x.xdf" or "no recording called" in finished(client, **job)["error"]["cause"]


def test_sizes_that_do_not_add_up_are_refused(client, pilot):
    assert send(client, {"a.xdf": b"abc"}, size=[4]).status_code == 400


def test_a_gap_is_flagged_as_a_loss_and_a_few_lost_samples_are_not(pilot, tmp_path):
    eeg = perform(pilot, [(None, 10)])
    kept = ~(((eeg.times_s > 2) & (eeg.times_s < 2.1)) | ((eeg.times_s > 5) & (eeg.times_s < 7)))
    eeg.samples, eeg.times_s = eeg.samples[:, kept], eeg.times_s[kept]
    np.testing.assert_allclose(
        read_facts(pilot, save(eeg, tmp_path / "a.xdf")).losses, [(5, 2)], 0.02
    )


def test_training_leaves_a_spoiled_recording_out_until_the_mark_is_taken_back(client, pilot):
    names = imported(client, trained().learned, trained().unseen)
    paths = [each.path for each in stored_recordings(pilot.folder)]
    client.put(f"{BASE}/recordings/{names[1]}/spoiled", json={"spoiled": True, "reason": "Noise"})
    document = bcihub_json("train", "Test pilot", *paths)
    assert document["trials"]["rest"] == 10
    assert "unseen.xdf is marked as spoiled, and is left out." in document["warnings"]
    assert "marked as spoiled" in bcihub("train", "Test pilot", paths[0]).err
    client.put(f"{BASE}/recordings/{names[1]}/spoiled", json={"spoiled": False})
    assert client.get(f"{BASE}/recordings/{names[1]}").json()["spoiled"] is None


def test_progress_leaves_out_a_spoiled_run_and_a_spoiled_calibration(
    client, ada, add_run, add_model
):
    add_run(1, 100)
    add_run(1, 200)
    add_model(1, 0.9, recordings=trained().model.info.recordings)
    assert len(bcihub_json("report", "Ada")["days"]) == 2
    for name in ("2026-03-01_200_race.xdf", "learned.xdf"):
        mark_spoiled(ada.folder / "recordings" / name, "")
    assert [(d["runs"], d["time_s"]) for d in bcihub_json("report", "Ada")["days"]] == [(1, 100)]


def test_a_review_shows_what_was_sent_and_another_threshold_as_it_would_run(client, pilot):
    pilot.path.write_text(PROFILE + "control: {threshold: 0.7}\n", "utf-8")
    drill = {"pads": ["green", "purple", "grey"], "pad_count": 6}
    settings = {"headless": True, "seed": 1, "runs": 1, "game_options": drill}
    (run,) = play(load_profile(pilot.path), "race", trained().model, Operator(), **settings)["runs"]
    (stored,) = stored_recordings(pilot.folder)
    review = client.get(f"{BASE}/recordings/{stored.name}/review").json()
    assert review["actions"] == [each["action"] for each in run["commands"]]
    assert {name: each["tries"] for name, each in review["tries"].items()} == {
        "left_hand": 2,
        "right_hand": 2,
        "rest": 0,
    }
    others = {each["threshold"]: each["fired"] for each in review["others"]}
    assert others[0.7] == review["fired"]
    assert len(others[0.4]) > len(others[0.7]) > len(others[0.95])
    facts = read_facts(pilot, stored.path)
    deaf = sum(each["share"] for each in review["reasons"])
    assert [facts.listening_share, 1 - deaf] == pytest.approx(
        [run["listening_share"]] * 2, abs=0.02
    )
    assert {
        name: each.model_dump(exclude={"median_delay_s"}) for name, each in facts.tries.items()
    } == {
        name: {key: v for key, v in each.items() if key != "median_delay_s"}
        for name, each in review["tries"].items()
    }
    parts = client.get(f"{BASE}/days/2020-01-01/{stored.day}").json()
    right = review["tries"]["left_hand"]["right"] / 2
    assert ["Left hand", "–", f"{right:.0%} right of 2"] in parts[-2]["rows"]


def test_models_are_compared_only_on_what_none_of_them_learned_from(client, pilot):
    model = trained().model
    mirrored = model.info.design.classes[1::-1] + model.info.design.classes[2:]
    info = model.info.model_copy(update={"design": replace(model.info.design, classes=mirrored)})
    save_model(replace(model, info=info), pilot.models_folder / "2001.bcimodel")
    names = imported(client, trained().learned, trained().unseen)
    models = ["2000.bcimodel", "2001.bcimodel"]
    state = finished(client, activity="evaluate", models=models, recordings=names)
    assert "learned.xdf is left out" in state["status"]["notices"][0]
    result = client.get("/api/run/result").json()
    right, swapped = (each["balanced_accuracy"] for each in result["models"])
    assert (result["recordings"], right > 0.7 > swapped) == (["unseen.xdf"], True)


def test_a_long_job_shows_progress_and_cancelling_it_changes_nothing(client, pilot):
    names = imported(client, trained().learned)
    client.post(f"{BASE}/run", json={"activity": "compare", "recordings": names})
    wait_for(lambda: client.get("/api/run").json()["status"].get("progress") is not None, 180)
    client.post("/api/run/quit")
    state = wait_for(lambda: not (state := client.get("/api/run").json())["running"] and state, 60)
    assert state["error"]["cause"] == "It was cancelled."
    assert [path.name for path in pilot.models_folder.iterdir()] == ["2000.bcimodel"]


def test_an_interrupted_calibrations_trials_can_be_trained_on(client, pilot):
    pilot.path.write_text(COARSE + "calibration: {trials: 500}\n", "utf-8")
    client.post(f"{BASE}/run", json={"activity": "calibrate", "headless": True})
    wait_for(lambda: (client.get("/api/run").json()["status"].get("progress") or 0) > 0.015, 180)
    client.post("/api/run/quit")
    state = wait_for(lambda: not (state := client.get("/api/run").json())["running"] and state, 60)
    assert "broken off" in state["error"]["cause"]
    assert finished(client, activity="train", recordings=state["recorded"])["error"] is None
    model = load_model(client.get("/api/run/result").json()["model"])
    assert [each.name for each in model.info.recordings] == state["recorded"]


def test_time_in_the_menu_does_not_count_against_listening(tmp_path, monkeypatch):
    def script(pilot):
        yield from pilot.choose("Race")
        yield from pilot.rest(5)
        yield from pilot.keep_up("three", 14)
        assert pilot.page == "Paused"
        yield from pilot.rest(20)

    profile = profile_with(tmp_path)
    (run,) = live(monkeypatch, profile, script).runs
    facts = read_facts(profile, Path(run["recording"]))
    assert facts.listening_share == pytest.approx(run["listening_share"], abs=0.02)
