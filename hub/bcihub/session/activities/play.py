"""Plays a game, once or many times."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from bcihub.api import UserError
from bcihub.model.model import Model
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.activities.game_run import GameRun
from bcihub.session.activities.home import HOME
from bcihub.session.activities.home.controls import menu_routes
from bcihub.session.activities.home.navigator import Navigator
from bcihub.session.context import SessionContext, open_context
from bcihub.session.game_learning import GameLearning
from bcihub.session.games import game_setup, mapping_warnings, new_game, seed_or_random
from bcihub.session.session import open_session
from bcihub.session.stand_ins.recorded_pilot import recorded_pilot

_LINGER_S = 12.0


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
    devices: bool = False,
    learn: bool = False,
    game_options: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Play a game, and give the document that `bcihub play` prints. Raises UserError.

    Without `runs`, a window offers game after game. A pilot made of the recordings in `pilot_from`
    drives the profile's actuators only with `devices`, and then at real speed. With `learn`,
    the games teach the model, which is saved if it has become better. `game_options` win over
    the profile's, as for a drill. The game "home" is the menu from which the pilot plays others.
    """
    name = profile.game(game).name
    if name != HOME:
        game_setup(profile, name, 0, simulated=False)
    elif learn:
        raise UserError("The home screen does not learn.", "Play one game with --learn.")
    else:
        menu_routes(profile, profile.game(name).make())
    new_game(profile, name, game_options).close()
    stand_in = None
    if pilot_from:
        stand_in = recorded_pilot(profile, pilot_from, model, operator.warn)
    drives_devices = bool(profile.actuators) and (devices or not stand_in)
    if profile.actuators and not drives_devices:
        operator.warn("A recorded pilot does not drive the profile's devices without --devices.")
    real_time = drives_devices and stand_in is not None
    seed = seed_or_random(seed)
    results: list[dict[str, Any]] = []
    baselines = None
    with (
        open_context(profile, operator, headless, fullscreen, stand_in, real_time) as context,
        GameLearning(context, model, pilot_from) if learn else nullcontext() as learning,
        open_session(context, drives_devices) as session,
    ):
        for text in mapping_warnings(profile, name):
            operator.warn(text)
        at_home: dict[str, Any] = {}
        if name == HOME:
            navigator = Navigator(session, model, seed)
            navigator.carry_out()
            results = navigator.runs
            at_home = {"finished": navigator.tour.finished, "chosen": navigator.chosen}
            at_home["recordings"] = navigator.recordings
        another = name != HOME
        while another and not session.ending:
            with closing(new_game(session.profile, name, game_options)) as instance:
                run_seed, linger_s = seed + len(results), _linger_s(context, runs)
                run = GameRun(session, name, instance, run_seed, linger_s, learning)
                run.begin(model, brief_in_full=not results)
                session.carry_out(run.playing)
                results.append(run.finish())
                baselines = dict(instance.baselines()) or None
            another = len(results) < runs if runs else run.playing.wants_another
        simulated = session.loop.run is not None and session.loop.run.info.simulated
    document = {
        "game": name,
        "player": context.player,
        "simulated": simulated,
        "uncalibrated": model is None,
        "headless": context.window is None,
        "runs": results,
        "baselines": baselines,
        **at_home,
    }
    return document | {"learning": learning.outcome} if learning else document


def _linger_s(context: SessionContext, runs: int | None) -> float:
    if context.window is None:
        return 0.0
    return math.inf if context.player == "pilot" and not runs else _LINGER_S
