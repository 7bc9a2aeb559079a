"""The line of notices between the game and the strip. It is always there, so it covers nothing."""

import textwrap

import pygame

from bcihub.api import draw, now_s
from bcihub.safety.receipts import GoodNews
from bcihub.session.window.scene import Scene

_HEIGHT_SHARE = 0.04
_LEAST_HEIGHT = 22
_LETTER_SHARE = 0.6
_PAGE_S = 6.0
_HURRIED_PAGE_S = 3.0


def line_above(screen: pygame.Surface, bottom: int) -> pygame.Rect:
    """The place of the line, given the row of pixels at which the strip begins."""
    height = max(_LEAST_HEIGHT, round(_HEIGHT_SHARE * min(screen.height, 0.6 * screen.width)))
    return pygame.Rect(0, bottom - height, screen.width, height)


class NoticeLine:
    """Shows each notice in turn, and a long one page by page, so that none goes by unread."""

    def __init__(self) -> None:
        self._read: set[tuple[float, str]] = set()
        self._showing: tuple[float, str] | None = None
        self._page, self._since_s = 0, 0.0

    def draw(self, line: pygame.Surface, scene: Scene) -> None:
        """Fill the line with the oldest notice whose time is not up."""
        line.fill(draw.BACKGROUND)
        notices, time_s = scene.operator.notices.copy(), now_s()
        self._read.intersection_update(notices)
        due = [each for each in notices if each not in self._read]
        if not due:
            return
        if due[0] != self._showing:
            self._showing, self._page, self._since_s = due[0], 0, time_s
        text, size = due[0][1], _LETTER_SHARE * line.height
        pages = textwrap.wrap(text, round(1.65 * line.width / size)) or [""]
        page = min(self._page, len(pages) - 1)
        words = pages[page] + " …" * (page < len(pages) - 1)
        line.fill(draw.GOOD if isinstance(text, GoodNews) else draw.WARNING)
        centre = line.get_rect().center
        draw.text(line, words, centre, size, draw.BACKGROUND, max_width=0.97 * line.width)
        if time_s - self._since_s >= (_HURRIED_PAGE_S if due[1:] else _PAGE_S):
            self._page, self._since_s = page + 1, time_s
            if self._page == len(pages):
                self._read.add(due[0])
