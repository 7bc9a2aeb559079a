"""Plays sound on each output of a sound card, beside the game's own sounds.

This calls pygame's copy of SDL directly. pygame offers a second device only through a Python
callback, which stutters when the hub is busy and deadlocks if it is due while the device closes.
SDL's own queue needs no callback.
"""

import ctypes
import os
from functools import cache

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, UserError

RATE_HZ = 48000
MAX_OUTPUTS = 8
_BLOCK_FRAMES = 512
# From SDL.h and SDL_audio.h.
_INIT_AUDIO, _FLOAT_32, _ALLOW_CHANNELS_CHANGE = 0x10, 0x8120, 0x04


class _Spec(ctypes.Structure):
    _fields_ = (
        ("freq", ctypes.c_int),
        ("format", ctypes.c_uint16),
        ("channels", ctypes.c_uint8),
        ("silence", ctypes.c_uint8),
        ("samples", ctypes.c_uint16),
        ("padding", ctypes.c_uint16),
        ("size", ctypes.c_uint32),
        ("callback", ctypes.c_void_p),
        ("userdata", ctypes.c_void_p),
    )


@cache
def _sdl() -> ctypes.CDLL:
    from pygame._sdl2 import audio

    # Outside Windows, a module's handle also finds the functions of the libraries that it links.
    sdl = ctypes.CDLL("SDL2.dll" if os.name == "nt" else audio.__file__)
    sdl.SDL_GetError.restype = ctypes.c_char_p
    return sdl


class SoundCard:
    """The card whose name contains `name`, or the default one, with at least `outputs` outputs."""

    def __init__(self, name: str, outputs: int) -> None:
        self._device = 0
        if _sdl().SDL_InitSubSystem(_INIT_AUDIO):
            raise _failure()
        try:
            spec = self._open(name, outputs)
        except UserError:
            self.close()
            raise
        self.outputs: int = spec.channels
        # On average half a block until the card asks for more, and then the block it is playing.
        self.delay_s: float = 1.5 * spec.samples / RATE_HZ
        self._queued: NDArray[np.float32] = np.zeros((0, self.outputs), np.float32)
        _sdl().SDL_PauseAudioDevice(self._device, 0)

    def _open(self, name: str, outputs: int) -> _Spec:
        import pygame

        full_name, native = _find(name)
        # Given the wrong number of channels, a sound server would mix one tactor into the others.
        count = min(native or outputs + outputs % 2, MAX_OUTPUTS)
        wanted, spec = _Spec(RATE_HZ, _FLOAT_32, count, 0, _BLOCK_FRAMES), _Spec()
        request = (full_name, 0, ctypes.byref(wanted), ctypes.byref(spec), _ALLOW_CHANNELS_CHANGE)
        self._device = _sdl().SDL_OpenAudioDevice(*request)
        if not self._device and pygame.mixer.get_init():
            # Some cards open only once. Stimuli matter more than the game's sounds.
            pygame.mixer.quit()
            self._device = _sdl().SDL_OpenAudioDevice(*request)
        if not self._device:
            raise _failure()
        if spec.channels < outputs:
            raise UserError(
                f"The sound card has {spec.channels} outputs, and {outputs} are needed.",
                "Set 'device' to a card with more, and switch it to surround sound in the "
                "system's settings. 'bcihub devices' lists the cards.",
            )
        return spec

    def play(self, sound: Array) -> None:
        """Start `sound`, shaped (frames, outputs), now, on top of whatever is still playing."""
        sdl = _sdl()
        if not sdl.SDL_GetAudioDeviceStatus(self._device):
            raise UserError("The sound card is gone.", "Plug it in and start again.")
        sdl.SDL_LockAudioDevice(self._device)
        try:
            left = sdl.SDL_GetQueuedAudioSize(self._device) // (4 * self.outputs)
            mixed = np.zeros((max(left, len(sound)), self.outputs), np.float32)
            mixed[:left] = self._queued[len(self._queued) - left :]
            # A new sound takes over its outputs, so none ever gets stronger than it was set.
            np.copyto(mixed[: len(sound)], sound, where=sound.any(axis=0))
            sdl.SDL_ClearQueuedAudio(self._device)
            sdl.SDL_QueueAudio(self._device, mixed.tobytes(), mixed.nbytes)
            self._queued = mixed
        finally:
            sdl.SDL_UnlockAudioDevice(self._device)

    def stop(self) -> None:
        _sdl().SDL_ClearQueuedAudio(self._device)

    def close(self) -> None:
        _sdl().SDL_CloseAudioDevice(self._device)
        _sdl().SDL_QuitSubSystem(_INIT_AUDIO)


def _find(name: str) -> tuple[bytes | None, int]:
    """The card's full name, and its number of outputs, or 0 where the system does not tell."""
    from pygame._sdl2.audio import get_audio_device_names

    spec = _Spec()
    if not name:
        _sdl().SDL_GetDefaultAudioInfo(None, ctypes.byref(spec), 0)
        return None, spec.channels
    names = get_audio_device_names(False)
    matches = [each for each in names if name.lower() in each.lower()]
    if name in names:
        matches = [name]
    if len(matches) != 1:
        raise UserError(
            f"{'More than one' if matches else 'No'} sound card is called '{name}'.",
            f"Plug it in and check 'device'. Cards seen: {', '.join(names) or 'none'}.",
        )
    _sdl().SDL_GetAudioDeviceSpec(names.index(matches[0]), 0, ctypes.byref(spec))
    return matches[0].encode(), spec.channels


def _failure() -> UserError:
    reason = _sdl().SDL_GetError().decode(errors="replace")
    return UserError(
        f"No sound card could be opened ({reason}).",
        "Plug one in. 'bcihub devices' lists the cards.",
    )
