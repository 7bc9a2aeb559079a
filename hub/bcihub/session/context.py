"""Settles who plays, on which clock and with what window, and checks that it is safe to start."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bcihub.api import Choice, Driver, Paradigm, Pilot, Stimulator, UserError, now_s
from bcihub.api.files import write_atomic
from bcihub.profile import Profile
from bcihub.runtime.awake import kept_awake
from bcihub.runtime.operator import Operator
from bcihub.safety.signals import quit_on_signals
from bcihub.session.stand_ins.recorded_pilot import RecordedPilot
from bcihub.store.transfer import is_confirmed

if TYPE_CHECKING:
    from bcihub.session.window.window import Window

_FLICKER_WARNING = (
    "This profile uses flicker or flashing, which can cause seizures in people with "
    "photosensitive epilepsy. If anyone feels unwell, press Esc. "
    "To refuse flicker for good, tick Photosensitive in the profile."
)
#: The headline for as long as that warning waits for a person.
AWAITING_GO_AHEAD = "Flicker warning: waiting for the go-ahead"
# A warning in a terminal is not one that the pilot has seen.
_WARNED = ("printed", "confirmed")


@dataclass(frozen=True)
class SessionContext:
    """What a session runs in: the profile, the person in charge, the source and the window."""

    profile: Profile
    operator: Operator
    driver: Driver
    window: "Window | None"
    #: True if time passes as fast as it can be computed.
    virtual: bool

    @property
    def player(self) -> str:
        """Who plays: "pilot", or a "simulated" or "recorded" stand-in."""
        if isinstance(self.driver, RecordedPilot):
            return "recorded"
        return "simulated" if isinstance(self.driver, Pilot) else "pilot"

    def check_stimuli(
        self, stimulator: Stimulator, paradigm: Paradigm, choices: Sequence[Choice]
    ) -> None:
        """Warn of flicker, and of stimuli that this screen cannot show well."""
        if not stimulator.visual:
            return
        if self.window:
            a_round = paradigm.stimuli(choices, np.random.default_rng(0))
            self.window.check_timing(lambda refresh_hz: stimulator.check(a_round, refresh_hz))
        self._warn_of_flicker()

    def _warn_of_flicker(self) -> None:
        printed, confirmed = (self.profile.folder / f"flicker-warning-{each}" for each in _WARNED)
        # A stand-in pilot's window may have another audience each time, and so always warns.
        watched = self.window is not None and self.player != "pilot"
        note = confirmed if self.window and not watched else printed
        if note.exists() and not watched:
            return
        self.operator.warn(_FLICKER_WARNING)
        if self.window:
            self.operator.headline = AWAITING_GO_AHEAD
            self.show_message("Flickering light ahead", [_FLICKER_WARNING], math.inf)
        if not self.operator.quitting:
            write_atomic(note, b"")

    def show_message(self, title: str, lines: Sequence[str], wait_s: float) -> None:
        """Keep a message in the window until someone goes on, or the time is up."""
        operator, until_s = self.operator, now_s() + wait_s
        operator.asked_for_next = False
        while self.window and now_s() < until_s and not operator.quitting:
            stop = "Stopped. R: release    " if operator.interlock.latches.stopped else ""
            self.window.show_message(title, lines, f"{stop}Enter: go on    Esc: quit")
            if operator.asked_for_next:
                self.window.show_message("One moment", [])
                break


@contextmanager
def open_context(
    profile: Profile,
    operator: Operator,
    headless: bool,
    fullscreen: bool = False,
    stand_in: Pilot | None = None,
    real_time: bool = False,
) -> Iterator[SessionContext]:
    """Open the window, unless `headless`, take over the signals, and stay awake. Raises UserError.

    Without a window a stand-in pilot runs on virtual time, unless `real_time` is asked for.
    """
    driver = stand_in or driver_of(profile)
    check_confirmed(profile)
    with ExitStack() as stack:
        stack.enter_context(quit_on_signals(operator.interlock))
        window = None
        if not headless:
            from bcihub.session.window.window import open_window

            window = stack.enter_context(open_window(operator, fullscreen, profile.flickers))
            if window is None:
                operator.warn("There is no display, so this runs headless.")
        if window is None and profile.flickers and not isinstance(driver, Pilot):
            raise UserError(
                "This profile's stimuli need a window, and there is none.",
                "Run it on a screen, without --headless.",
            )
        virtual = window is None and isinstance(driver, Pilot) and not real_time
        # A failure is worth a warning only where a real pilot sits at a desktop.
        attended = window is not None and not isinstance(driver, Pilot)
        stack.enter_context(kept_awake(operator.notify) if attended else kept_awake())
        if virtual and "SDL_AUDIODRIVER" not in os.environ:
            # Tones at many times their speed are of no use to anyone.
            os.environ["SDL_AUDIODRIVER"] = "dummy"
            stack.callback(os.environ.pop, "SDL_AUDIODRIVER", None)
        yield SessionContext(profile, operator, driver, window, virtual)


def driver_of(profile: Profile) -> Driver:
    """The profile's driver, unopened. Raises UserError if there is none that may be used."""
    check_confirmed(profile)
    if profile.driver is None:
        raise UserError(
            f"{profile.path} names no driver, so there is no signal.",
            "Add 'driver: lsl', 'driver: brainflow' or 'driver: simulated' to it, "
            "or play from a recording with --pilot-from.",
        )
    return profile.driver.make()


def has_stand_in(profile: Profile) -> bool:
    """Whether the profile's signal comes from the simulated pilot, and not from a person."""
    return profile.driver is not None and issubclass(profile.driver.plugin, Pilot)


def check_confirmed(profile: Profile) -> None:
    """Raise UserError for an imported profile whose devices nobody has looked over."""
    if not is_confirmed(profile):
        raise UserError(
            f"The profile of {profile.pilot} was imported, and its devices are not confirmed.",
            f'Look them over with: bcihub profile confirm "{profile.pilot}"',
        )
