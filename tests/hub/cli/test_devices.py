"""`bcihub devices` and `bcihub doctor`."""

import shutil
import sys
from types import SimpleNamespace

import pygame
import pytest

from bcihub_plugins.drivers.playback import Playback
from rigs import lsl_outlet, unique, xvfb
from support import bcihub, bcihub_json


def test_devices_lists_a_stream_even_if_another_driver_fails(monkeypatch):
    monkeypatch.setattr(Playback, "find", lambda: 1 / 0)
    name = unique("amplifier")
    with lsl_outlet(name):
        found = bcihub_json("devices")
    (source,) = [each for each in found["sources"] if name in each["description"]]
    assert source["driver"] == "lsl"
    assert "2 channels at 250 Hz" in source["description"]
    assert found["sound_cards"] == ["System audio output device"]
    assert "'playback' could not look" in found["warnings"][0]


def test_devices_says_what_to_try_when_there_is_nothing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    result = bcihub("devices")
    assert "None found. Start the headset's" in result.out
    assert "set PYLSL_LIB" in result.err


def checks():
    return {each["name"]: each for each in bcihub_json("doctor")["checks"]}


@pytest.fixture
def fresh_pygame():
    """The drivers are chosen as these start."""
    pygame.mixer.quit()
    pygame.display.quit()


def test_doctor_finds_a_screen_and_leaves_no_trace(fresh_pygame, monkeypatch, home):
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    with xvfb("640x480") as display:
        monkeypatch.setenv("DISPLAY", display)
        found = checks()
    assert found["display"]["detail"] == "640 × 480"
    assert all(found[name]["ok"] for name in ("bcihub", "libraries", "liblsl", "sound", "plugins"))
    assert not home.exists()


def test_doctor_gives_a_remedy_for_each_problem(fresh_pygame, monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1e8))
    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("BCIHUB_DISABLED_PLUGINS", "mqtt")
    problems = {name: each["remedy"] for name, each in checks().items() if not each["ok"]}
    assert set(problems) == {"liblsl", "display", "sound", "voice", "data folder", "actuator mqtt"}
    assert all(problems.values())
    assert "6 problem(s)" in bcihub("doctor").out


def test_doctor_outlives_a_broken_data_folder(home):
    home.write_text("a file")
    assert "cannot be written to" in checks()["data folder"]["detail"]
    home.unlink()
    home.mkdir()
    (home / "settings.yaml").write_text("disabled_plugin: []")
    assert "disabled_plugins" in checks()["settings"]["remedy"]
