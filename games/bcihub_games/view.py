"""The steps by which a game draws a frame."""

from abc import ABC, abstractmethod
from typing import Generic, Protocol, TypeVar

import pygame


class _Ending(Protocol):
    """A game's state, of which `GameView` needs to know only whether play is over."""

    @property
    def over(self) -> bool: ...


G = TypeVar("G", bound=_Ending)


class GameView(ABC, Generic[G]):
    """Draws a game's state: the play while it lasts, and then the results."""

    def __init__(self, game: G, sound: bool) -> None:
        self._game = game
        self._sound = sound
        self._size = (0, 0)

    def draw(self, surface: pygame.Surface) -> None:
        """Fill the surface with one frame, and play the sounds that are due."""
        if self._sound:
            self._play_sounds()
        if surface.size != self._size:
            self._size = surface.size
            self._lay_out(surface)
        if self._game.over:
            self._draw_results(surface)
        else:
            self._draw_play(surface)

    @abstractmethod
    def _play_sounds(self) -> None:
        """Sound whatever has happened since the last frame."""

    @abstractmethod
    def _lay_out(self, surface: pygame.Surface) -> None:
        """Paint what stays the same until the surface changes size."""

    @abstractmethod
    def _draw_play(self, surface: pygame.Surface) -> None: ...

    @abstractmethod
    def _draw_results(self, surface: pygame.Surface) -> None: ...
