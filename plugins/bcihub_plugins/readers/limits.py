"""Refuses a header that promises the impossible, before memory is set aside for it."""

from pathlib import Path

from bcihub.api import UserError

# Of any kind. The hub has its own, lower limit for those that are EEG.
MAX_COLUMNS = 2048


def check_columns(count: int) -> None:
    if not 0 < count <= MAX_COLUMNS:
        raise UserError(
            f"It has {count} channels or columns, and the limit is {MAX_COLUMNS}.",
            "Check that it is raw EEG. In a table, each row must be one sample.",
        )


def check_values(path: Path, count: int) -> None:
    """`count` values cannot be stored in fewer bytes."""
    if count > path.stat().st_size:
        raise UserError(
            f"Its header promises {count} values, but it has only {path.stat().st_size} bytes.",
            "Check that it was copied whole.",
        )
