"""The error that a person can put right, and help with wording it."""

import difflib
from collections.abc import Iterable


class UserError(Exception):
    """A mistake in a file, an option or the set-up. Shown without a traceback; exits 2.

    `cause` says what was found, and `remedy` what to do about it.
    """

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}".strip()


def suggest(word: str, valid: Iterable[str]) -> str:
    """A remedy for a misspelt `word`: the nearest valid one, or else the list."""
    words = list(valid)
    lowered = {each.lower(): each for each in words}
    nearest = difflib.get_close_matches(word[:100].lower(), lowered, n=1)
    if nearest:
        return f"Did you mean '{lowered[nearest[0]]}'?"
    if not words:
        return "There is nothing to choose from here."
    return f"Choose from: {', '.join(words[:24])}{', ...' if len(words) > 24 else ''}."


def in_words(error: BaseException) -> str:
    """What a plugin raised, as a line for the user."""
    return str(error) if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
