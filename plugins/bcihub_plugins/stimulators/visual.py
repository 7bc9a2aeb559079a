"""Stimuli on the screen."""

import textwrap
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import TYPE_CHECKING, ClassVar

from pydantic import Field

from bcihub.api import Choice, Stimulator, Stimulus

if TYPE_CHECKING:
    import pygame

# A screen's light grows with about this power of the pixel value.
_GAMMA = 2.2
# Near half the refresh rate, a flicker beats against its own mirror image.
_HIGHEST_SHARE_OF_REFRESH = 0.45


class Drawn(Stimulator):
    """Remembers the stimuli that are under way, for `draw`."""

    _stimuli: tuple[Stimulus, ...] = ()

    def present(self, stimulus: Stimulus) -> float:
        running = (s for s in self._stimuli if s.onset_s + s.duration_s > stimulus.onset_s)
        self._stimuli = (*running, stimulus)
        return 0.0

    def stop(self) -> None:
        self._stimuli = ()

    def level(self, choice: Choice, time_s: float) -> float:
        return max((each.level(choice.name, time_s) for each in self._stimuli), default=0.0)


class _Tiles(Drawn):
    visual = True
    ink: ClassVar[str]
    backing: ClassVar[str | None] = None
    #: The label's greatest size, as a share of the tile's height.
    label_share: ClassVar[float]

    class Options(Stimulator.Options):
        brightness: float = Field(
            1.0,
            ge=0.1,
            le=1,
            description="The tiles reach this share of the screen's full brightness. Lower is "
            "easier on the eyes, and harder to decode.",
        )

    options: Options

    def draw_tile(self, surface: "pygame.Surface", choice: Choice, level: float) -> None:
        import pygame

        from bcihub.api import draw

        assert choice.box
        left, top, width, height = choice.box
        across, down = surface.get_size()
        tile = pygame.Rect(left * across, top * down, width * across, height * down)
        # It is the light that must follow the level, or the flicker gains harmonics.
        grey = round(255 * (level * self.options.brightness) ** (1 / _GAMMA))
        radius = min(tile.size) // 10
        pygame.draw.rect(surface, (grey, grey, grey), tile, border_radius=radius)
        pygame.draw.rect(surface, draw.MUTED, tile, width=2, border_radius=radius)
        lines, size = _fitted(choice.label or choice.name, tile.size)
        size = min(size, self.label_share * tile.height)
        for number, line in enumerate(lines):
            at = (tile.centerx, tile.centery + (number - (len(lines) - 1) / 2) * size * 1.2)
            words = partial(
                draw.text, surface, line, at, size, self.ink, "center", True, tile.w * 0.9
            )
            if self.backing:
                pygame.draw.rect(surface, self.backing, words().inflate(size / 2, 0), 0, radius)
            words()


class Flicker(_Tiles):
    """Labelled tiles that flicker, each at its own frequency or with its own code."""

    # On a steady ground, to be readable, and small, to leave most of the tile flickering.
    ink, backing = "#ffffff", "#000000"
    label_share = 0.16

    def check(self, stimuli: Sequence[Stimulus], refresh_hz: float) -> Sequence[str]:
        highest_hz = _HIGHEST_SHARE_OF_REFRESH * refresh_hz
        warnings = [
            f"This screen refreshes at {refresh_hz:.0f} Hz, so it cannot show a flicker of "
            f"{hz:g} Hz. Choose frequencies up to {int(highest_hz)} Hz, or use a faster screen."
            for hz in sorted({hz for each in stimuli for hz in each.frequencies_hz})
            if hz > highest_hz * 1.01
        ]
        for rate_hz in sorted({each.code_rate_hz for each in stimuli if each.codes}):
            frames = refresh_hz / rate_hz
            if abs(frames - round(frames)) > 0.02 * frames:
                warnings.append(
                    f"This screen refreshes at {refresh_hz:.0f} Hz, so it cannot show a code at "
                    f"{rate_hz:g} bits a second evenly. Set the screen to a multiple of that rate."
                )
        return warnings

    def draw(self, surface: "pygame.Surface", choices: Sequence[Choice], time_s: float) -> None:
        for choice in choices:
            self.draw_tile(surface, choice, self.level(choice, time_s))


class Flash(_Tiles):
    """Lights up the choices on the screen, one or a group at a time."""

    ink = "#000000"
    label_share = 0.5

    def check(self, stimuli: Sequence[Stimulus], refresh_hz: float) -> Sequence[str]:
        return [
            f"This screen refreshes at {refresh_hz:.0f} Hz, so a flash of {duration_s * 1000:g} ms "
            "is shorter than one frame. Make the flashes longer."
            for duration_s in sorted({each.duration_s for each in stimuli})
            if duration_s * refresh_hz < 0.98
        ]

    def draw(self, surface: "pygame.Surface", choices: Sequence[Choice], time_s: float) -> None:
        for choice in choices:
            if level := self.level(choice, time_s):
                self.draw_tile(surface, choice, level)


@lru_cache(maxsize=256)
def _fitted(label: str, tile: tuple[int, int]) -> tuple[list[str], float]:
    """`label` broken into the lines that let it be largest in a tile, and its font size."""

    def size(lines: list[str]) -> float:
        return min(1.3 * tile[0] / max(map(len, lines)), tile[1] / (1.2 * len(lines) + 1))

    widths = range(len(label), 0, -1)
    layouts = (textwrap.wrap(label, width, break_long_words=False) for width in widths)
    lines = max(filter(None, layouts), key=size, default=[" "])
    return lines, size(lines)
