"""Says why a further input cannot work beside the ones before it."""

from collections.abc import Sequence

from bcihub.api import UserError
from bcihub.profile.profile import Profile


def check_beside(new: Profile, earlier: Sequence[Profile]) -> None:
    """Raise UserError, with the reason, if the input `new` cannot join the `earlier` ones."""
    if not new.design.intents:
        raise UserError(
            f"'{new.paradigm.name}' has no intents, and only the main paradigm can select "
            "among a game's own choices.",
            "List its 'intents'.",
        )
    for other in earlier:
        _check_pair(new, other)


def _check_pair(new: Profile, other: Profile) -> None:
    ours, theirs = new.design, other.design
    both = f"'{new.paradigm.name}' and '{other.paradigm.name}'"
    for name in ours.intents:
        # An idle intent is never mapped, so two inputs may rest under the same name.
        if name in theirs.intents and not name == ours.idle == theirs.idle:
            raise UserError(f"{both} both have the intent '{name}'.", "Rename one of them.")
    alike = ours.family == theirs.family or (ours.locked and theirs.locked)
    # Outcomes are judged between two selections, when no stimulus comes.
    if alike and ours.judges_outcomes == theirs.judges_outcomes:
        raise UserError(
            f"{both} listen for the same kind of signal, so each would fire on the other's.",
            "Keep one, and list all of the intents under it.",
        )
    if new.flickers and other.flickers:
        raise UserError(
            f"{both} both flicker or flash, and each would disturb the response to the other.",
            "Keep one of them.",
        )
    if ours.step_s != theirs.step_s:
        raise UserError(
            f"{both} decide at different rates, every {ours.step_s:g} and {theirs.step_s:g} s.",
            "Give them the same 'step_s'.",
        )
