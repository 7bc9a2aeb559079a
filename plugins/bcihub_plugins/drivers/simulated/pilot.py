"""The simulated pilot, who reaches the hub through EEG samples alone."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from bcihub.api import Array, Design, Pilot, Response, StreamInfo, channel_name, electrode_position
from bcihub_plugins.drivers.simulated.cortex import Cortex, engaged_sites
from bcihub_plugins.drivers.simulated.face import WAYS, Face
from bcihub_plugins.drivers.simulated.head import Background, spread

_CAP = (
    "Fp1", "Fp2", "Fz", "FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4", "Pz",
    "O1", "Oz", "O2",
)  # fmt: skip
_LAPSE_S = 2.0

Way = Literal["imagery", "ssvep", "p300", "tactile", "auditory", "blink", "jaw"]


def _on_the_cap(label: str) -> str:
    if electrode_position(label) is None:
        raise ValueError(f"'{label}' is not a 10-10 electrode, such as C3")
    return channel_name(label)


class SimulatedPilot(Pilot):
    """A simulated pilot with plausible scalp EEG. Needs no headset."""

    class Options(Pilot.Options):
        skill: float = Field(
            0.8,
            ge=0,
            le=1,
            description="With a skill of 0 the simulated pilot has no control, and with 1 it is "
            "an expert. The default is better than most people.",
        )
        skills: dict[Way, Annotated[float, Field(ge=0, le=1)]] = Field(
            {},
            description="Give it another skill in single ways of control, as in {imagery: 0, "
            "ssvep: 0.9}. The other ways are p300, tactile, auditory, blink and jaw. Blink and "
            "jaw are 1 unless they are named here.",
        )
        channels: tuple[Annotated[str, AfterValidator(_on_the_cap)], ...] = Field(
            _CAP,
            min_length=1,
            max_length=128,
            description="The simulated cap has these electrodes.",
        )
        rate_hz: int = Field(
            250,
            ge=125,
            le=4000,
            description="The simulated headset gives this many samples a second.",
        )
        mains_hz: float = Field(
            50.0,
            ge=50,
            le=60,
            description="The simulated signal has a mains hum of this frequency, in Hz.",
        )
        blinks_per_minute: float = Field(
            6.0,
            ge=0,
            le=60,
            description="The simulated pilot blinks this many times a minute without meaning to.",
        )

    options: Options
    _rng: np.random.Generator | None = None

    def open(self) -> StreamInfo:
        if self._rng is None:
            self._start(0, None)
        rate_hz = float(self.options.rate_hz)
        return StreamInfo(self.options.channels, rate_hz, "uV", "Simulated pilot", simulated=True)

    def prepare(self, design: Design, seed: int) -> StreamInfo:
        self._start(seed, design)
        return self.open()

    def _start(self, seed: int, design: Design | None) -> None:
        options = self.options
        # Separate streams keep the background the same, whatever the pilot is asked to do.
        self._rng, noise, rhythms, self._attention, face = np.random.default_rng(seed).spawn(5)
        self._skills: dict[str, float] = {"blink": 1.0, "jaw": 1.0}
        self._skills.update(options.skills.items())
        #: The skill in the way that was last used, which decides how often attention lapses.
        self._skill = options.skill
        self._sites = engaged_sites(design) if design else {}
        # A profile may call an imagined movement "clench", and the jaw must then keep still.
        self._mental = design.intents if design and design.brain_only else ()
        self._face = Face(options.channels, options.rate_hz, face)
        self._background = Background(
            options.channels, options.rate_hz, options.mains_hz, options.blinks_per_minute, noise
        )
        self._cortex = Cortex(options.channels, options.rate_hz, rhythms)
        self._ahead = self._background.next_second()
        self._rhythms = self._cortex.next_second()
        self._intent: str | None = None
        self._reacts_in: int | None = None
        self._lapse_s = 0.0

    def intend(self, intent: str | None) -> None:
        assert self._rng
        if intent != self._intent:
            self._intent = intent
            self._reacts_in = round(self._rng.uniform(0.25, 0.45) * self.options.rate_hz)

    def evoke(self, response: Response) -> None:
        assert self._rng
        rate_hz = self.options.rate_hz
        source_s = np.arange(len(response.wave_uv)) / response.rate_hz
        source_s += self._rng.normal(0, response.jitter_s)
        count = max(0, int(source_s[-1] * rate_hz) + 1)
        wave = np.interp(np.arange(count) / rate_hz, source_s, response.wave_uv, left=0)
        self._skill = self._skills.get(response.paradigm, self.options.skill)
        size = self._skill * self._rng.uniform(0.75, 1.25) * (self._lapse_s <= 0)
        self._look_ahead(count)
        self._ahead[:, :count] += size * np.outer(
            spread(self.options.channels, response.site, 0.6), wave
        )

    def generate(self, count: int) -> Array:
        assert self._rng
        if self._reacts_in is not None and self._reacts_in < count:
            before = self._take(self._reacts_in)
            self._reacts_in = None
            skill = self._skills.get("imagery", self.options.skill)
            effort = skill * self._rng.uniform(0.85, 1.15)
            self._cortex.engage(self._sites.get(self._intent or "", ()), effort)
            self._face.engage(self._act())
            return np.hstack([before, self._take(count - before.shape[1])])
        if self._reacts_in is not None:
            self._reacts_in -= count
        return self._take(count)

    def _act(self) -> str | None:
        """What the face does of the intent. Its skill is the share of tries that come off."""
        assert self._rng
        if self._intent in self._mental or self._intent not in WAYS:
            return None
        skill = self._skills[WAYS[self._intent]]
        return self._intent if skill == 1 or self._rng.random() < skill else None

    def _take(self, count: int) -> Array:
        self._look_ahead(count)
        samples, self._ahead = self._ahead[:, :count], self._ahead[:, count:]
        rhythms, self._rhythms = self._rhythms[:, :count], self._rhythms[:, count:]
        self._lapse_s -= count / self.options.rate_hz
        return self._face.added_to(samples + self._cortex.on_scalp(rhythms)) if count else samples

    def _look_ahead(self, count: int) -> None:
        while self._ahead.shape[1] < count:
            self._ahead = np.hstack([self._ahead, self._background.next_second()])
            self._rhythms = np.hstack([self._rhythms, self._cortex.next_second()])
            # Attention wanders for about 5% of the time at the default skill.
            if self._attention.random() < 0.01 + 0.08 * (1 - self._skill):
                self._lapse_s = _LAPSE_S
