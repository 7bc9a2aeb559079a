"""Records cued trials, and trains on them."""

import math
import string
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcihub.api import Choice, Game, UserError
from bcihub.engine.rules import MAIN
from bcihub.markers import rest_cue
from bcihub.profile import Profile
from bcihub.runtime.operator import Operator
from bcihub.session.calibrating import Calibrating
from bcihub.session.calibration_plan import game_plan, plan
from bcihub.session.choices import actions_by_intent, grid, intent_choices
from bcihub.session.play import seed_or_random
from bcihub.session.playing import game_setup
from bcihub.session.session import open_session
from bcihub.session.venue import Venue, open_venue
from bcihub.training.channels import chosen_channels
from bcihub.training.fitting import Progress, train
from bcihub.training.model_file import check_destination
from bcihub.training.outcome import in_words, outcome

# So that a simulated pilot never meets its calibration's noise again in a game.
_SEED_OFFSET = 10**9
_SHOW_OUTCOME_S = 20.0


def calibrate(
    profile: Profile,
    operator: Operator,
    *,
    headless: bool = False,
    fullscreen: bool = False,
    seed: int | None = None,
    save_to: Path | None = None,
    progress: Progress = lambda share, doing: None,
) -> dict[str, Any]:
    """The document that `bcihub calibrate` prints."""
    if save_to:
        check_destination(save_to)
    seed = _SEED_OFFSET + seed_or_random(seed)
    with open_venue(profile, operator, headless, fullscreen) as venue:
        recording, complete = _record(venue, seed, progress)
        if not complete:
            raise UserError(
                f"The calibration was broken off. Its trials are kept in {recording}.",
                "Train on them, alone or with other recordings: "
                f'bcihub train "{profile.path}" "{recording}"',
            )

        def show_progress(share: float, doing: str) -> None:
            operator.headline, operator.progress = "Training", share
            progress(share, doing)
            if venue.window:
                venue.window.show_message("Well done", [f"Learning from your trials: {share:.0%}"])

        try:
            model = train(profile, [recording], save_to, show_progress)
        except UserError as error:
            remedy = f"{error.remedy} The trials are kept in {recording}."
            raise UserError(error.cause, remedy) from None
        document = outcome(profile, model) | {"recording": str(recording)}
        operator.headline, operator.progress = "Calibration finished", None
        venue.show_message("How it went", in_words(document), _SHOW_OUTCOME_S)
    return document


def _record(venue: Venue, seed: int, progress: Progress) -> tuple[Path, bool]:
    profile, design = venue.profile, venue.profile.design
    settings, rng = profile.settings.calibration, np.random.default_rng(seed)
    if design.locked and profile.stimulator is None:
        raise UserError("Calibration needs a stimulator.", "Remove 'stimulator: none'.")
    trials = settings.trials or design.trials
    # Each target lies where it will in the pilot's first game.
    games = {name: use.make() for name, use in profile.games.items()}
    actions = actions_by_intent(profile.routes, games)
    choices = intent_choices(design, actions) if design.intents else _practice_grid()
    new_game = None
    cue_of: dict[str, str] = {}
    if settings.cues == "arrows":
        targets = design.intents or [choice.name for choice in choices]
        parts = plan(design, targets, trials, settings.break_s, rng)
    else:
        new_game, cue_of = _game_cues(profile, seed)
        count = math.ceil(trials / _fewest_cues(new_game(0), cue_of, profile))
        parts = game_plan(design, count, settings.break_s, rng)
    with open_session(venue, with_actuators=False) as session:
        info = session.prepare(seed, choices)
        channels = chosen_channels(profile, info.channels, "the source")
        activity = Calibrating(session, parts, choices, channels, new_game, cue_of)
        run = session.begin("calibration", None, decode=False)
        with closing(activity):
            session.carry_out(activity, progress)
    return run.path, activity.done


def _practice_grid() -> list[Choice]:
    return grid([Choice(letter.lower(), letter) for letter in string.ascii_uppercase[:25]])


def _game_cues(profile: Profile, seed: int) -> tuple[Callable[[int], Game], dict[str, str]]:
    """A way to start the game that gives the cues, and the cue that each of its actions means."""
    use, design = profile.game(profile.settings.calibration.cues), profile.design
    if design.locked:
        raise UserError("Selections are calibrated without a game.", "Remove 'cues:'.")
    silent = [action.name for action in use.make().actions() if action.kind == "silent"]
    cue_of = dict.fromkeys(silent, design.idle or rest_cue(design))
    for route in profile.routes:
        if route.plain and (route.target, route.mode) == (use.name, MAIN):
            cue_of[route.action] = route.intents[0]
    setup = game_setup(profile, use.name, seed, simulated=False)
    controls = {action: how for action, how in setup.controls.items() if action in cue_of}

    def new_game(number: int) -> Game:
        game = use.make()
        game.start(replace(setup, seed=seed + number, controls=controls, cue_s=design.trial_s))
        return game

    return new_game, cue_of


def _fewest_cues(game: Game, cue_of: dict[str, str], profile: Profile) -> int:
    """How often the rarest intent is cued in one game, found by letting it play itself."""
    counts, before = dict.fromkeys(profile.design.intents, 0), None
    with closing(game):
        while not game.over:
            cue = cue_of.get(game.wanted() or "")
            if cue in counts and cue != before:
                counts[cue] += 1
            before = cue
            game.advance(0.1, {})
    rarest = min(counts, key=lambda name: counts[name])
    if not counts[rarest]:
        raise UserError(
            f"The game never cues '{rarest}', as it has no action of its own there.",
            "Map it to one, or set 'cues: arrows' under 'calibration:'.",
        )
    return counts[rarest]
