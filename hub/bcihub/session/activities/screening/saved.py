"""What is kept of a screening, so that it can go on after any interruption."""

from pathlib import Path

from pydantic import Field, ValidationError

from bcihub.api import Schema, UserError
from bcihub.api.files import dated_name, move, write_atomic
from bcihub.model.model_file import SUFFIX
from bcihub.profile import Profile
from bcihub.session.activities.screening.measure import Score
from bcihub.session.activities.screening.questions import Answers
from bcihub.session.context import has_stand_in

_VERSION = 1
_FILE = "screening.json"


class Attempt(Schema):
    """How far one way has come. Files are named within the pilot's folder, which may move."""

    #: Several, if it was interrupted.
    recordings: tuple[str, ...] = ()
    score: Score | None = None
    warnings: tuple[str, ...] = ()
    #: Why the equipment did not allow it, or why it failed, when it was last due.
    lacking: str = ""
    failure: str = ""
    #: The profile that was made from it.
    set_up: str = ""


class Saved(Schema):
    """One pilot's screening."""

    version: int = Field(_VERSION, le=_VERSION)
    answers: Answers = Answers()
    attempts: dict[str, Attempt] = {}
    #: How many scores were thrown away for another try. Each was one more chance to be lucky.
    repeats: int = Field(0, ge=0)
    simulated: bool = False
    #: The way that the pilot was last set up with.
    chosen: str = ""

    def attempt(self, way: str) -> Attempt:
        """The way's attempt, which is empty if it has not begun."""
        return self.attempts.get(way, Attempt())


def folder_of(profile: Profile) -> Path:
    """Where it is kept. What was answered and found for the simulated pilot is never a person's."""
    return profile.folder / ("screening-simulated" if has_stand_in(profile) else "screening")


def model_path(profile: Profile, way: str) -> Path:
    """Where a way's model waits. There it displaces none of the pilot's own."""
    return folder_of(profile) / f"{way}{SUFFIX}"


def recordings_of(profile: Profile, attempt: Attempt) -> list[Path]:
    """The paths of an attempt's recordings."""
    return [profile.folder / "recordings" / Path(name).name for name in attempt.recordings]


def load(profile: Profile) -> Saved:
    """The screening so far. Raises UserError if its file is damaged."""
    path = folder_of(profile) / _FILE
    try:
        return Saved.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return Saved(simulated=has_stand_in(profile))
    except ValidationError:
        raise UserError(
            f"{path} is damaged, or was written by a newer bcihub.",
            "Start the screening afresh, with --afresh. Its recordings are kept.",
        ) from None


def update(profile: Profile, **changes: object) -> None:
    """Save these fields of the screening."""
    saved = load(profile).model_copy(update=changes)
    write_atomic(folder_of(profile) / _FILE, saved.model_dump_json(indent=2).encode())


def update_attempt(profile: Profile, way: str, **changes: object) -> None:
    """Save these fields of one way's attempt."""
    saved = load(profile)
    update(profile, attempts=saved.attempts | {way: saved.attempt(way).model_copy(update=changes)})


def start_afresh(profile: Profile) -> None:
    """Put the answers and results aside under a dated name. Recordings and set-ups stay."""
    if (path := folder_of(profile) / _FILE).exists():
        move(path, path.with_name(dated_name(_FILE)))
