"""The race as a game plugin."""

import math
import random
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from pydantic import Field

from bcihub.api import Action, Command, Game, Result, Setup
from bcihub.dsp import bits_per_selection
from bcihub_games.race.best import load_best, save_best
from bcihub_games.race.cues import CueRunner
from bcihub_games.race.listener import Listener
from bcihub_games.race.rules import ACTIONS, LANES, LIMIT_S, MOVES, Runner, make_track, medal
from bcihub_games.race.strategies import blind_times_s, bot_script

if TYPE_CHECKING:
    import pygame

    from bcihub_games.race.view import View

_BOT_NAMES = ("Axon", "Myelin", "Glia")


class Race(Game):
    """Run over coloured pads, sending each pad's command, as in the Cybathlon's BCI race."""

    class Options(Game.Options):
        bots: int = Field(3, ge=0, le=LANES - 1, description="How many computer runners take part.")
        bot_skill: float = Field(
            0.5, ge=0, le=1, description="How good the bots are, from 0 (guessing) to 1 (a record)."
        )
        sound: bool = Field(True, description="Play a sound for each command and at the finish.")
        udp_players: int = Field(
            0,
            ge=0,
            le=LANES,
            description="Take Cybathlon commands by UDP for players 1 up to this number; 0 is off. "
            "Player 1 is this pilot, and each further player replaces a bot.",
        )
        udp_host: str = Field(
            "127.0.0.1",
            min_length=1,
            description="The address to listen on. Players on other computers need this "
            "computer's network address.",
        )
        udp_port: int = Field(5555, ge=1, le=65535, description="The UDP port to listen on.")

    options: Options
    gives_cues = True
    _listener: Listener | None = None

    def actions(self) -> Sequence[Action]:
        return tuple(ACTIONS.values())

    def start(self, setup: Setup) -> None:
        self.setup = setup
        #: Goes on after the pilot's finish, while other people are still racing.
        self.clock_s = 0.0
        self.runners = self._line_up(random.Random(setup.seed))
        self.pilot = self.runners[0]
        self._people = self.runners[: max(1, self.options.udp_players)]
        self._best_folder = None if setup.simulated or setup.cue_s else setup.folder
        #: The personal best from before this race, if there is one.
        self.best_splits_s = (
            load_best(self._best_folder, len(self.pilot.track)) if self._best_folder else []
        )
        self.new_best = False
        if self.options.udp_players and not setup.cue_s:
            options = self.options
            self._listener = Listener(options.udp_host, options.udp_port, options.udp_players)

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if self.over:
            return
        self.clock_s += elapsed_s
        for runner in self.runners:
            runner.run_to(self.clock_s)
        for lane, move in self._listener.poll() if self._listener else ():
            self.runners[lane].command(move)
        if self.pilot.finished and not self.new_best:
            self._keep_best()
        if self.over:
            for runner in self.runners:
                runner.run_to(math.inf)

    def command(self, command: Command) -> None:
        if command.action in MOVES and command.phase != "release":
            self.pilot.command(command.action)
            if not command.intent:
                # It came from a key, so this race says nothing about the pilot.
                self._best_folder = None

    def wanted(self) -> str | None:
        return self.pilot.wanted()

    @property
    def time_s(self) -> float:
        return self.pilot.time_s

    @property
    def over(self) -> bool:
        return all(each.finished for each in self._people)

    def place(self, runner: Runner) -> int:
        """From 1. Runners who are level share a place."""
        own = (runner.position, -runner.time_s)
        return 1 + sum((each.position, -each.time_s) > own for each in self.runners)

    def result(self) -> Result:
        pilot = self.pilot
        if self.setup.cue_s:
            return Result(pilot.finished)
        outcomes = pilot.outcomes()
        hits = sum(outcome == "hit" for _, outcome in outcomes)
        false_commands, wrong_commands = pilot.mistakes()
        accuracy = hits / len(outcomes) if outcomes else None
        # Each pad is one choice among the four actions.
        bits = bits_per_selection(accuracy or 0.0, len(ACTIONS)) * len(outcomes)
        details = {
            "place": self.place(pilot),
            "medal": medal(pilot.time_s) if pilot.finished else None,
            "accuracy": accuracy,
            "bits_per_minute": 60 * bits / pilot.time_s if outcomes else None,
            "chance": 1 / len(ACTIONS),
            "false_commands": false_commands,
            "wrong_commands": wrong_commands,
            "pads": [{"pad": pad, "outcome": outcome} for pad, outcome in outcomes],
        }
        return Result(pilot.finished and pilot.time_s < LIMIT_S, details)

    def baselines(self) -> Mapping[str, float]:
        return dict(blind_times_s())

    def draw(self, surface: "pygame.Surface") -> None:
        self._view.draw(surface)

    def close(self) -> None:
        if self._listener:
            self._listener.close()
            self._listener = None

    @cached_property
    def _view(self) -> "View":
        from bcihub_games.race.view import View

        return View(self)

    def _line_up(self, rng: random.Random) -> list[Runner]:
        setup, options = self.setup, self.options
        if setup.cue_s:
            track = make_track(rng, [move for move in MOVES if move in setup.controls])
            return [CueRunner(track, setup.pilot, setup.cue_s)]
        track = make_track(rng)
        runners = [Runner(track, setup.pilot)]
        runners += [Runner(track, f"Player {n}") for n in range(2, options.udp_players + 1)]
        for name in _BOT_NAMES[len(runners) - 1 : options.bots]:
            runners.append(Runner(track, name, bot_script(track, options.bot_skill, rng)))
        return runners

    def _keep_best(self) -> None:
        to_beat_s = self.best_splits_s[-1] if self.best_splits_s else LIMIT_S
        if self._best_folder and any(self.pilot.received) and self.time_s < to_beat_s:
            self.new_best = True
            save_best(self._best_folder, self.pilot.splits_s)
