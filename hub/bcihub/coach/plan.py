"""A day's plan: the steps that run one after another. Each set-up keeps one."""

from typing import Literal, Self

import yaml
from pydantic import Field, model_validator

from bcihub.api import Document, Game, Schema, UserError
from bcihub.api.files import write_atomic
from bcihub.coach.body import Body
from bcihub.profile import Profile
from bcihub.profile.profile import own_path
from bcihub.session.activities.home import HOME
from bcihub.session.choices import as_title
from bcihub.session.games import new_game

_FILE = "day-plan.yaml"
# A game that has both of these options can be shortened into a drill.
_DRILL_OPTIONS = {"pads", "pad_count"}
_WARM_UP_PADS = 8


class PlanStep(Body):
    """One step of a plan. Each kind reads only the fields that concern it."""

    kind: Literal["check", "calibrate", "warm-up", "play", "drill", "break"]
    game: str = Field("", max_length=200)
    runs: int = Field(1, ge=1, le=20)
    #: The pads of a drill, and how many it has.
    pads: tuple[str, ...] = Field((), max_length=16)
    pad_count: int = Field(8, ge=1, le=100)
    minutes: float = Field(3, gt=0, le=120)

    @property
    def plays(self) -> bool:
        return self.kind in ("warm-up", "play", "drill")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.plays and not self.game:
            raise ValueError("a step that plays needs a game")
        if self.kind == "drill" and not self.pads:
            raise ValueError("a drill needs at least one kind of pad")
        return self

    def title(self) -> str:
        """The step in a few words."""
        game, times = as_title(self.game), f", {self.runs} times" if self.runs > 1 else ""
        return {
            "check": "Check the electrodes",
            "calibrate": "Calibrate",
            "warm-up": f"Warm up with {game.lower()}",
            "play": f"{game}{times}",
            "drill": f"Drill of {', '.join(self.pads)} pads{times}",
            "break": f"Break of {self.minutes:g} min",
        }[self.kind]

    def game_options(self, game: type[Game]) -> dict[str, object]:
        """What this step sets in its game. A warm-up is short, where the game can be."""
        if self.kind == "drill":
            return {"pads": self.pads, "pad_count": self.pad_count}
        return {"pad_count": _WARM_UP_PADS} if self.kind == "warm-up" and has_drills(game) else {}


class Plan(Body):
    """The steps of a day, in order."""

    steps: tuple[PlanStep, ...] = Field(max_length=40)


class _PlanFile(Schema):
    """What the plan's file holds."""

    steps: tuple[PlanStep, ...] = Field(max_length=40)


def has_drills(game: type[Game]) -> bool:
    """Whether a game can be played with chosen pads."""
    return set(game.Options.model_fields) >= _DRILL_OPTIONS


def check_plan(profile: Profile, plan: Plan) -> None:
    """Raise UserError, naming the step, if one could not be played with this profile."""
    for number, step in enumerate(plan.steps, start=1):
        if not step.plays:
            continue
        use = profile.game(step.game)
        if use.name == HOME:
            raise UserError(f"Step {number} is the home screen, which never ends.", "Pick a game.")
        if profile.design.intents and not any(each.target == use.name for each in profile.routes):
            raise UserError(
                f"Step {number} plays {use.name}, to which no intent is mapped.",
                "Choose another game, or map it under Commands in the Profile.",
            )
        try:
            new_game(profile, use.name, step.game_options(use.plugin)).close()
        except UserError as error:
            cause = f"The pads of step {number} do not suit {use.name}."
            raise UserError(cause, f"{error.remedy}.") from None


def read_plan(profile: Profile) -> Plan | None:
    """The set-up's plan, if it has one. Raises UserError if its file is faulty."""
    path = own_path(profile.folder, profile.path, _FILE)
    return Plan(steps=Document(path).check(_PlanFile).steps) if path.exists() else None


def save_plan(profile: Profile, plan: Plan) -> None:
    """Keep a plan for this set-up. Raises UserError if it could not be played."""
    check_plan(profile, plan)
    text = yaml.safe_dump(plan.model_dump(mode="json", exclude_defaults=True), sort_keys=False)
    write_atomic(own_path(profile.folder, profile.path, _FILE), text.encode())


def usual_plan(game: str | None) -> Plan:
    """A plan to start from: a check, a warm-up, and two blocks of games around a break."""
    if game is None:
        return Plan(steps=(PlanStep(kind="check"), PlanStep(kind="calibrate")))
    block = PlanStep(kind="play", game=game, runs=2)
    start = (PlanStep(kind="check"), PlanStep(kind="warm-up", game=game))
    return Plan(steps=(*start, block, PlanStep(kind="break"), block))
