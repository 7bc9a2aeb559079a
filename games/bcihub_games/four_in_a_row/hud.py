"""What is laid over the terrace: the players, what to do now, and the result."""

import pygame

from bcihub.api import Action, draw
from bcihub_games import art
from bcihub_games.four_in_a_row.match import Match
from bcihub_games.four_in_a_row.props import disc
from bcihub_games.four_in_a_row.rehearsal import Rehearsal
from bcihub_games.four_in_a_row.table import (
    ACTIONS,
    COLORS,
    COLUMN_NAMES,
    OPPONENT,
    PILOT,
    SYMBOLS,
)
from bcihub_games.pointer import Scanner

_WIDTH = 318
_SEATS = {"easy": "Easy", "medium": "Medium", "hard": "Hard", "mouse": "With the mouse"}
_NEXT_TIME = {"easy": "Ready for medium?", "medium": "Ready for hard?", "hard": "The hardest!"}
_TURNS = [Action("", color=color, symbol=sign) for color, sign in zip(COLORS, SYMBOLS, strict=True)]

#: A prompt's look, caption and words, and the share of its time that is left.
_Prompt = tuple[Action, str, str, float]


def draw_hud(surface: pygame.Surface, table: Match | Rehearsal) -> None:
    """Draw each player's card, and a prompt under that of the one who is to act."""
    for side in (PILOT, OPPONENT):
        _draw_player(surface, table, side)
    if isinstance(table, Rehearsal):
        art.prompt(surface, _box(surface, PILOT, 108, 84), *_cue(table))
    elif not (table.decided or table.over) and table.since_move_s >= 0:
        prompt = _pilots_prompt(table) if table.turn == PILOT else _opponents_prompt(table)
        art.prompt(surface, _box(surface, table.turn, 108, 84), *prompt)


def draw_outcome(surface: pygame.Surface, match: Match) -> None:
    """Draw the result and its figures beside the board, which stays in view."""
    scale, winner = art.scale_of(surface), match.winner
    note = "Nobody has four" if winner is None else "Four in a row"
    if winner == PILOT:
        note = _NEXT_TIME.get(match.opponent, note)
    color, box = (
        draw.INK if winner is None else COLORS[winner],
        _box(surface, winner or 0, 108, 130),
    )
    art.card(surface, box, scale, color)
    at, width = (box.centerx, box.top + 48 * scale), 0.9 * box.width
    draw.text(surface, match.verdict, at, 42 * scale, color, bold=True, max_width=width)
    draw.text(surface, note, (box.centerx, box.top + 96 * scale), 20 * scale, draw.MUTED)

    box = _box(surface, 1 - (winner or 0), 108, 130)
    art.card(surface, box, scale)
    figures = (("discs played", str(len(match.moves))), ("time", art.coarse_clock(match.time_s)))
    for i, (label, value) in enumerate(figures):
        x = box.left + box.width * (0.27 + 0.46 * i)
        draw.text(
            surface,
            value,
            (x, box.top + 52 * scale),
            40 * scale,
            bold=True,
            max_width=0.42 * box.width,
        )
        draw.text(surface, label, (x, box.top + 96 * scale), 18 * scale, draw.MUTED)


def _box(surface: pygame.Surface, side: int, top: float, height: float) -> pygame.Rect:
    scale = art.scale_of(surface)
    box = pygame.Rect(16 * scale, top * scale, _WIDTH * scale, height * scale)
    return box.move_to(right=surface.width - box.left) if side == OPPONENT else box


def _draw_player(surface: pygame.Surface, table: Match | Rehearsal, side: int) -> None:
    scale, box = art.scale_of(surface), _box(surface, side, 14, 84)
    active = side == (table.winner if table.decided else table.turn)
    art.card(surface, box, scale, COLORS[side] if active else "#ffffff30")
    image = disc(side, round(29 * scale))
    surface.blit(image, image.get_rect(center=(box.left + 44 * scale, box.centery)))
    note = "Pilot" if side == PILOT else _SEATS[table.opponent]
    if isinstance(table, Rehearsal):
        note = f"{table.cues_done} of {table.cues} cues" if side == PILOT else "Calibration"
    x, width = box.left + 86 * scale, box.width - 102 * scale
    name_at, note_at = (x, box.top + 31 * scale), (x, box.top + 61 * scale)
    draw.text(surface, table.names[side], name_at, 27 * scale, draw.INK, "midleft", True, width)
    draw.text(surface, note, note_at, 16 * scale, draw.MUTED, "midleft")


def _pilots_prompt(match: Match) -> _Prompt:
    look, pointer = _TURNS[PILOT], match.pointer
    if not match.pilots_turn:
        return look, "Your turn", "Think it over", 1 - match.since_move_s / match.think_s
    caption = "Your turn" if match.marked is None else f"Select {match.marked + 1} again"
    if pointer is None:
        return look, caption, "Count its flashes" if match.setup.direct else "Pick a column", 0.0
    if isinstance(pointer, Scanner) and pointer.lit is None:
        return look, caption, "Get ready", max(0.0, 1 - pointer.since_s / (pointer.rest_s or 1))
    how = art.sentence(match.setup.controls.get("select", "select"))
    left = 1 - pointer.progress if isinstance(pointer, Scanner) else 0.0
    return ACTIONS["select"], caption, f"{how}: drop", left


def _opponents_prompt(match: Match) -> _Prompt:
    words = "Click a column" if match.mouses_turn else "Thinking…"
    return _TURNS[OPPONENT], match.names[OPPONENT], words, 0.0


def _cue(rehearsal: Rehearsal) -> _Prompt:
    cue, setup = rehearsal.wanted(), rehearsal.setup
    if cue is None:
        return ACTIONS["wait"], "Break", "Well done" if rehearsal.decided else "Get ready", 0.0
    # For selections the hub stops the game's clock, so there is no time to show.
    action, left = ACTIONS[cue], 0.0 if setup.selections else rehearsal.cue_left
    if cue == "wait":
        return action, "Rest", art.sentence(setup.controls.get(cue, "do nothing")), left
    if cue in COLUMN_NAMES:
        return (
            action,
            "Count each time" if setup.selections else "Now",
            f"Column {action.label}",
            left,
        )
    return action, action.label, art.sentence(setup.controls[cue]), left
