"""Plays a game, once or many times."""

import math
import secrets
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from bcihub.api import Game, Result
from bcihub.history import RunSummary, save_summary
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.playing import Playing, game_setup
from bcihub.session.recorded_pilot import recorded_pilot
from bcihub.session.session import Session, open_session
from bcihub.session.venue import Venue, open_venue
from bcihub.training.model import Model

_LINGER_S = 12.0


def seed_or_random(seed: int | None) -> int:
    return secrets.randbelow(1_000_000) if seed is None else seed


def play(
    profile: Profile,
    game: str,
    model: Model | None,
    operator: Operator,
    *,
    pilot_from: Sequence[str | Path] = (),
    headless: bool = False,
    fullscreen: bool = False,
    seed: int | None = None,
    runs: int | None = None,
) -> dict[str, Any]:
    """The document that `bcihub play` prints. Without `runs`, a window offers game after game."""
    name = profile.game(game).name
    game_setup(profile, name, 0, simulated=False)
    stand_in = None
    if pilot_from:
        stand_in = recorded_pilot(profile, pilot_from, model, operator.warn)
    seed = seed_or_random(seed)
    results: list[dict[str, Any]] = []
    baselines = None
    with (
        open_venue(profile, operator, headless, fullscreen, stand_in) as venue,
        open_session(venue) as session,
    ):
        another = True
        while another and not session.ending:
            with closing(session.profile.game(name).make()) as instance:
                run_seed, linger_s = seed + len(results), _linger_s(venue, runs)
                result, asked = _one_run(session, name, instance, model, run_seed, linger_s)
                baselines = dict(instance.baselines()) or None
            results.append(result)
            another = len(results) < runs if runs else asked
        simulated = session.hub.run is not None and session.hub.run.info.simulated
    return {
        "game": name,
        "player": venue.player,
        "simulated": simulated,
        "headless": venue.window is None,
        "runs": results,
        "baselines": baselines,
    }


def _linger_s(venue: Venue, runs: int | None) -> float:
    if venue.window is None:
        return 0.0
    return math.inf if venue.player == "pilot" and not runs else _LINGER_S


def _one_run(
    session: Session, name: str, game: Game, model: Model | None, seed: int, linger_s: float
) -> tuple[dict[str, Any], bool]:
    """The run's results, and whether another was asked for."""
    player = session.venue.player
    game.start(game_setup(session.profile, name, seed, simulated=player != "pilot"))
    playing = Playing(session, name, game, linger_s)
    info = session.prepare(seed, list(playing.choices()))
    started = datetime.now().astimezone()
    run = session.begin(name, model)
    session.carry_out(playing)
    result, details = game.result(), {}
    if window := session.venue.window:
        details["late_frames"] = window.pacer.late_frames
    summary = RunSummary(
        started=started,
        game=name,
        player="simulated" if info.simulated and player == "pilot" else player,
        seed=seed,
        time_s=game.time_s,
        finished=result.finished,
        abandoned=not game.over,
        baselines=dict(game.baselines()),
        details={**result.details, **details},
    )
    try:
        save_summary(run.path, summary)
    except OSError as error:
        session.operator.notify(f"The results could not be saved: {error.strerror}.")
    entry = run_entry(game, seed, replace(result, details=summary.details), playing.commands)
    return entry | {"recording": str(run.path)}, playing.wants_another


def run_entry(
    game: Game, seed: int, result: Result, commands: list[dict[str, Any]]
) -> dict[str, Any]:
    """One of the document's `runs`. The hub's keys win over any of the game's with their names."""
    own = {"seed": seed, "time_s": game.time_s, "finished": result.finished}
    return {**result.details, **own, "recording": None, "commands": commands}
