"""Mu and beta rhythms, which fade over the part of the cortex that an imagery engages."""

from collections.abc import Sequence

import numpy as np

from bcihub.api import Array, Design
from bcihub_plugins.drivers.simulated.head import Noise, spread

# Each hand is worked by the other side of the brain.
_SITES = ("C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "Fz", "Pz")
_KNOWN = {
    "right_hand": ("C3",),
    "right": ("C3",),
    "grasp": ("C3",),
    "left_hand": ("C4",),
    "left": ("C4",),
    "both_hands": ("C3", "C4"),
    "both": ("C3", "C4"),
    "feet": ("Cz",),
    "rest": (),
}
_MU_UV, _BETA_UV = 7.0, 3.5
_DEEPEST_FADE = 0.85
_FADE_S = 0.2


def engaged_sites(design: Design) -> dict[str, tuple[str, ...]]:
    """Where each intent acts. An unknown one gets a site of its own, and idle gets none."""
    if design.family != "imagery":
        return {}
    active = [name for name in design.intents if name != design.idle]
    sites = {name: _KNOWN[name] for name in active if name in _KNOWN}
    free = [site for site in _SITES if not any(site in each for each in sites.values())]
    unknown = [name for name in active if name not in sites]
    return sites | {name: (free[i % len(free)],) for i, name in enumerate(unknown)}


class Cortex:
    def __init__(self, channels: tuple[str, ...], rate_hz: float, rng: np.random.Generator) -> None:
        self._rate_hz = rate_hz
        self._mu = Noise(rng, len(_SITES), rate_hz, 1.0, 11.0)
        self._beta = Noise(rng, len(_SITES), rate_hz, 2.5, 21.0)
        self._mixing = np.array([spread(channels, site) for site in _SITES]).T
        self._gains = np.ones((len(_SITES), 1))
        self._aims = np.ones((len(_SITES), 1))

    def next_second(self) -> Array:
        """Each site's rhythms at full strength."""
        count = round(self._rate_hz)
        return _MU_UV * self._mu.next(count) + _BETA_UV * self._beta.next(count)

    def engage(self, sites: Sequence[str], effort: float) -> None:
        fade = _DEEPEST_FADE * min(effort, 1.0)
        self._aims = np.array([[1 - fade * (site in sites)] for site in _SITES])

    def on_scalp(self, rhythms: Array) -> Array:
        decay = np.exp(-np.arange(1, rhythms.shape[1] + 1) / (_FADE_S * self._rate_hz))
        gains = self._aims + (self._gains - self._aims) * decay
        self._gains = gains[:, -1:]
        return self._mixing @ (gains * rhythms)
