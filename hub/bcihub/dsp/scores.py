"""Figures that put an accuracy in proportion."""

import math


def chance_limit(trials: int, classes: int, confidence: float = 0.95) -> float:
    """The accuracy that guessing stays at or under, with that confidence (binomial)."""
    from scipy.stats import binom

    return float(binom.ppf(confidence, trials, 1 / classes)) / trials if trials else 1.0


def bits_per_selection(accuracy: float, choices: int) -> float:
    """Wolpaw's information transfer for one selection. Zero at or below chance."""
    if choices < 2 or accuracy <= 1 / choices:
        return 0.0
    bits = math.log2(choices) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1))
    return bits
