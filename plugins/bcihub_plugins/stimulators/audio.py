"""Stimuli from a sound card: tones to hear, and bursts that drive tactors."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bcihub.api import Array, Choice, Stimulus, UserError
from bcihub_plugins.stimulators.channels import Channelled
from bcihub_plugins.stimulators.sound_card import MAX_OUTPUTS, RATE_HZ, SoundCard

# A burst that starts or ends at once would click.
_RAMP_S = 0.005


class _Sounding(Channelled):
    class Options(Channelled.Options):
        device: str = Field(
            "",
            description="Give a part of the sound card's name, as 'bcihub devices' lists it. "
            "Leave it empty for the computer's usual card.",
        )
        volume: float = Field(
            0.3,
            gt=0,
            le=1,
            description="Every stimulus is played at this share of the card's full level, from 0 "
            "to 1. Start low.",
        )

    options: Options
    _card: SoundCard | None = None
    _count = 1

    @abstractmethod
    def outputs_needed(self) -> int: ...

    @abstractmethod
    def voice(self, channel: int, outputs: int) -> tuple[float, Array]:
        """A channel's frequency in Hz, and its gain on each output."""

    def open(self, choices: Sequence[Choice], simulated: bool) -> None:
        self._count = self.assign(choices)
        outputs = self.outputs_needed()
        if self._card and self._card.outputs >= outputs:
            return
        self.close()
        try:
            self._card = SoundCard(self.options.device, outputs)
        except UserError:
            if self.options.device or not simulated:
                raise

    def present(self, stimulus: Stimulus) -> float:
        if not self._card:
            return 0.0
        time_s = np.arange(round(stimulus.duration_s * RATE_HZ)) / RATE_HZ
        envelope = np.minimum(1, np.minimum(time_s, time_s[::-1]) / _RAMP_S)
        sound = np.zeros((len(time_s), self._card.outputs))
        for channel, strength in self.bursts(stimulus):
            hz, gains = self.voice(channel, self._card.outputs)
            sound += np.outer(envelope * np.sin(2 * np.pi * hz * time_s), strength * gains)
        # Tones that sound together are no louder than one alone.
        self._card.play(sound * (self.options.volume / np.abs(sound).max(initial=1)))
        return self._card.delay_s

    def stop(self) -> None:
        if self._card:
            self._card.stop()

    def close(self) -> None:
        if self._card:
            self._card.close()
        self._card = None


class Tones(_Sounding):
    """A tone for each choice, from low on the left to high on the right. Use headphones."""

    class Options(_Sounding.Options):
        lowest_hz: float = Field(
            400, ge=100, le=8000, description="The first choice's tone has this pitch, in Hz."
        )
        highest_hz: float = Field(
            1800, ge=100, le=8000, description="The last choice's tone has this pitch, in Hz."
        )

    options: Options

    def outputs_needed(self) -> int:
        return 2

    def voice(self, channel: int, outputs: int) -> tuple[float, Array]:
        place = (channel - 1) / (self._count - 1) if self._count > 1 else 0.5
        gains = np.zeros(outputs)
        gains[:2] = np.sqrt([1 - place, place])
        lowest_hz, highest_hz = self.options.lowest_hz, self.options.highest_hz
        return lowest_hz * (highest_hz / lowest_hz) ** place, gains


class AudioTactors(_Sounding):
    """Tactors on an amplifier, one for each output of a sound card."""

    class Options(_Sounding.Options):
        frequency_hz: float = Field(
            250,
            ge=20,
            le=1000,
            description="The tactors vibrate this many times a second. Their data sheet says "
            "which frequency suits them.",
        )

    options: Options

    def open(self, choices: Sequence[Choice], simulated: bool) -> None:
        if not (self.options.device or simulated):
            import pygame

            # The game's sounds go to the default card too, and would be felt as stimuli.
            pygame.mixer.quit()
        super().open(choices, simulated)

    def outputs_needed(self) -> int:
        if self._count > MAX_OUTPUTS:
            raise UserError(
                f"{self._count} channels are needed, and a card drives {MAX_OUTPUTS} at most.",
                "Offer fewer choices at a time, or use tactors-serial or tactors-osc.",
            )
        return self._count

    def voice(self, channel: int, outputs: int) -> tuple[float, Array]:
        return self.options.frequency_hz, np.eye(outputs)[channel - 1]
