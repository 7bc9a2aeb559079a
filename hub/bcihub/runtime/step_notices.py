"""What people are told of the engine's steps."""

from collections.abc import Callable

from bcihub.engine.engine import Step
from bcihub.safety.receipts import GoodNews


class StepNotices:
    """Follows the steps, and words each fault, failed electrode and overlong hold as a notice.

    `report` takes a notice, and whether to give it even if it is a repeat.
    """

    def __init__(self, report: Callable[[str, bool], None]) -> None:
        self._report = report
        self._had_fault = False
        self._missing: tuple[str, ...] = ()

    def start_run(self) -> None:
        """Begin with every electrode in use, as a new engine does."""
        self._missing = ()

    def see(self, step: Step) -> None:
        """Take the next step."""
        # A decoder that keeps failing may word it differently at every step.
        if step.fault and not self._had_fault:
            self._report(step.fault, False)
        self._had_fault = step.fault is not None
        if step.missing != self._missing and not step.halted:
            self._report(self._of_electrodes(step), True)
            self._missing = step.missing
        if step.bridged:
            self._report("Some samples were lost. Short gaps are bridged.", False)
        if step.held_too_long:
            text = "A hold reached its longest time, and was released. Rest, then hold again."
            self._report(text, False)

    def _of_electrodes(self, step: Step) -> str:
        """Says which electrodes are in use again, and which ones control is doing without."""
        back = [name for name in self._missing if name not in step.missing]
        sentences = [f"Electrode {name} is good again, and back in use." for name in back]
        if not step.missing:
            return GoodNews(" ".join(sentences))
        sentences.append(f"Carrying on without {', '.join(step.missing)}: check the contact.")
        if step.devices_barred:
            sentences.append("Devices stay safe meanwhile, as 'signal: carry_on:' is not set.")
        return " ".join(sentences)
