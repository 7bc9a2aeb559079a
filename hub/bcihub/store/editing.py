"""Changes a profile's file without losing its comments, its past, or someone else's edit."""

import contextlib
import difflib
import io
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from bcihub.api import Document, UserError, plain_name
from bcihub.api.document import document_text
from bcihub.api.files import dated_name, remove, write_atomic
from bcihub.profile.loading import Place
from bcihub.profile.photosensitive import FlickerRefused
from bcihub.profile.schema import VERSION
from bcihub.store.profiles import parse_profile

#: Set this to write `null`, since None removes a key.
NULL = object()
_saving = threading.Lock()


class ChangedMeanwhile(UserError):
    """The file is no longer the text that an edit was based on."""


def current_text(path: Path) -> str:
    """What the profile's file holds now."""
    return document_text(path)


def save_text(path: Path, text: str, based_on: str) -> None:
    """Replace the profile with `text`, if that is valid and the file still holds `based_on`.

    A refusal of flicker is always saved, although nothing can run until the stimuli are changed.
    """
    with contextlib.suppress(FlickerRefused):
        parse_profile(path, text)
    with _saving:
        _refuse_if_changed(path, based_on)
        if text != based_on:
            _replace(path, text, keep_as="earlier")


def set_values(path: Path, values: Mapping[Place, Any], based_on: str) -> None:
    """Save the profile with the value at each place changed, in order. None removes one."""
    save_text(path, edited(path, based_on, values), based_on)


def earlier_versions(path: Path) -> list[Path]:
    """What the profile was before each save, oldest first."""
    return sorted(versions_folder(path).glob("*_earlier.yaml"))


def undo(path: Path, based_on: str) -> None:
    """Go back to the text before the last save. The text that this replaces is kept too."""
    with _saving:
        _refuse_if_changed(path, based_on)
        versions = earlier_versions(path)
        if not versions:
            raise UserError("There is no earlier version of this profile.")
        _replace(path, current_text(versions[-1]), keep_as="undone")
        remove(versions[-1])


def edited(path: Path, text: str, values: Mapping[Place, Any]) -> str:
    """`text` with the values changed. The result is neither checked nor saved."""
    data = Document(path, text).data
    if values.keys() - {("pilot",)} and isinstance(data, dict) and data.get("version") == 1:
        # The change may use keys that version 1 lacks, and an older bcihub then says to upgrade.
        values = {("version",): VERSION, **values}
    lines = text.expandtabs(4).splitlines(keepends=True)
    # ruamel ties a comment on a line of its own to the value above, and would drop or
    # misplace it with that value. So those lines are taken out, and put back afterwards.
    bare = "".join(line for line in lines if not _is_comment(line))
    try:
        tree = _yaml().load(bare)
        faithful = Document(path, _dump(tree)).data == data
    except (YAMLError, UserError, ValueError):
        faithful = False
    if not faithful:
        # Our reader forgives what ruamel does not, such as a decimal comma within braces.
        tree = data
    for place, value in values.items():
        try:
            _set(tree, place, value)
        except (LookupError, TypeError, AttributeError):
            name = ".".join(map(str, place))
            raise UserError(f"The profile has no place for '{name}'.", "Edit its text.") from None
    return _with_comments(lines, _dump(tree).splitlines(keepends=True))


def versions_folder(path: Path) -> Path:
    """Where a profile's earlier texts are kept."""
    return path.with_name(f"{path.stem}-versions")


def _refuse_if_changed(path: Path, based_on: str) -> None:
    if current_text(path) != based_on:
        raise ChangedMeanwhile(
            "The profile was changed elsewhere in the meantime, so nothing was saved.",
            "Load it again, then make your change.",
        )


def _replace(path: Path, text: str, keep_as: str) -> None:
    write_atomic(versions_folder(path) / dated_name(f"{keep_as}.yaml"), path.read_bytes())
    write_atomic(path.resolve(), text.encode())


def _yaml() -> YAML:
    yaml = YAML()
    yaml.preserve_quotes = True
    yaml.width = 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def _dump(tree: Any) -> str:
    text = io.StringIO()
    _yaml().dump(tree, text)
    return text.getvalue()


def _set(holder: Any, place: Place, value: Any) -> None:
    key = _key_in(holder, place[0])
    present = key < len(holder) if isinstance(holder, list) else key in holder
    if not present and value is None:
        return
    if len(place) > 1:
        inner = _opened(holder[key] if present else None, place[1])
        _set(inner, place[1:], value)
        value = inner
    elif isinstance(value, list) and not any(isinstance(each, dict) for each in value):
        value = _on_one_line(CommentedSeq(value))
    elif isinstance(value, dict) and "use" in value:
        value = _on_one_line(CommentedMap(value))
    if value is None:
        del holder[key]
    elif value is NULL:
        holder[key] = None
    elif isinstance(holder, list) and key == len(holder):
        holder.append(value)
    else:
        holder[key] = value


def _key_in(holder: Any, wanted: str | int) -> Any:
    """The key as the file spells it: `Right Hand` for `right_hand`, or 769 for "769"."""
    if isinstance(holder, list) or wanted in holder:
        return wanted
    return next((key for key in holder if plain_name(str(key)) == plain_name(str(wanted))), wanted)


def _opened(value: Any, inner_key: str | int) -> Any:
    """`value` as something in which `inner_key` can be set."""
    if value is None:
        return [] if isinstance(inner_key, int) else {}
    if isinstance(value, str):
        return _on_one_line(CommentedMap(use=value))
    if isinstance(value, CommentedMap | CommentedSeq) and value.anchor.value:
        # An alias elsewhere shares it, and must not change along with it.
        return dict(value) if isinstance(value, dict) else list(value)
    return value


def _on_one_line(collection: Any) -> Any:
    collection.fa.set_flow_style()
    return collection


def _is_comment(line: str) -> bool:
    return line.strip()[:1] in ("", "#")


def _with_comments(old: list[str], new: list[str]) -> str:
    """`new`, with each comment line of `old` above the line that it stood above."""
    settings: list[str] = []
    above = [""]
    for line in old:
        if _is_comment(line):
            above[-1] += line
        else:
            settings.append(line.strip())
            above.append("")
    matcher = difflib.SequenceMatcher(None, settings, [line.strip() for line in new])
    result = []
    for _, old_from, old_to, new_from, new_to in matcher.get_opcodes():
        comments, lines = above[old_from:old_to], new[new_from:new_to]
        for i in range(max(len(comments), len(lines))):
            result += comments[i : i + 1] + lines[i : i + 1]
    return "".join([*result, above[-1]])
