"""Four in a row as calibration cues: it plays itself, and the pilot always wins."""

import random
from collections import deque
from dataclasses import dataclass

from bcihub.api import Setup
from bcihub_games.four_in_a_row.position import COLUMNS, Position
from bcihub_games.four_in_a_row.table import COLUMN_NAMES, PILOT, Table
from bcihub_games.pointer import STEPS

#: The unlabelled time before a cue, in which the last effort can fade. It is uneven, so that the
#: pilot cannot start early.
_GAP_S = (2.0, 2.8)


@dataclass(frozen=True)
class _Beat:
    """A gap, then a cue if there is one, and then perhaps a disc."""

    gap_s: float
    cue: str | None
    #: Where the disc hangs meanwhile.
    aim: int | None = None
    drop: int | None = None


class Rehearsal(Table):
    """A scripted game that asks for each of the pilot's actions in turn, and takes no commands."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, "easy", "Computer", PILOT)
        self._beats = deque(_script(setup))
        self._began_s = 0.0
        #: How many cues there are, and how many are over.
        self.cues, self.cues_done = sum(bool(beat.cue) for beat in self._beats), 0

    @property
    def over(self) -> bool:
        return super().over and not self._beats

    @property
    def aimed_at(self) -> int | None:
        return self._beats[0].aim if self._beats and self.since_move_s >= 0 else None

    @property
    def cue_left(self) -> float:
        """The share of the cue's time that is still to come."""
        return 1 - self._cued_s / self.setup.cue_s

    def wanted(self) -> str | None:
        return self._beats[0].cue if self._beats and self._cued_s >= 0 else None

    def advance(self, elapsed_s: float) -> None:
        self.time_s += elapsed_s
        if self._beats and self._cued_s >= (self.setup.cue_s if self._beats[0].cue else 0):
            beat, self._began_s = self._beats.popleft(), self.time_s
            self.cues_done += bool(beat.cue)
            if beat.drop is not None:
                self._drop(beat.drop)

    @property
    def _cued_s(self) -> float:
        return self.time_s - self._began_s - self._beats[0].gap_s if self._beats else 0.0


def _script(setup: Setup) -> list[_Beat]:
    rng, beats = random.Random(setup.seed), []
    pointing = "select" in setup.controls and not setup.direct
    steps = [name for name in STEPS if name in setup.controls]
    # A pilot with a target for each column needs many cues, and so a longer game.
    game = _won_game(rng, 1 if pointing or setup.selections else 2)
    for turn, (column, reply) in enumerate(game):
        if pointing:
            aim = column - sum(STEPS[name] for name in steps)
            for name in rng.sample(steps, len(steps)):
                beats.append(_Beat(rng.uniform(*_GAP_S), name, aim % COLUMNS))
                aim += STEPS[name]
        cue = "select" if pointing else COLUMN_NAMES[column]
        beats.append(_Beat(rng.uniform(*_GAP_S), cue, column, column))
        # The opponent's turn is the time to rest, which is cued as often as any one action.
        if pointing or turn % COLUMNS == COLUMNS // 2:
            beats.append(_Beat(rng.uniform(*_GAP_S), "wait", drop=reply))
        elif reply is not None:
            beats.append(_Beat(_GAP_S[0], None, drop=reply))
    return beats


def _won_game(rng: random.Random, rounds: int) -> list[tuple[int, int | None]]:
    """Moves and replies, in which the pilot plays each column `rounds` times and wins at last."""
    while True:
        columns = [column for _ in range(rounds) for column in rng.sample(range(COLUMNS), COLUMNS)]
        position, game = Position(), list[tuple[int, int | None]]()
        for turn, column in enumerate(columns, start=1):
            is_last = turn == len(columns)
            if column not in position.open_columns or position.wins(column) != is_last:
                break
            if is_last:
                return [*game, (column, None)]
            position = position.after(column)
            harmless = [each for each in position.open_columns if not position.wins(each)]
            if not harmless:
                break
            reply = rng.choice(harmless)
            game.append((column, reply))
            position = position.after(reply)
