"""The order of one input's trials, rests and breaks, for each type of design."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bcihub.api import Design
from bcihub.engine.markers import rest_cue
from bcihub.session.choices import active_intents, spoken

_BLOCK_S = 150.0
_LONG_REST_S = 15.0
_ANNOUNCE_S = 3.0
_ROUND_S = 2.5
_ARROWS = ("left", "right", "up", "down")
#: More wrong outcomes than this share would no longer be a surprise.
_WRONG_SHARE = 0.3


@dataclass(frozen=True)
class Part:
    """One stretch of a calibration.

    A "rounds" part lasts until its stimuli are done, and a "game" until the game is over.
    In a "play", a `CueGame` goes on to its next cue. An "expect" shows the arrow that is meant,
    and the "outcome" after it the arrow that was taken.
    """

    kind: Literal[
        "briefing",
        "ready",
        "trial",
        "announce",
        "rounds",
        "break",
        "game",
        "play",
        "expect",
        "outcome",
    ]
    seconds: float
    cue: str | None = None
    #: The number of the input that it is for.
    input: int = 0


class Planner(ABC):
    """Lays out a calibration. There is one type for each design: get it from `planner_for`."""

    #: What the pilot is told to do with a target.
    instruction: str
    #: The kinds of part in which stimuli are presented.
    stimulated: tuple[str, ...]

    def __init__(self, design: Design, break_s: float, rng: np.random.Generator) -> None:
        self._design = design
        self._break_s = break_s
        self._rng = rng

    @abstractmethod
    def plan(self, targets: Sequence[str], trials: int) -> list[Part]:
        """Every part in order. `targets` are the intents, or the choices of a practice grid."""

    @abstractmethod
    def task(self) -> list[str]:
        """What the pilot is to do, in a few short paragraphs."""

    def _shuffled(self, names: Sequence[str], trials: int) -> list[str]:
        """Three of each at a time: even all the way through, yet not to be guessed."""
        sets = [min(3, trials - done) for done in range(0, trials, 3)]
        return [str(name) for count in sets for name in self._rng.permutation([*names] * count)]

    def _blocks(self, cues: Sequence[str], trial_s: float) -> list[list[str]]:
        """The cues, split where a break is due."""
        count = math.ceil(len(cues) * (trial_s + _ANNOUNCE_S) / _BLOCK_S)
        return [block.tolist() for block in np.array_split(cues, min(count, len(cues)))]


class SlidingPlanner(Planner):
    """Trials of a fixed length, with a long rest at the end of each block."""

    instruction = "Look at"
    stimulated = ("ready", "trial", "game")

    def plan(self, targets: Sequence[str], trials: int) -> list[Part]:
        design = self._design
        names = [*targets] if design.idle else [*targets, rest_cue(design)]
        parts: list[Part] = []
        for block in self._blocks(self._shuffled(names, trials), design.trial_s):
            for cue in block:
                parts += self._trial(cue, design.trial_s)
            parts += self._end_of_block()
        return parts[:-1]

    def task(self) -> list[str]:
        if self._design.frequencies_hz:
            return ["Look at the target that the cue names. At rest, look at the middle."]
        idle = spoken(self._design.idle or "rest")
        return [
            "While a cue shows, imagine what it names, over and over. Feel it, but do not move.",
            *[f"{idle.capitalize()} is the one that will send nothing."] * (idle != "rest"),
            "Keep your jaw loose, and blink between the cues.",
        ]

    def game_plan(self, games: int) -> list[Part]:
        """The parts when a game gives the cues, and each game is a block."""
        block = [Part("ready", _ANNOUNCE_S), Part("game", math.inf), *self._end_of_block()]
        return (block * games)[:-1]

    def _end_of_block(self) -> list[Part]:
        return [*self._trial(rest_cue(self._design), _LONG_REST_S), Part("break", self._break_s)]

    def _trial(self, cue: str, seconds: float) -> list[Part]:
        # An uneven wait, so that the pilot cannot start before the cue.
        return [Part("ready", self._rng.uniform(2.0, 3.0)), Part("trial", seconds, cue)]


class SwitchPlanner(SlidingPlanner):
    """Trials in quick succession, with no long rest: an act is easy to make and to tell."""

    def task(self) -> list[str]:
        design = self._design
        acts = [design.instructions.get(n, spoken(n)) for n in active_intents(design)]
        return ["Do what each cue says, at once:", "\n".join(acts), "In between, keep still."]

    def _end_of_block(self) -> list[Part]:
        return [Part("break", self._break_s)]

    def _trial(self, cue: str, seconds: float) -> list[Part]:
        return [Part("ready", self._rng.uniform(0.75, 1.25)), Part("trial", seconds, cue)]


class LockedPlanner(Planner):
    """Trials of a fixed number of rounds, with one of attending to nothing in the first block."""

    instruction = "Count each time"
    stimulated = ("rounds",)

    def task(self) -> list[str]:
        return [
            "One target is named at a time. Count silently each time it comes.",
            "Ignore the others, and keep still.",
        ]

    def plan(self, targets: Sequence[str], trials: int) -> list[Part]:
        design = self._design
        if design.intents:
            cues = self._shuffled(targets, trials)
        else:
            cues = [str(name) for name in np.resize(self._rng.permutation(targets), trials)]
        blocks = self._blocks(cues, design.trial_rounds * _ROUND_S)
        blocks[0].append(rest_cue(design))
        return self._parts(blocks, [])

    def game_plan(self, cues: Sequence[str]) -> list[Part]:
        """The parts when a game gives these cues, and plays on between them."""
        blocks = self._blocks(cues, self._design.trial_rounds * _ROUND_S)
        return self._parts(blocks, [Part("play", math.inf)])

    def _parts(self, blocks: Sequence[Sequence[str]], lead_in: list[Part]) -> list[Part]:
        parts: list[Part] = []
        for block in blocks:
            for cue in block:
                parts += lead_in
                parts += [Part("announce", _ANNOUNCE_S, cue), Part("rounds", math.inf, cue)]
            parts.append(Part("break", self._break_s))
        return parts[:-1]


class OutcomePlanner(Planner):
    """The pilot watches the computer make selections, some of them wrong."""

    instruction = ""
    stimulated = ()

    def task(self) -> list[str]:
        return [
            "A grey arrow shows what the computer should choose. Then it chooses, and is "
            "sometimes wrong.",
            "Just notice whether it was right. Keep still, and blink only at the grey arrow.",
        ]

    def plan(self, targets: Sequence[str], trials: int) -> list[Part]:
        """With `trials` wrong outcomes among the right ones."""
        outcomes = ["wrong"] * trials + ["right"] * round(trials / _WRONG_SHARE - trials)
        parts: list[Part] = []
        for block in self._blocks(self._rng.permutation(outcomes).tolist(), 0.0):
            for outcome in block:
                meant, other = self._rng.permutation(_ARROWS)[:2].tolist()
                taken = other if outcome == "wrong" else meant
                parts.append(Part("expect", self._rng.uniform(1.6, 2.0), meant))
                parts.append(Part("outcome", self._design.window_s + 0.4, taken))
            parts.append(Part("break", self._break_s))
        return parts[:-1]


def planner_for(design: Design, break_s: float, rng: np.random.Generator) -> Planner:
    """The planner for this type of design."""
    sliding = SwitchPlanner if design.switch else SlidingPlanner
    locked = OutcomePlanner if design.judges_outcomes else LockedPlanner
    return (locked if design.locked else sliding)(design, break_s, rng)
