import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from bcihub.api import Action, Choice, Frame, draw
from bcihub.engine.engine import Step
from bcihub.engine.state import State
from bcihub.runtime.operator import Operator
from bcihub.safety.receipts import GoodNews
from bcihub.session.activity import Activity
from bcihub.session.presenter import Presenter
from bcihub.session.window import cues, notices, pacing
from bcihub.session.window.scene import Scene
from bcihub.session.window.window import open_window
from bcihub_plugins.paradigms.erp import P300
from bcihub_plugins.stimulators.visual import Flash
from rigs import running, xvfb
from support import program, wait_for
from virtual_rig import virtual_clock

RED = "#ff0000"


class Blank(Activity):
    actions = {"feet": Action("go", color=RED, symbol="up")}

    def advance(self, elapsed_s, step):
        raise NotImplementedError

    def choices(self):
        return ()

    def draw(self, surface, step):
        surface.fill("#000000")


@pytest.fixture
def stage():
    operator = Operator()
    with open_window(operator, fullscreen=False, exact_timing=False) as window:
        yield SimpleNamespace(window=window, operator=operator)


def show(stage, frame, times=1):
    step = Step(frame, (), State(), halted=False)
    for _ in range(times):
        stage.window.show(Scene(Blank(), step, stage.operator, "Simulated pilot"))


def pixels_of(color):
    pixels = pygame.surfarray.array3d(pygame.display.get_surface())
    return int((pixels == tuple(pygame.Color(color))[:3]).all(axis=-1).sum())


def test_a_bar_grows_with_the_evidence_and_goes_grey_when_blocked(stage):
    frame = Frame(0.0, thresholds={"feet": 0.8})
    sizes = []
    for evidence, blocked in [(0.3, None), (0.6, None), (0.6, "blink or eye movement")]:
        show(stage, replace(frame, evidence={"feet": evidence}, blocked=blocked), times=12)
        sizes.append(pixels_of(RED))
    assert sizes[1] / sizes[0] == pytest.approx(2, abs=0.1)
    assert sizes[2] < sizes[0] / 10


def test_an_emergency_stop_is_shown_over_the_game(stage):
    show(stage, Frame(0.0))
    assert pixels_of(draw.BAD) == 0
    stage.operator.order("stop")
    show(stage, Frame(0.0))
    assert pixels_of(draw.BAD) > 3000


def test_keys_give_orders(stage):
    def press(key):
        pygame.event.post(pygame.Event(pygame.KEYDOWN, key=key))
        show(stage, Frame(0.0))
        return stage.operator.interlock.latches.why_silent

    stage.operator.interlock.order("standby", "pilot")
    keys = (pygame.K_SPACE, pygame.K_r, pygame.K_p, pygame.K_p, pygame.K_p, pygame.K_RETURN)
    assert [press(key) for key in keys] == ["emergency stop", "standby", None, "paused", None, None]
    keys = (pygame.K_p, pygame.K_SPACE, pygame.K_p, pygame.K_r)
    assert [press(key) for key in keys][-1] == "paused"
    assert stage.operator.asked_for_next
    press(pygame.K_ESCAPE)
    assert stage.operator.quitting


def test_every_word_of_every_notice_gets_its_turn(stage, monkeypatch):
    clock, drawn, texts = virtual_clock(monkeypatch), [], ["a", "b", str(list(range(90))), "d"]
    stage.window.pacer.restart()
    spy = SimpleNamespace(**vars(draw) | {"text": lambda _, words, *a, **k: drawn.append(words)})
    monkeypatch.setattr(notices, "draw", spy)
    for text in texts:
        stage.operator.notify(text)
    for _ in range(16):
        clock.now_s += 10
        show(stage, Frame(0.0))
    words = " ".join(page for page, _ in groupby(drawn)).replace(" …", "")
    assert words == " ".join(texts)
    assert len(drawn) < 16


@pytest.mark.parametrize(
    ("notice", "color"),
    [
        (GoodNews("All is well."), draw.GOOD),
        ("Carrying on without C4.", draw.WARNING),
    ],
)
def test_a_notice_covers_nothing_and_good_news_is_green(stage, notice, color):
    show(stage, Frame(0.0))
    game, before = pixels_of("#000000"), pixels_of(color)
    stage.operator.notify(notice)
    show(stage, Frame(0.0))
    assert pixels_of("#000000") == game
    assert pixels_of(color) > before + 20_000


def test_closing_the_window_quits(stage):
    pygame.event.post(pygame.Event(pygame.QUIT))
    show(stage, Frame(0.0))
    assert stage.operator.quitting


def test_a_frame_gives_a_heartbeat_and_none_is_expected_after_a_message(stage, monkeypatch):
    clock, interlock = virtual_clock(monkeypatch), stage.operator.interlock
    stage.window.pacer.restart()
    show(stage, Frame(0.0))
    clock.now_s += 1
    assert interlock.is_overdue("window")
    stage.window.show_message("Training", [])
    clock.now_s += 1
    assert not interlock.is_overdue("window")


def test_the_signal_check_marks_a_bad_electrode_on_its_own_side():
    surface = pygame.Surface((1280, 608))
    cues.signal_check(surface, {"C3": "flat", "C4": "good"})
    pixels = pygame.surfarray.array3d(surface)
    bad, good = (
        np.argwhere((pixels == tuple(pygame.Color(color))[:3]).all(axis=-1))[:, 0].mean()
        for color in (draw.BAD, draw.GOOD)
    )
    assert bad < good


@pytest.mark.parametrize(
    ("flip_s", "refresh_hz", "waits"), [(1 / 59.94, 59.94, True), (0.001, 60, False)]
)
def test_the_refresh_rate_is_measured_and_late_frames_are_counted(
    monkeypatch, flip_s, refresh_hz, waits
):
    clock = SimpleNamespace(now_s=0.0)

    def wait(seconds):
        clock.now_s += seconds

    monkeypatch.setattr(pacing, "now_s", lambda: clock.now_s)
    monkeypatch.setattr(pacing, "time", SimpleNamespace(sleep=wait))
    pacer = pacing.Pacer(lambda: wait(flip_s), claimed_hz=60, measure=True)
    assert (pacer.synchronised, 1 / pacer.period_s) == (waits, pytest.approx(refresh_hz))
    np.testing.assert_allclose(np.diff([pacer.flip() for _ in range(9)]), 1 / refresh_hz)
    wait(0.05)
    pacer.flip()
    assert pacer.late_frames == 1


def test_a_flash_is_reported_at_its_flip_and_a_hiccup_brings_no_burst():
    began, choices = [], [Choice(name, box=(0, 0, 0.1, 0.1)) for name in "abcd"]
    presenter = Presenter(P300(), Flash(), simulated=True, began=began.append)
    for time_s in [*np.arange(0, 0.3, 1 / 60), *np.arange(1.5, 2, 1 / 60)]:
        before = len(began)
        presenter.update(time_s, choices, active=True, slack_s=1 / 120)
        assert len(began) == before
        presenter.flipped(time_s + 0.004)
    np.testing.assert_allclose(
        [s.onset_s - 0.004 for s in began], [0, 0.2, 1.5, 1.7, 1.9], atol=1e-6
    )


def test_real_keys_drive_the_race_in_a_real_window():
    with xvfb() as display:
        environment = {**os.environ, "DISPLAY": display, "SDL_VIDEODRIVER": "x11"}

        def xdotool(*words):
            command = [program("xdotool"), *words]
            return subprocess.run(command, env=environment, capture_output=True).returncode == 0

        demo = (sys.executable, "-m", "bcihub", "demo", "--keys", "--json")
        with running(*demo, env=environment, stdout=subprocess.PIPE) as process:
            wait_for(lambda: xdotool("search", "--onlyvisible", "--class", "."), 60)
            xdotool("mousemove", "600", "300")
            # Keys count only once the countdown of 3 s is over.
            for _ in range(12):
                xdotool("key", "Up")
                time.sleep(0.5)
            xdotool("key", "Escape")
            found = json.loads(process.communicate(timeout=60)[0])
    assert found["player"] == "keys"
    assert {command["action"] for command in found["runs"][0]["commands"]} == {"purple"}
