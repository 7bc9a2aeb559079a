"""Modulated Gold codes, and the flashes that they are made of."""

import itertools
from collections.abc import Sequence

Code = tuple[int, ...]

# A preferred pair of six-bit shift registers.
_TAPS = ((6, 5, 2, 1), (6, 1))
_LENGTH = 63


def gold_codes() -> list[Code]:
    """63 codes of 126 bits. Each bit is followed by its opposite, so a flash lasts one or two."""
    first, second = map(_m_sequence, _TAPS)
    plain = [
        [bit ^ second[(i + lag) % _LENGTH] for i, bit in enumerate(first)] for lag in range(_LENGTH)
    ]
    return [tuple(half for bit in code for half in (bit, 1 - bit)) for code in plain]


def flashes(code: Sequence[int]) -> list[tuple[int, bool]]:
    """The bit at which each flash starts, and whether it is longer than one bit."""
    found, start = [], 0
    for lit, run in itertools.groupby(code):
        length = len(list(run))
        if lit:
            found.append((start, length > 1))
        start += length
    return found


def _m_sequence(taps: Sequence[int]) -> list[int]:
    bits = [1] * max(taps)
    while len(bits) < _LENGTH:
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return bits
