"""A pilot's set-ups, the plan of each, and the screening that finds the best."""

from typing import Any

from fastapi import APIRouter

from bcihub.api import Stimulator, UserError
from bcihub.coach import models, plan
from bcihub.coach.body import Body, Named
from bcihub.coach.overview import playable
from bcihub.coach.routes.common import ProfilePath, TheRunner, ValidProfile, refuse_during_a_run
from bcihub.coach.wording import for_the_console
from bcihub.session.activities import screening
from bcihub.session.games import about_plugin
from bcihub.store import pilots, setups
from bcihub.store.profiles import parse_profile

router = APIRouter(prefix="/api/pilots/{pilot}")


class NewSetup(Named):
    """A request for another set-up. With no starter, it is a copy of the one in use."""

    starter: str | None = None


class Way(Body):
    """One of a screening's ways of control. None is the best."""

    way: str | None = None


@router.post("/setups")
def add(path: ProfilePath, new: NewSetup, runner: TheRunner) -> dict[str, str]:
    """Add a set-up, and switch to it."""
    refuse_during_a_run(runner, path)
    if new.starter:
        added = setups.add(path.parent, new.name, pilots.starter_text(new.starter))
    else:
        added = setups.duplicate(path.parent, new.name, models.in_use(parse_profile(path)))
    return {"id": setups.switch(path.parent, added.name).name}


@router.post("/setups/{setup}/use")
def switch(path: ProfilePath, setup: str, runner: TheRunner) -> None:
    """Switch to a set-up. During a run the console must go on showing the one that runs."""
    refuse_during_a_run(runner, path)
    setups.switch(path.parent, setup)


@router.put("/setups/{setup}")
def rename(path: ProfilePath, setup: str, named: Named) -> None:
    """Call a set-up by another name."""
    setups.rename(path.parent, setup, named.name)


@router.delete("/setups/{setup}")
def remove(path: ProfilePath, setup: str, runner: TheRunner) -> dict[str, str]:
    """Move a set-up and its models aside."""
    refuse_during_a_run(runner, path)
    return {"moved_to": str(setups.remove(path.parent, setup))}


@router.get("/plan")
def read_plan(profile: ValidProfile) -> dict[str, Any]:
    """The set-up's plan, or one to start from if it has none that can be read."""
    try:
        saved, problem = plan.read_plan(profile), None
    except UserError as error:
        saved, problem = None, str(error)
    first_game = next((each["name"] for each in playable(profile)), None)
    steps = (saved or plan.usual_plan(first_game)).steps
    titles = [each.title() for each in steps]
    return {"saved": saved is not None, "problem": problem, "steps": steps, "titles": titles}


@router.put("/plan")
def save_plan(profile: ValidProfile, new: plan.Plan) -> None:
    """Keep a plan that can be played."""
    plan.save_plan(profile, new)


@router.get("/screening")
def screening_status(profile: ValidProfile) -> dict[str, Any]:
    """The screening's questions, and how far it has come."""
    status = screening.status(profile)
    tactors = [
        {"name": name, "about": about_plugin(each), "has_port": _needs_a_port(each)}
        for name, each in profile.registry.working(Stimulator).items()
        if name.startswith("tactors")
    ]
    reworded = {
        "summary": [*map(for_the_console, status["summary"])],
        "ways": [each | {"reason": for_the_console(each["reason"])} for each in status["ways"]],
    }
    return status | reworded | {"questions": screening.QUESTIONS, "tactors": tactors}


@router.put("/screening/answers")
def answer(profile: ValidProfile, answers: dict[str, Any], runner: TheRunner) -> None:
    """Keep answers to the screening's questions. A risk of seizures refuses all flicker."""
    refuse_during_a_run(runner, profile.path)
    if screening.answer(profile, answers)["answers"].get("seizures") == "yes":
        # At once, as the pilot's other set-ups may flicker and the screening may never be run.
        setups.set_in_each([profile.path], {("photosensitive",): True})


@router.post("/screening/set-up")
def set_up(profile: ValidProfile, chosen: Way, runner: TheRunner) -> None:
    """Add a set-up for a way that showed control, and switch to it."""
    refuse_during_a_run(runner, profile.path)
    screening.set_up(profile, chosen.way)


@router.delete("/screening")
def start_afresh(profile: ValidProfile, runner: TheRunner) -> None:
    """Put the screening's answers and results aside."""
    refuse_during_a_run(runner, profile.path)
    screening.start_afresh(profile)


def _needs_a_port(stimulator: type[Stimulator]) -> bool:
    port = stimulator.Options.model_fields.get("port")
    return port is not None and not port.default
