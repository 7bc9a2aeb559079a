"""What the trainers share: assisted levels, and playing by taps where there are no levels."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from bcihub.api import Game, Result, Setup

# Time moves in fixed ticks, so that a score does not depend on the frame rate.
TICKS_PER_S = 50
TICK_S = 1 / TICKS_PER_S


class Trainer(Game):
    """A run of a fixed length, cut into equal turns."""

    class Options(Game.Options):
        assist: float = Field(
            0,
            ge=0,
            le=1,
            description="The share of errors that is forgiven at first. It fades to nothing by "
            "the last turn, and the run is kept apart from unassisted ones.",
        )
        sound: bool = Field(True, description="Play a sound for each reward.")

    options: Options

    def begin(self, setup: Setup, turns: int, turn_s: float) -> None:
        self.setup = setup
        self.turns = turns
        self._turn_ticks = round(turn_s * TICKS_PER_S)
        self._ticks = 0
        self._clock_s = 0.0
        #: True until levels come. From then on, empty levels mean that control is blocked.
        self.by_taps = True

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if levels and not self.setup.selections:
            self.by_taps = False
        self._clock_s += elapsed_s
        while not self.over and self._ticks < round(self._clock_s * TICKS_PER_S):
            self.tick(levels)
            if (self._ticks + 1) % self._turn_ticks == 0:
                self.end_turn()
            self._ticks += 1

    @abstractmethod
    def tick(self, levels: Mapping[str, float]) -> None:
        """Play the next `TICK_S`."""

    @abstractmethod
    def end_turn(self) -> None:
        """Called after a turn's last tick."""

    @property
    def turn(self) -> int:
        return self._ticks // self._turn_ticks

    @property
    def turn_time_s(self) -> float:
        return self._ticks % self._turn_ticks / TICKS_PER_S

    @property
    def assist(self) -> float:
        """The share of errors that is forgiven in this turn."""
        return self.options.assist * max(0, 1 - self.turn / max(1, self.turns - 1))

    @property
    def time_s(self) -> float:
        return self._ticks / TICKS_PER_S

    @property
    def over(self) -> bool:
        return self.turn >= self.turns

    def scored(self, accuracy: float | None, chance: float, **details: Any) -> Result:
        """`accuracy` must count nothing that was forgiven."""
        assisted = self.options.assist > 0
        return Result(
            self.over, {"accuracy": accuracy, "chance": chance, "assisted": assisted, **details}
        )
