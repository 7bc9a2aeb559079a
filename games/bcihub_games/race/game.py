"""The race as a game plugin."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from bcihub.api import Action, Command, Costs, Game, Result, Setup
from bcihub_games.race.heat import THEN, Heat
from bcihub_games.race.listener import Listener
from bcihub_games.race.rules import ACTIONS, COSTS, LANES, MOVES, PADS_PER_COLOR
from bcihub_games.race.strategies import blind_times_s

if TYPE_CHECKING:
    import pygame

    from bcihub_games.race.view import View

_FULL_COUNT = PADS_PER_COLOR * len(ACTIONS)


class Race(Game):
    """Run over coloured pads, sending each pad's command, as in the Cybathlon's BCI race."""

    class Options(Game.Options):
        bots: int = Field(
            3, ge=0, le=LANES - 1, description="This many computer runners take part."
        )
        bot_skill: float = Field(
            0.5,
            ge=0,
            le=1,
            description="With a skill of 0 the computer runners guess. With 0.5 they run near the "
            "gold time of the 2016 Cybathlon, and with 1 near its record.",
        )
        sound: bool = Field(
            True, description="Play a sound for each boost, for each stumble and at the finish."
        )
        pads: tuple[Literal["green", "purple", "yellow", "grey"], ...] = Field(
            (),
            description="Choose kinds of pad to make the race a drill with only those. Leave it "
            "empty for the full race.",
        )
        pad_count: int = Field(
            _FULL_COUNT,
            ge=4,
            le=_FULL_COUNT,
            description="The track has this many pads. With fewer than 16 it is a drill, which "
            "wins no medal.",
        )
        udp_players: int = Field(
            0,
            ge=0,
            le=LANES,
            description="Players 1 up to this number can send their commands over the network, "
            "and 0 turns that off. Player 1 is this pilot, and each further player replaces a "
            "computer runner.",
        )
        udp_host: str = Field(
            "127.0.0.1",
            min_length=1,
            description="The race listens for players at this address. For players on other "
            "computers, give this computer's address on the network.",
        )
        udp_port: int = Field(
            5555, ge=1, le=65535, description="The race listens for players on this UDP port."
        )

    options: Options
    gives_cues = True
    heat: Heat
    _listener: Listener | None = None

    def actions(self) -> Sequence[Action]:
        return tuple(ACTIONS.values())

    def usual_actions(self, count: int, sustained: bool) -> Sequence[str]:
        return super().usual_actions(count, sustained) if sustained else ()

    def command_costs(self) -> Costs:
        return COSTS

    def mapping_warnings(self, controls: Mapping[str, str]) -> Sequence[str]:
        lacking = [move for move in MOVES if move in self._pads and move not in controls]
        if not lacking:
            return ()
        return [
            f"No intent is mapped to the race's {' or '.join(lacking)} pads, "
            "so the pilot can only coast over them."
        ]

    def start(self, setup: Setup) -> None:
        options = self.options
        is_full = set(self._pads) == set(ACTIONS) and options.pad_count == _FULL_COUNT
        self.heat = Heat(
            setup,
            max(1, options.udp_players),
            options.bots,
            options.bot_skill,
            () if is_full else self._pads,
            options.pad_count,
        )
        if options.udp_players and not setup.cue_s:
            self._listener = Listener(options.udp_host, options.udp_port, options.udp_players)

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if not self.over:
            self.heat.advance(elapsed_s, self._listener.poll() if self._listener else ())

    def command(self, command: Command) -> None:
        if command.action in MOVES and command.phase != "release":
            self.heat.command(command.action, by_sequence=THEN in command.intent)
            if not command.intent:
                # It came from a key, so this race says nothing about the pilot.
                self.heat.rule_out_best()

    def wanted(self) -> str | None:
        return self.heat.pilot.wanted()

    @property
    def time_s(self) -> float:
        return self.heat.time_s

    @property
    def over(self) -> bool:
        return self.heat.over

    def result(self) -> Result:
        return self.heat.result()

    def baselines(self) -> Mapping[str, float]:
        return dict(self.heat.baselines() if hasattr(self, "heat") else blind_times_s())

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    def close(self) -> None:
        if self._listener:
            self._listener.close()
            self._listener = None

    @property
    def _pads(self) -> Sequence[str]:
        return self.options.pads or tuple(ACTIONS)

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.race.view import View

        return View(self.heat, self.options.sound)
