"""From a pilot's desktop icon to their home screen. With no terminal, a window says everything."""

import math
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from bcihub.api import Choice, Frame, UserError, now_s
from bcihub.api.errors import in_words
from bcihub.engine.engine import Step
from bcihub.engine.state import State
from bcihub.model.lookup import find_model
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.activities.home import HOME
from bcihub.session.activities.monitor import watch_signal
from bcihub.session.activities.play import play
from bcihub.session.activity import Activity
from bcihub.session.alarm_watch import RING_EVERY_S, ring_bell
from bcihub.session.context import driver_of
from bcihub.session.window import cues
from bcihub.session.window.electrodes import REMEDIES
from bcihub.session.window.scene import Scene
from bcihub.session.window.speech import Voice
from bcihub.session.window.window import Window, open_window
from bcihub.store import pilots
from bcihub.store.profiles import load_profile

if TYPE_CHECKING:
    import pygame

_RETRY_S = 2.0
_GOOD_FOR_S = 3.0
# One electrode that never comes good must not keep a pilot from home. The alarm then takes over.
_START_ANYWAY_S = 120.0
_WAITING = "Waiting for the headset"


class _Checking(Activity):
    """The head with each electrode's state."""

    feedback = False

    def advance(self, elapsed_s: float, step: Step) -> None:
        pass

    def choices(self) -> Sequence[Choice]:
        return ()

    def draw(self, surface: "pygame.Surface", step: Step) -> None:
        cues.signal_check(surface, step.frame.quality)


def start_at_home(place: Path, log: Callable[[str], None]) -> None:
    """Wait for the headset, check the electrodes and open the home screen. Raises nothing.

    `place` is a pilot's folder, or a profile. If home ends by itself, the window rings for a carer.
    """
    operator, has_begun = Operator(log), False
    try:
        profile = load_profile(pilots.profile_in_use(place) if place.is_dir() else place)
        model = find_model(profile, None, operator.warn)
        driver_of(profile)
        with open_window(operator, True, False) as window:
            if window is None:
                raise UserError("There is no display, so the home screen cannot open.")
            while not (operator.quitting or _is_ready(profile, operator, window)):
                pass
        if not operator.quitting:
            has_begun = True
            document = play(profile, HOME, model, operator, fullscreen=True)
            if not operator.quitting and document["player"] == "pilot":
                raise UserError("The signal has ended.", "Open the icon again.")
    except Exception as error:
        log(traceback.format_exc())
        lines = [error.cause, error.remedy] if isinstance(error, UserError) else [in_words(error)]
        _show_error([line for line in lines if line], rings=has_begun)


def _is_ready(profile: Profile, operator: Operator, window: Window) -> bool:
    """Try the headset once, and if it answers, watch its electrodes until they are good."""
    window.show_message(_WAITING, ["Switch it on, and start its program."], "Esc: quit")
    try:
        return _check_electrodes(profile, operator, window)
    except UserError as error:
        until_s = now_s() + _RETRY_S
        while now_s() < until_s and not operator.quitting:
            window.show_message(_WAITING, [error.cause, error.remedy], "Esc: quit")
        return False


def _check_electrodes(profile: Profile, operator: Operator, window: Window) -> bool:
    checking, operator.asked_for_next = _Checking(), False
    flowing_since_s = good_since_s = math.inf
    with closing(watch_signal(profile, operator, None)) as views:
        for seen in views:
            used = profile.settings.signal.channels
            quality = {c["name"]: c["state"] for c in seen["channels"] if c["name"] in used}
            quality = quality or {c["name"]: c["state"] for c in seen["channels"]}
            poor = [state for state in quality.values() if state != "good"]
            flowing_since_s = min(flowing_since_s, now_s()) if seen["flowing"] else math.inf
            good_since_s = math.inf if poor else min(good_since_s, now_s())
            advice = REMEDIES.get(poor[0], "") if poor else "Starting in a moment."
            checking.headline = f"{advice}    Enter: start now"
            step = Step(Frame(0.0, quality=quality), (), State(), False)
            window.show(Scene(checking, step, operator))
            starts_s = min(good_since_s + _GOOD_FOR_S, flowing_since_s + _START_ANYWAY_S)
            if operator.asked_for_next or now_s() >= starts_s:
                return True
    return False


def _show_error(lines: Sequence[str], rings: bool) -> None:
    operator, voice, rung_s = Operator(), Voice(), -math.inf
    title = "The home screen has stopped" if rings else "The home screen cannot start"
    with open_window(operator, False, False) as window:
        while window and not (operator.quitting or operator.asked_for_next):
            window.show_message(title, lines, "Enter: close")
            if rings and now_s() - rung_s >= RING_EVERY_S:
                rung_s = now_s()
                ring_bell(opens_sound=False)
                voice.say(f"Please come. {title}.")
