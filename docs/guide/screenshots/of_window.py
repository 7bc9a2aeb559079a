"""The pilot's window. Each script watches a run, and each of its `yield`s lets one frame pass."""

from contextlib import suppress

import pygame
import pytest
from PIL import Image
from saving import PILOT, save
from staging import use_driver

from bcihub.api import Command, UserError
from bcihub.model.model_file import load_model
from bcihub.runtime.operator import Operator
from bcihub.session.activities.calibrate import calibrate
from bcihub.session.activities.home.navigator import Navigator
from bcihub.session.activities.home.screens import call_the_carer
from bcihub.session.activities.play import play
from bcihub.session.activities.screening import screen
from bcihub.session.activities.starting import start_at_home
from bcihub.session.window import window
from bcihub.store import pilots, setups
from bcihub.store.profiles import load_profile
from watched import FRAME_S, watch

SIZE = (960, 540)
STRIP = (0, 456, *SIZE)
# The bars ease towards their values, and need this many drawings to arrive.
SETTLING_FRAMES = 12
PATIENCE_S = 900


class Camera:
    """What a script sees: the newest `scene`, which `take` saves."""

    scene = draw = None

    def take(self, name, box=None):
        for _ in range(SETTLING_FRAMES):
            self.draw()
        save_the_screen(name, box)

    def wait(self, seconds):
        yield from range(round(seconds / FRAME_S))

    def until(self, condition):
        """Wait until `condition(scene)` holds."""
        for _ in self.wait(PATIENCE_S):
            if condition(self.scene):
                return
            yield
        # The home screen would carry on after an Exception.
        raise SystemExit(f"It did not happen. The window says '{self.scene.activity.headline}'.")

    def page(self, headline):
        yield from self.until(lambda scene: scene.activity.headline.startswith(headline))


def save_the_screen(name, box=None):
    surface = pygame.display.get_surface()
    save(name, Image.frombytes("RGB", SIZE, pygame.image.tobytes(surface, "RGB")).crop(box))


def film(script, run):
    """Call `run(operator)` with a window, and end it once `script(camera)` has ended."""
    camera, operator = Camera(), Operator()
    steps, ended = script(camera), object()

    def on_frame(scene, seconds, draw):
        camera.scene, camera.draw = scene, draw
        if next(steps, ended) is ended:
            operator.order("quit")

    with pytest.MonkeyPatch.context() as patch:
        watch(patch, on_frame, lambda title, lines: operator.order("next"))
        # A calibration objects to being broken off.
        with suppress(UserError):
            run(operator)
    assert steps.gi_frame is None, f"The run ended before the script '{script.__name__}'."


def calibration(camera):
    yield from camera.until(lambda scene: scene.activity.cue == "right_hand")
    yield from camera.wait(1)
    camera.take("cue")


def screening(camera):
    yield from camera.until(lambda scene: scene.activity.briefing)
    camera.take("screening-briefing")


def race(camera):
    yield from camera.until(lambda scene: scene.activity.briefing)
    yield from camera.wait(3)
    camera.take("race-briefing")
    yield from camera.until(lambda scene: scene.step.frame.intent == "right_hand")
    yield from camera.wait(0.3)
    camera.take("race")
    yield from camera.wait(3)

    def is_rising(scene):
        frame = scene.step.frame
        share = frame.evidence.get("left_hand", 0) / frame.thresholds["left_hand"]
        return scene.activity.cue == "left_hand" and 0.6 < share < 1 and not frame.blocked

    yield from camera.until(is_rising)
    camera.take("race-bars", STRIP)
    camera.scene.operator.order("stop")
    yield from camera.wait(1)
    camera.take("emergency-stop")
    camera.scene.operator.order("release")
    yield from camera.page("Finished")
    yield from camera.wait(3)
    camera.take("race-results")


def board(camera):
    game = camera.scene.activity._game

    def selection():
        yield from camera.until(lambda scene: scene.step.frame.intent)
        yield from camera.wait(FRAME_S)

    def wanted_is_lit():
        yield from camera.until(lambda scene: scene.activity.aim)
        yield from camera.wait(0.6)

    yield from wanted_is_lit()
    camera.take("board-row")
    yield from selection()
    yield from camera.wait(1)
    yield from wanted_is_lit()
    camera.take("board-cell")
    yield from camera.until(lambda scene: len(game.talk.message.text) >= 3)
    yield from wanted_is_lit()
    camera.take("board-words")
    game.command(Command(0, "board", "call"))
    yield from camera.wait(1)
    camera.take("board-call")


def home(camera):
    yield from camera.until(lambda scene: scene.activity.stimulating)
    yield from camera.wait(0.5)
    camera.take("home")
    yield from camera.page("Playing")
    yield from camera.wait(1)
    camera.take("home-talk")
    yield from camera.page("Paused")
    yield from camera.wait(1)
    camera.take("home-paused")
    yield from camera.page("Asleep")
    yield from camera.until(lambda scene: scene.activity.waking.given == 2)
    yield from camera.until(lambda scene: scene.activity.waking.stage == "asking")
    camera.take("home-sleep")
    yield from camera.page("Home")
    call_the_carer(camera.scene.activity._session)
    yield from camera.wait(1)
    camera.take("home-call")


def from_the_icon(profile):
    """The electrodes, as the pilot's desktop icon shows them before it opens the home screen."""
    show = window.Window.show

    def show_once(self, scene):
        show(self, scene)
        save_the_screen("home-start")
        scene.operator.order("quit")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(window.Window, "show", show_once)
        patch.setattr(window.Window, "_set_mode", lambda *_: pygame.display.set_mode(SIZE))
        start_at_home(profile.path, print)


def set_up(starter):
    text = pilots.starter_path(starter).read_text("utf-8")
    return load_profile(setups.add(pilots.folder_for(PILOT), starter, text, {("pilot",): PILOT}))


def calibrated(profile):
    return load_model(calibrate(profile, Operator(), headless=True, seed=1)["model"])


def take_pictures(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(window, "SIZE", SIZE)
        # The simulated pilot's wishes at home, in their order.
        patch.setattr(
            Navigator, "_places_to_tour", lambda self: ["open_board", "sleep", "open_race"]
        )
        path = pilots.create(PILOT, "race-sequence")
        use_driver(path, use="simulated", skill=0.35)
        racer = load_profile(path)
        film(screening, lambda operator: screen(racer, operator, seed=1))
        film(calibration, lambda operator: calibrate(racer, operator, seed=1))
        model = calibrated(racer)
        film(race, lambda operator: play(racer, "race", model, operator, seed=2))

        speller, task = set_up("board-blink"), {"task": "GOOD NIGHT"}
        film(board, lambda op: play(speller, "board", None, op, seed=1, game_options=task))

        at_home = set_up("home")
        model = calibrated(at_home)
        film(home, lambda operator: play(at_home, "home", model, operator, seed=1))
        from_the_icon(at_home)
