"""What the trainers share as game plugins."""

from collections.abc import Mapping, Sequence

from pydantic import Field

from bcihub.api import Command, Game, Result
from bcihub_games.turns import Turns


class Trainer(Game):
    """A game that hands play to its `state`, which a subclass makes in `start`."""

    class Options(Game.Options):
        assist: float = Field(
            0,
            ge=0,
            le=1,
            description="This share of the pilot's errors, from 0 to 1, is forgiven at first. The "
            "help fades to nothing by the end, and the run is kept apart from those without help.",
        )
        sound: bool = Field(True, description="Play a sound for each star or crossing.")

    options: Options
    state: Turns

    def usual_actions(self, count: int, sustained: bool) -> Sequence[str]:
        return super().usual_actions(count, sustained) if sustained else ()

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        self.state.advance(elapsed_s, levels)

    def command(self, command: Command) -> None:
        self.state.command(command)

    def wanted(self) -> str | None:
        return self.state.wanted()

    @property
    def time_s(self) -> float:
        return self.state.time_s

    @property
    def over(self) -> bool:
        return self.state.over

    def result(self) -> Result:
        return self.state.result()
