"""Set-ups, plans, headsets and the screening, through the console's routes."""

import pytest

from bcihub.store import pilots
from bcihub.store.profiles import load_profile
from support import wait_for

BASE = "/api/pilots/ada"
BREAK = {"kind": "break", "minutes": 60}


def steps_until(client, *states):
    def seen():
        state = client.get("/api/run").json()
        return tuple(each["state"] for each in state["status"].get("steps", ())) == states and state

    return wait_for(seen, 120)


def test_a_copy_of_a_set_up_keeps_its_own_model_in_use(client, ada, add_model):
    older, newer = add_model(1, 0.7), add_model(2, 0.8)
    copy = client.post(f"{BASE}/setups", json={"name": "Drills"}).json()["id"]
    client.post(f"{BASE}/setups/profile.yaml/use")
    client.post(f"{BASE}/models/{older.name}/use")
    assert client.get(BASE).json()["model"]["name"] == older.name
    client.post(f"{BASE}/setups/{copy}/use")
    assert client.get(BASE).json()["model"]["name"] == newer.name


def test_a_page_that_shows_another_set_up_starts_nothing(client, ada):
    client.post(f"{BASE}/setups", json={"name": "Chair", "starter": "wheelchair-mi"})
    job = {"activity": "control", "setup": "profile.yaml"}
    assert client.post(f"{BASE}/run", json=job).status_code == 409
    assert not client.get("/api/run").json()["running"]


def test_a_headset_goes_to_every_set_up_or_to_none(client, ada):
    client.post(f"{BASE}/setups", json={"name": "Chair", "starter": "wheelchair-mi"})
    client.put(f"{BASE}/headset", json={"labels": ["C3", "C4"]})
    assert client.put(f"{BASE}/headset", json={"driver": {"use": "nope"}}).status_code == 400
    assert load_profile(ada.path).settings.signal.labels == ("C3", "C4")
    client.put(f"{BASE}/headset", json={"driver": {"use": "lsl", "name": "Cap"}})
    for profile in map(load_profile, pilots.setup_paths(ada.folder)):
        assert (profile.driver.options.name, profile.settings.signal.labels) == ("Cap", ())
    client.put(f"{BASE}/headset", json={"driver": {"use": "lsl"}, "everywhere": False})
    client.put(f"{BASE}/headset", json={"labels": ["O1"]})
    assert [load_profile(each).settings.signal.labels for each in (ada.path, "Ada")] == [
        (),
        ("O1",),
    ]


def test_a_risk_of_seizures_refuses_flicker_from_the_moment_it_is_answered(client, ada):
    flicker = client.post(f"{BASE}/setups", json={"name": "F", "starter": "race-ssvep"}).json()[
        "id"
    ]
    client.post(f"{BASE}/setups/profile.yaml/use")
    client.put(f"{BASE}/screening/answers", json={"seizures": "yes"})
    client.post(f"{BASE}/setups/{flicker}/use")
    assert "photosensitive" in client.get(BASE).json()["problem"]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"kind": "drill", "game": "race"}, "Step 2: a drill needs at least one kind of pad."),
        ({"kind": "drill", "game": "race", "pads": ["blue"]}, "pads of step 2"),
        ({"kind": "play", "game": "cursor"}, "no intent is mapped"),
        ({"kind": "play", "game": "home"}, "never ends"),
        ({"kind": "break", "minutes": 0}, "Step 2, minutes: "),
    ],
)
def test_a_plan_that_could_not_run_is_not_saved(client, ada, step, words):
    assert words in client.put(f"{BASE}/plan", json={"steps": [BREAK, step]}).json()["cause"]
    assert not client.get(f"{BASE}/plan").json()["saved"]


def test_an_emergency_stop_holds_from_one_step_of_a_plan_to_the_next(client, ada):
    client.put(f"{BASE}/plan", json={"steps": [BREAK] * 4})
    client.post(f"{BASE}/run", json={"activity": "plan", "headless": True, "first_step": 1})
    steps_until(client, "", "running", "waiting", "waiting")
    assert client.post(f"{BASE}/setups/profile.yaml/use").status_code == 400
    client.post("/api/run/stop")
    client.post("/api/run/skip")
    assert steps_until(client, "", "skipped", "running", "waiting")["status"]["stopped"]
    client.post("/api/run/quit")
    steps_until(client, "", "skipped", "ended", "waiting")
    wait_for(lambda: client.get("/api/run").json()["summary"] == ["The plan was ended early."])


def test_a_step_that_fails_ends_the_plan(client, ada):
    client.put(f"{BASE}/plan", json={"steps": [{"kind": "play", "game": "race"}, BREAK]})
    client.post(f"{BASE}/run", json={"activity": "plan", "headless": True})
    steps_until(client, "failed", "waiting")
    error = wait_for(lambda: client.get("/api/run").json()["error"])
    assert error["cause"] == "Ada has no model."
    assert error["remedy"] == "Make one with “Calibrate” or “Train on these” under Recordings."
