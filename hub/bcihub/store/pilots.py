"""Each pilot's folder: their profile, models and recordings."""

import contextlib
import hashlib
import json
import re
import unicodedata
from pathlib import Path

from bcihub.api import Document, Schema, UserError, suggest
from bcihub.api.files import write_atomic
from bcihub.profile.profile import SETUP_SUFFIX
from bcihub.store.settings import home

PROFILE = "profile.yaml"
#: Names a pilot's set-ups, and says which is in use. A pilot with only one needs none.
INDEX = "setups.yaml"
DEFAULT_STARTER = "race"
DEMO_PILOT = "bcihub demo"
#: Lies in the folder of an imported pilot until someone has looked over their devices.
UNCONFIRMED = "devices-unconfirmed"

_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


class Index(Schema):
    """What a pilot's index holds. Set-ups go by the names of their files."""

    in_use: str = PROFILE
    names: dict[str, str] = {}


def safe_name(name: str) -> str:
    """A name as that of a file, on any system."""
    tidy = re.sub(r"\s+", "-", unicodedata.normalize("NFC", name).strip().lower())
    safe = re.sub(r"[^\w-]", "", tidy)[:48]
    if safe != tidy or not safe or _RESERVED_ON_WINDOWS.fullmatch(safe):
        # Names that differ only in what was left out must not share a folder.
        safe += "-" + hashlib.sha256(tidy.encode(errors="replace")).hexdigest()[:8]
    return safe


def folder_for(name: str) -> Path:
    """The folder of the pilot called `name`. No name can lead outside the data folder."""
    return home() / "pilots" / safe_name(name)


def setup_paths(folder: Path) -> list[Path]:
    """The profile of each set-up in a pilot's folder, with the first one first."""
    return [folder / PROFILE, *sorted(folder.glob(f"*{SETUP_SUFFIX}"))]


def read_index(folder: Path) -> Index:
    """A pilot's index, or an empty one if it is missing or damaged."""
    with contextlib.suppress(UserError):
        if (folder / INDEX).is_file():
            return Document(folder / INDEX).check(Index)
    return Index()


def profile_in_use(folder: Path) -> Path:
    """The profile of the set-up that a pilot's name stands for."""
    wanted = read_index(folder).in_use
    return next((path for path in setup_paths(folder) if path.name == wanted), folder / PROFILE)


def folder_of(profile: Path, name: str) -> Path:
    """The folder for the models and recordings of the profile at a path, whose pilot is `name`.

    A stored profile keeps to its own folder; any other stores under its pilot's name.
    """
    folder = profile.resolve().parent
    return folder if folder.parent == (home() / "pilots").resolve() else folder_for(name)


def stored_profiles() -> dict[str, Path]:
    """The path of each stored pilot's profile in use, by their name."""
    found = {}
    for path in sorted((home() / "pilots").glob(f"*/{PROFILE}")):
        try:
            name = str(Document(path).data["pilot"])
        except (UserError, KeyError, TypeError):
            name = path.parent.name
        # A folder that was renamed, or whose pilot was, can be reached only by its own name.
        folder = path.parent
        found[name if folder_for(name) == folder else folder.name] = profile_in_use(folder)
    return found


def profile_path(name: str) -> Path:
    """The profile that a command's PROFILE argument means: a file, or else a pilot's name.

    Raises UserError if it is neither.
    """
    for path in (Path(name[:4096]), profile_in_use(folder_for(name))):
        if len(path.name) < 200 and path.is_file():
            return path
    if name.lower().endswith((".yaml", ".yml")) or Path(name).name != name:
        raise UserError(f"There is no profile {name}.", "Check the file's name and folder.")
    known = stored_profiles()
    raise UserError(
        f"There is no pilot or profile called '{name}'.",
        suggest(name, known) if known else f'Make one with: bcihub profile new "{name}"',
    )


def starters() -> dict[str, Path]:
    """The starter profiles, by name."""
    packaged = Path(__file__).parents[1] / "starters"
    # An editable install runs from the checkout, where they have a folder of their own.
    folder = packaged if packaged.is_dir() else Path(__file__).parents[3] / "profiles"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def starter_path(name: str) -> Path:
    """The file of the starter profile called `name`. Raises UserError if there is none."""
    found = starters()
    if name not in found:
        raise UserError(f"There is no starter called '{name}'.", suggest(name, found))
    return found[name]


def starter_text(name: str) -> str:
    """The text of the starter profile called `name`. Raises UserError if there is none."""
    return starter_path(name).read_text("utf-8")


def about_starter(name: str) -> str:
    """What a starter is for, from the comment on its first line."""
    return starter_text(name).partition("\n")[0].removeprefix("# ")


def new_profile_path(name: str) -> Path:
    """Where a new pilot's profile goes. Raises UserError if the name is unfit or taken."""
    if not name.strip() or len(name) > 80 or not name.isprintable() or re.search(r"[/\\]", name):
        raise UserError(
            f"{name[:80]!r} cannot be a pilot's name.", "Use 1 to 80 characters, and no slashes."
        )
    path = folder_for(name) / PROFILE
    if path.exists():
        raise UserError(f"There is a pilot called '{name}' already.", "Choose another name.")
    return path


def create(name: str, starter: str = DEFAULT_STARTER) -> Path:
    """Store a new pilot's profile as a copy of a starter, and return its path.

    Raises UserError if the name is unfit or taken, or if there is no such starter.
    """
    path = new_profile_path(name)
    line = f"pilot: {json.dumps(name.strip(), ensure_ascii=False)}"
    text = re.sub(r"(?m)^pilot:.*$", lambda _: line, starter_text(starter))
    write_atomic(path, text.encode())
    return path
