"""Stimulators: flicker, flashes, tones and vibration."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from bcihub.api.commands import Choice
from bcihub.api.paradigm import Stimulus
from bcihub.api.plugin import Plugin

if TYPE_CHECKING:
    import pygame


class Stimulator(Plugin, ABC):
    """Presents a paradigm's stimuli. The hub keeps the schedule, and calls from its main thread."""

    #: True if it flickers or flashes on the screen. Its onsets are then stamped at the flip, and
    #: a photosensitive pilot's profile refuses it. If false, the hub also cues without the screen.
    visual: ClassVar[bool] = False

    def open(self, choices: Sequence[Choice], simulated: bool) -> None:
        """Get ready for `choices`. Raise UserError if a device is absent or cannot serve them.

        It is called again whenever the choices change. With a `simulated` pilot nobody is there
        to notice, so a default device may be missing.
        """

    def check(self, stimuli: Sequence[Stimulus], refresh_hz: float) -> Sequence[str]:
        """Warnings about showing a round like this one at the measured refresh rate."""
        return ()

    @abstractmethod
    def present(self, stimulus: Stimulus) -> float:
        """Start `stimulus` without waiting. Return the seconds until it reaches the pilot."""

    def update(self, time_s: float) -> None:
        """Called at every frame, on the clock of the onsets: switch off what has ended."""

    def draw(self, surface: "pygame.Surface", choices: Sequence[Choice], time_s: float) -> None:
        """Draw over the game, for the flip expected at `time_s`. Every choice has a box here."""

    def stop(self) -> None:
        """End every stimulus now. May be called twice."""

    def close(self) -> None:
        """Let go of the device. May be called twice, and without `open`."""
