"""Editing a profile. The page holds the draft as text, and nothing is saved until it asks."""

import contextlib
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import Field, StrictInt

from bcihub.api import Document, UserError
from bcihub.api.document import MAX_BYTES, DocumentError
from bcihub.coach.body import Body, Scalar, Seen
from bcihub.coach.consequences import edited_with_consequences
from bcihub.coach.facts import imported_events
from bcihub.coach.form import form_of
from bcihub.coach.input_form import Automatic
from bcihub.coach.routes.common import ProfilePath
from bcihub.profile.photosensitive import FlickerRefused
from bcihub.session.games import mapping_warnings
from bcihub.store import editing
from bcihub.store.profiles import parse_profile
from bcihub.store.settings import discover

router = APIRouter(prefix="/api/pilots/{pilot}/profile")

Text = Annotated[str, Field(max_length=MAX_BYTES)]


class Change(Body):
    """One value to set in a draft."""

    place: tuple[Annotated[StrictInt, Field(ge=0)] | str, ...] = Field(min_length=1, max_length=8)
    #: None removes what is there.
    value: Scalar | list[Scalar] | dict[str, Scalar] | None = None
    #: The value as YAML, for one with parts of its own.
    yaml: Text | None = None


class Draft(Body):
    """An unsaved text, with changes to make to it."""

    text: Text
    changes: list[Change] = Field([], max_length=64)
    #: Whether to make what follows from each too, such as taking a removed intent's mapping along.
    consequences: bool = False


class Save(Seen):
    """A text to save in place of the one that the page showed."""

    text: Text


@router.get("")
def read(path: ProfilePath) -> dict[str, Any]:
    """The saved profile, as text and as a form."""
    return _view(path, editing.current_text(path))


@router.post("/draft")
def change_draft(path: ProfilePath, draft: Draft) -> dict[str, Any]:
    """A draft with its changes made. Nothing is saved."""
    values = {each.place: _value(each) for each in draft.changes}
    text = draft.text
    if draft.consequences:
        for place, value in values.items():
            text = edited_with_consequences(path, text, place, value, discover())
    elif values:
        text = editing.edited(path, text, values)
    return _view(path, text)


@router.put("")
def save(path: ProfilePath, saved: Save) -> dict[str, Any]:
    """Save a valid text."""
    editing.save_text(path, saved.text, saved.based_on)
    return read(path)


@router.post("/undo")
def undo(path: ProfilePath, seen: Seen) -> dict[str, Any]:
    """Go back one save."""
    editing.undo(path, seen.based_on)
    return read(path)


def _value(change: Change) -> Any:
    if change.yaml is None:
        return change.value
    if change.yaml.strip() == "null":
        return editing.NULL
    return Document(Path("This field"), change.yaml).data


def _view(path: Path, text: str) -> dict[str, Any]:
    """The text, its form unless it is not even YAML, and its first mistake."""
    registry, sections, mistake, caution = discover(), None, None, None
    automatic, warnings = None, []
    try:
        profile = parse_profile(path, text, registry)
        automatic, warnings = Automatic.of(profile), mapping_warnings(profile)
    except FlickerRefused as error:
        caution = f"Nothing with flicker can run now. {error.remedy}"
    except UserError as error:
        mistake = {
            "cause": error.cause.removeprefix(f"{path}, "),
            "remedy": error.remedy,
            "place": error.place if isinstance(error, DocumentError) else (),
        }
    with contextlib.suppress(UserError):
        sections = form_of(Document(path, text), registry, automatic, imported_events(path.parent))
    can_undo = bool(editing.earlier_versions(path))
    return {
        "text": text,
        "sections": sections,
        "error": mistake,
        "caution": caution,
        "warnings": warnings,
        "can_undo": can_undo,
    }
