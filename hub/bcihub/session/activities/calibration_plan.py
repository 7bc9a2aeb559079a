"""A whole calibration: every input's parts in turn, with their briefings and cues."""

import math
import string
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from bcihub.api import Action, Choice, Game, UserError
from bcihub.engine.markers import rest_cue
from bcihub.engine.rules import MAIN
from bcihub.profile import Profile
from bcihub.session.activities.calibration_parts import (
    LockedPlanner,
    Part,
    Planner,
    SlidingPlanner,
    planner_for,
)
from bcihub.session.activities.cue_game import CUE_S, CueGame, never_cued
from bcihub.session.activity import Briefing
from bcihub.session.choices import actions_by_intent, grid, intent_choices
from bcihub.session.games import game_setup


@dataclass
class Plan:
    """A whole calibration. `planners` and `choices` have an entry for each input."""

    #: What each intent does in the pilot's first game, so that its target lies where it will there.
    actions: Mapping[str, Action]
    parts: list[Part] = field(default_factory=list)
    planners: list[Planner] = field(default_factory=list)
    choices: list[list[Choice]] = field(default_factory=list)
    #: With game cues: starts a game, and names the cue that each of its actions means.
    new_game: Callable[[int], Game] | None = None
    cue_of: Mapping[str, str] = field(default_factory=dict)
    #: The same for selections, by the number of the input.
    cue_games: dict[int, CueGame] = field(default_factory=dict)
    briefings: list[Briefing] = field(default_factory=list)
    #: About how long it all takes. Infinite with game cues, whose length the game decides.
    seconds: float = 0.0
    #: What the strip calls it, and whether every cue is spoken, for a pilot who cannot see.
    title: str = "Calibrating"
    aloud: bool = False


def whole_plan(profile: Profile, seed: int, briefed: bool = False) -> Plan:
    """Every input's trials in turn, with a break between. Raises UserError.

    If `briefed`, each input's trials begin with its briefing.
    """
    games = {name: each.make() for name, each in profile.games.items()}
    plan, rng = Plan(actions_by_intent(profile.routes, games)), np.random.default_rng(seed)
    for number, each in enumerate(profile.every_input):
        design, settings = each.design, each.settings.calibration
        if design.locked and not (each.stimulator or design.judges_outcomes):
            raise UserError("Calibration needs a stimulator.", "Remove 'stimulator: none'.")
        trials, planner = (
            settings.trials or design.trials,
            planner_for(design, settings.break_s, rng),
        )
        choices = intent_choices(design, plan.actions) if design.intents else practice_grid()
        if settings.cues == "arrows" or design.judges_outcomes:
            parts = planner.plan(design.intents or [choice.name for choice in choices], trials)
        elif isinstance(planner, SlidingPlanner):
            plan.new_game, plan.cue_of = game_cues(each, seed)
            parts = planner.game_plan(
                math.ceil(trials / fewest_cues(plan.new_game(0), plan.cue_of, each))
            )
        else:
            assert isinstance(planner, LockedPlanner)
            game = plan.cue_games[number] = CueGame(*game_cues(each, seed), design)
            parts, choices = planner.game_plan(game.cues(trials)), game.choices or choices
        briefing = _briefing(planner, _seconds(parts, each, choices))
        parts = [Part("briefing", briefing.reading_s)] * briefed + parts
        parts = [Part("break", settings.break_s)] * bool(number) + parts
        plan.parts += [replace(part, input=number) for part in parts]
        plan.seconds += _seconds(parts, each, choices)
        plan.briefings.append(briefing)
        plan.planners.append(planner)
        plan.choices.append(choices)
    return plan


def round_s(profile: Profile, choices: Sequence[Choice]) -> float:
    """How long one round of stimuli takes, with the quiet after it."""
    stimuli = profile.paradigm.make().stimuli(choices, np.random.default_rng(0))
    ends_s = [each.onset_s + each.duration_s for each in stimuli]
    return max(ends_s, default=0.0) + profile.design.gap_s


def _seconds(parts: Sequence[Part], profile: Profile, choices: Sequence[Choice]) -> float:
    design = profile.design
    rounds_s = design.trial_rounds * round_s(profile, choices) + design.window_s
    return sum(rounds_s if part.kind == "rounds" else part.seconds for part in parts)


def _briefing(planner: Planner, seconds: float) -> Briefing:
    if math.isinf(seconds):
        return Briefing("Your task", planner.task())
    minutes = max(1, round(seconds / 60))
    length = f"This takes about {minutes} minutes." if minutes > 1 else "This takes about a minute."
    return Briefing("Your task", [*planner.task(), length])


def practice_grid() -> list[Choice]:
    """Letters to attend to, for a pilot who has no fixed intents."""
    return grid([Choice(letter.lower(), letter) for letter in string.ascii_uppercase[:25]])


def game_cues(profile: Profile, seed: int) -> tuple[Callable[[int], Game], dict[str, str]]:
    """A way to start the game that gives the cues, and the cue that each of its actions means."""
    use, design = profile.game(profile.settings.calibration.cues), profile.design
    silent = [action.name for action in use.make().actions() if action.kind == "silent"]
    cue_of = dict.fromkeys(silent, design.idle or rest_cue(design))
    for route in profile.routes:
        if (
            route.plain
            and (route.target, route.mode) == (use.name, MAIN)
            and route.intents[0] in design.intents
        ):
            cue_of[route.goal] = route.intents[0]
    setup = game_setup(profile, use.name, seed, simulated=False)
    controls = {action: how for action, how in setup.controls.items() if action in cue_of}

    cue_s = CUE_S if design.locked else design.trial_s

    def new_game(number: int) -> Game:
        game = use.make()
        game.start(replace(setup, seed=seed + number, controls=controls, cue_s=cue_s))
        return game

    return new_game, cue_of


def fewest_cues(game: Game, cue_of: dict[str, str], profile: Profile) -> int:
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
        raise never_cued(rarest)
    return counts[rarest]
