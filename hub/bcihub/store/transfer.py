"""Copies, exports, imports and deletes pilots."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from bcihub.api import UserError
from bcihub.api.files import dated_name, move, remove, write_atomic
from bcihub.profile import ConfiguredPlugin, Profile
from bcihub.profile.profile import own_path
from bcihub.store import editing, pilots
from bcihub.store.profiles import parse_profile
from bcihub.store.recordings import IMPORTED
from bcihub.store.settings import home, scratch_folder

MAX_ARCHIVE_BYTES = 16 * 2**30
MAX_MEMBERS = 20_000
# Recordings shrink by a few times at most, so an archive that swells more holds something else.
_MAX_SWELLING = 100
_SMALL_BYTES = 64 * 2**20

# With the pictures of boards.
_SETTINGS = (".yaml", ".yml", ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp")
_MODELS = (".bcimodel",)
_RECORDS = (".xdf", ".json", ".txt")
# A file's or folder's name that could lead out of the pilot's folder, or that Windows refuses.
_UNSAFE_PART = re.compile(
    r"|.*[. ]"  # empty, or ending in a dot or a space, as ".." does
    r"|.*[\\:<>\"|?*\x00-\x1f].*"  # a forbidden character
    r"|(con|prn|aux|nul|com\d|lpt\d)(\..*)?"  # a device's name
    r"|.{200,}",
    re.IGNORECASE | re.DOTALL,
)


def is_safe_name(name: str) -> bool:
    """Whether a stranger's name for a file stays within its folder, on every system."""
    return "/" not in name and not _UNSAFE_PART.fullmatch(name)


def copy_pilot(path: Path, name: str) -> Path:
    """Store a new pilot with the settings of the one at `path`, and return the new profile's path.

    Models and recordings belong to one brain, so they are not copied. Raises UserError if the name
    is unfit or taken.
    """
    with _staging() as folder:
        for file, inside in _files(path, _SETTINGS):
            write_atomic(folder / inside, file.read_bytes())
        for marker in path.parent.glob(f"*{pilots.UNCONFIRMED}"):
            (folder / marker.name).touch()
        return _move_in(folder, name)


def delete_pilot(path: Path) -> Path:
    """Move a stored pilot's folder aside, from where it can be moved back. Returns where to."""
    deleted = home() / "deleted"
    deleted.mkdir(exist_ok=True)
    return move(path.parent, deleted / dated_name(path.parent.name))


def export_pilot(path: Path, out: BinaryIO, recordings: bool) -> list[str]:
    """Zip a stored pilot's settings and models. Returns the names of what went in.

    With `recordings`, those go in too, with the results and the coach's notes.
    """
    suffixes = _SETTINGS + _MODELS + (_RECORDS if recordings else ())
    with zipfile.ZipFile(
        out, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for file, inside in _files(path, suffixes):
            archive.write(file, str(inside))
        return archive.namelist()


def import_pilot(file: Path, name: str | None = None) -> Path:
    """Store an exported pilot, or a bare profile, and return the new profile's path.

    Each set-up is unconfirmed until `confirm`. Raises UserError, and stores nothing, if the
    archive or its profile is faulty or the name is taken.
    """
    with _staging() as folder:
        path = folder / pilots.PROFILE
        if zipfile.is_zipfile(file):
            _unpack(file, folder)
        else:
            path.write_bytes(editing.current_text(file).encode())
        try:
            own_name = parse_profile(path).pilot
        except UserError as error:
            raise UserError(error.cause.replace(str(path), str(file)), error.remedy) from None
        for each in pilots.setup_paths(folder):
            own_path(folder, each, pilots.UNCONFIRMED).touch()
        return _move_in(folder, name or own_name)


def is_confirmed(profile: Profile) -> bool:
    """False for an imported set-up whose devices nobody has looked over yet."""
    return not own_path(profile.folder, profile.path, pilots.UNCONFIRMED).exists()


def confirm(profile: Profile) -> None:
    """Let an imported set-up run, once someone has looked over `devices`."""
    remove(own_path(profile.folder, profile.path, pilots.UNCONFIRMED))


def devices(profile: Profile) -> list[dict[str, Any]]:
    """Whatever in a profile can reach a device or the network, and what would be sent to it."""
    plugins: list[tuple[str, str, ConfiguredPlugin[Any] | None]] = [
        ("driver", "", profile.driver),
        *(("stimulator", "", each.stimulator) for each in profile.every_input),
        *(("actuator", name, each) for name, each in profile.actuators.items()),
        *(("game", "", each) for each in profile.games.values() if each.options.model_fields_set),
    ]
    sent = {(each.target, each.action) for each in profile.routes}
    if alert := profile.settings.alarm.send:
        sent.add((alert.actuator, alert.action))
    return [
        {
            "kind": kind,
            "use": plugin.name,
            "options": plugin.options.model_dump(mode="json", exclude_unset=kind == "game"),
            "actions": sorted(action for to, action in sent if to == target),
        }
        for kind, target, plugin in plugins
        if plugin
    ]


def _is_transferred(inside: PurePosixPath, suffixes: tuple[str, ...]) -> bool:
    """True if a file at this place in a pilot's folder is copied, exported or imported."""
    # An undo to a stranger's earlier version would bring in devices that nobody has confirmed.
    top = inside.parts[0].lower()
    if top.startswith("profile-versions") or ".setup-versions" in top:
        return False
    # Another program's recording may have any ending.
    if top == IMPORTED and len(inside.parts) > 1:
        return set(_RECORDS) <= set(suffixes)
    return inside.suffix.lower() in suffixes


def _files(path: Path, suffixes: tuple[str, ...]) -> Iterator[tuple[Path, PurePosixPath]]:
    for file in sorted(path.parent.rglob("*")):
        inside = PurePosixPath(file.relative_to(path.parent).as_posix())
        if file.is_file() and _is_transferred(inside, suffixes):
            yield file, inside


@contextmanager
def _staging() -> Iterator[Path]:
    """A temporary folder to put a pilot together in, so that a failure leaves no half of one."""
    with scratch_folder() as outer:
        folder = outer / "pilot"
        folder.mkdir()
        yield folder


def _move_in(folder: Path, name: str) -> Path:
    """Make a staged folder the pilot called `name`, and return the profile's path."""
    target = pilots.new_profile_path(name)
    if target.parent.exists():
        raise UserError(f"There are files of a pilot called '{name}'.", "Choose another name.")
    for staged in pilots.setup_paths(folder):
        text = editing.edited(staged, editing.current_text(staged), {("pilot",): name.strip()})
        write_atomic(staged, text.encode())
    target.parent.parent.mkdir(exist_ok=True)
    move(folder, target.parent)
    return pilots.profile_in_use(target.parent)


def _unpack(file: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(file) as archive:
            for member in _checked_members(archive, file):
                target = folder / member.filename
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, target.open("xb") as sink:
                    shutil.copyfileobj(source, sink)
    except (
        zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError
    ) as error:  # fmt: skip
        raise UserError(f"{file} cannot be unpacked ({error}).", "Export it again.") from None


def _checked_members(archive: zipfile.ZipFile, file: Path) -> list[zipfile.ZipInfo]:
    """The files to unpack. Raises UserError if the archive is too large or has unsafe names."""
    members = [each for each in archive.infolist() if not each.is_dir()]
    most_bytes = min(MAX_ARCHIVE_BYTES, _SMALL_BYTES + _MAX_SWELLING * file.stat().st_size)
    if len(members) > MAX_MEMBERS or sum(each.file_size for each in members) > most_bytes:
        raise UserError(
            f"{file} is past the limits of {MAX_MEMBERS} files and {most_bytes // 2**20} MB "
            "unpacked.",
            "Check where it came from.",
        )
    for each in members:
        parts = each.filename.split("/")
        known = each.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if not known or len(parts) > 8 or not all(map(is_safe_name, parts)):
            raise UserError(
                f"{file} holds {each.filename[:80]!r}, which has no place in a pilot's folder.",
                "Check where it came from.",
            )
    if pilots.PROFILE not in archive.namelist():
        raise UserError(f"{file} holds no {pilots.PROFILE}.", "Choose a pilot exported by bcihub.")
    wanted = _SETTINGS + _MODELS + _RECORDS
    return [each for each in members if _is_transferred(PurePosixPath(each.filename), wanted)]
