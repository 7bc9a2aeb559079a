"""The order of a calibration's trials, rests and breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bcihub.api import Design
from bcihub.markers import rest_cue

_BLOCK_S = 150.0
_LONG_REST_S = 15.0
_ANNOUNCE_S = 3.0
_ROUND_S = 2.5


@dataclass(frozen=True)
class Part:
    """A "rounds" part lasts until its stimuli are done, and a "game" until the game is over."""

    kind: Literal["ready", "trial", "announce", "rounds", "break", "game"]
    seconds: float
    cue: str | None = None


def plan(
    design: Design, targets: Sequence[str], trials: int, break_s: float, rng: np.random.Generator
) -> list[Part]:
    """`targets` are the intents, or the choices of a practice grid. Rest is always cued too."""
    if design.intents:
        names = [*targets]
        if design.idle is None and not design.locked:
            names.append(rest_cue(design))
        # Shuffled three of each at a time: even all the way through, yet not to be guessed.
        sets = [min(3, trials - done) for done in range(0, trials, 3)]
        cues = [str(name) for count in sets for name in rng.permutation(names * count)]
    else:
        cues = [str(name) for name in np.resize(rng.permutation(targets), trials)]
    trial_s = design.trial_rounds * _ROUND_S if design.locked else design.trial_s
    blocks = math.ceil(len(cues) * (trial_s + _ANNOUNCE_S) / _BLOCK_S)
    parts: list[Part] = []
    for number, block in enumerate(np.array_split(cues, min(blocks, len(cues)))):
        parts += [Part("break", break_s)] if number else []
        for cue in block.tolist():
            parts += _trial(design, cue, design.trial_s, rng)
        if not design.locked or number == 0:
            parts += _trial(design, rest_cue(design), _LONG_REST_S, rng)
    return parts


def game_plan(design: Design, games: int, break_s: float, rng: np.random.Generator) -> list[Part]:
    block = [
        Part("ready", _ANNOUNCE_S),
        Part("game", math.inf),
        *_trial(design, rest_cue(design), _LONG_REST_S, rng),
        Part("break", break_s),
    ]
    return (block * games)[:-1]


def _trial(design: Design, cue: str, seconds: float, rng: np.random.Generator) -> list[Part]:
    if design.locked:
        return [Part("announce", _ANNOUNCE_S, cue), Part("rounds", math.inf, cue)]
    # An uneven wait, so that the pilot cannot start before the cue.
    return [Part("ready", rng.uniform(2.0, 3.0)), Part("trial", seconds, cue)]
