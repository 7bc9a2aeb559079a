"""What the pilot is told before a game. It goes on by itself, as few pilots can press a key."""

from collections.abc import Mapping, Sequence

from bcihub.api import Design, Game
from bcihub.api.commands import find_action
from bcihub.engine.rules import MAIN, Route
from bcihub.model.advice import answers_stimuli
from bcihub.profile import Profile
from bcihub.session.activity import Briefing
from bcihub.session.choices import as_title, spoken
from bcihub.session.games import COUNTDOWN_S, about_plugin

#: A decoder of the brain's rhythms takes this much of a run's start for the day's rest.
REST_S = 10.0
_MOST_ROUTES = 8
_KEEP_STILL = "Now sit still and rest, while bcihub tunes in to you."


def least_wait_s(design: Design) -> float:
    """The rest that must come before the countdown, even for a pilot who has read enough."""
    return 0.0 if design.switch or answers_stimuli(design) else REST_S - COUNTDOWN_S


def game_briefing(name: str, game: Game, profile: Profile, routes: Sequence[Route]) -> Briefing:
    """What the game is about, and what each of the pilot's intents does in it."""
    design = profile.design
    acts = {k: v for each in profile.every_input for k, v in each.design.instructions.items()}
    about = about_plugin(type(game))
    own = [each for each in routes if each.mode == MAIN and (each.target == name or each.to_hub)]
    sent = [each for each in own if each.kind != "silent" and not each.is_negative]
    # "Left: left" would tell nobody anything.
    rows = [_row(each, game, acts) for each in sent if each.wording != each.action][:_MOST_ROUTES]
    if design.detects_targets:
        rows.insert(0, "Attend to the one that you want, and count silently each time it comes.")
    elif answers_stimuli(design):
        rows.insert(0, "Look at a target to choose it, and away to send nothing.")
    idle = spoken(design.idle or "rest")
    if idle != "rest" and not design.switch:
        rows.append(f"{idle.capitalize()} sends nothing, and nor does relaxing.")
    lines = [about, "\n".join(rows), _KEEP_STILL if least_wait_s(design) else ""]
    return Briefing(as_title(name), [line for line in lines if line])


def _row(route: Route, game: Game, acts: Mapping[str, str]) -> str:
    action = None if route.to_hub else find_action(game.actions(), route.action)
    does = spoken(route.action)
    if action and action.label and action.label.lower() != does:
        does = f"{action.label.lower()} ({does})"
    how = acts.get(route.wording) or spoken(route.wording).capitalize()
    return f"{how}: {does}"
