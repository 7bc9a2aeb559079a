"""What a plugin's failure means outside a live run."""

from bcihub.api import UserError


def raise_fault(fault: str | None) -> None:
    """Raise UserError for the fault of a step, if it has one. Scores must not hide it."""
    if fault:
        raise UserError(f"{fault.rstrip('.')}.", "Tell its author.")
