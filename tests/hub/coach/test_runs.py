import json
import subprocess
import sys

import numpy as np
import psutil
import pytest

from bcihub.api import Frame, Say, StreamInfo
from bcihub.coach import worker
from bcihub.coach.status import StatusView
from bcihub.engine.engine import Step
from bcihub.engine.state import State
from bcihub.runtime.operator import Operator
from bcihub.store import pilots
from support import bcihub_json, wait_for

CONTROL = {"activity": "control", "headless": True}


@pytest.fixture
def bar():
    """A pilot whose decoder needs no calibration."""
    return pilots.create("Bar", "feedback-bar")


def until(client, condition):
    return wait_for(lambda: condition(state := client.get("/api/run").json()) and state, 90)


def test_a_stop_given_before_the_run_is_ready_still_holds(client, bar):
    assert client.post("/api/pilots/bar/run", json=CONTROL).json()["running"]
    client.post("/api/run/stop")
    status = until(client, lambda state: state["status"].get("traces"))["status"]
    assert status["stopped"] and "stop" in status["blocked"]
    assert client.post("/api/pilots/bar/run", json=CONTROL).status_code == 400
    assert client.delete("/api/pilots/bar").status_code == 400
    client.post("/api/run/release")
    until(client, lambda state: state["status"]["blocked"] is None)
    client.post("/api/run/quit")
    assert until(client, lambda state: not state["running"])["error"] is None
    assert bcihub_json("replay", client.get("/api/run/result").json()["recording"])["identical"]


def test_a_stop_ends_a_quick_calibration_which_would_otherwise_wait_at_full_speed(client, ada):
    client.post("/api/pilots/ada/run", json={"activity": "calibrate", "headless": True})
    client.post("/api/run/stop")
    assert "broken off" in until(client, lambda state: not state["running"])["error"]["cause"]


def test_an_imported_pilot_runs_only_once_what_was_seen_is_confirmed(client, bar):
    client.post("/api/import", params={**client.params, "name": "Guest"}, content=bar.read_bytes())
    client.post("/api/pilots/guest/run", json=CONTROL)
    assert "not confirmed" in until(client, lambda state: not state["running"])["error"]["cause"]
    seen = client.get("/api/pilots/guest").json()
    assert seen["unconfirmed"][0]["use"] == "simulated"
    assert client.post("/api/pilots/guest/confirm", json={"based_on": "old"}).status_code == 409
    client.post("/api/pilots/guest/confirm", json={"based_on": seen["text"]})
    assert client.get("/api/pilots/guest").json()["unconfirmed"] is None


def test_a_run_that_is_killed_is_reported(client, bar):
    client.post("/api/pilots/bar/run", json=CONTROL)
    wait_for(lambda: [c for c in psutil.Process().children() if str(bar) in c.cmdline()])[0].kill()
    assert "abruptly" in until(client, lambda state: not state["running"])["error"]["cause"]


def test_a_run_quits_in_good_order_without_its_console_whatever_plugins_print(bar):
    noisy = (
        "import os; from bcihub.coach import worker; load = worker.load_profile;"
        "worker.load_profile = lambda path: (print('noise'), os.write(1, b'noise'), load(path))[2];"
        "worker.main()"
    )
    command = [sys.executable, "-c", noisy, bar, worker.Job(**CONTROL).model_dump_json()]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        next(line for line in process.stdout if json.loads(line)["status"].get("traces"))
        process.stdin.close()
        last = [json.loads(line) for line in process.stdout][-1]
        assert "noise" in process.stderr.read()
    assert (process.returncode, last["result"]["simulated"]) == (0, True)


def test_a_run_shares_no_terminal_and_its_words_are_passed_on(client, bar, monkeypatch, capsys):
    # This has the worker print to its standard error.
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    client.post("/api/pilots/bar/run", json=CONTROL)
    client.post("/api/run/quit")
    until(client, lambda state: not state["running"])
    assert "import time" in capsys.readouterr().err


def test_an_unanswered_call_outlasts_a_plans_step():
    plan = worker._Worker(worker.Job(activity="plan"), orders=None, reports=None)
    plan._operator.alarm.ring("call", Say("Please come."))
    assert plan._begin_a_step()
    assert plan._status()["alarm"]["reasons"] == ["Please come."]


def test_the_menu_counts_as_listening_unless_something_else_is_in_the_way():
    operator = Operator()
    operator.see_samples(StreamInfo(("Cz",), 250.0), np.zeros((1, 1)))

    def status(blocked):
        operator.see_step(Step(Frame(0.0, blocked=blocked), (), State("menu"), True))
        return StatusView().status(operator)

    listening = status(State("menu").why_silent)
    assert (listening["blocked"], listening["blocks"]) == (None, [])
    assert status("movement")["blocked"] == "movement"
    operator.order("pause")
    assert status(State("menu").why_silent)["blocked"] == "paused"
