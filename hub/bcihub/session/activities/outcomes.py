"""Joins a game that can undo to an input that judges each selection."""

from bcihub.api import Command, Game, Outcome
from bcihub.session.session import Session


class Outcomes:
    """Has each new outcome of a game judged, and lets a verdict undo only that very outcome.

    One that came together with a device's command is never judged: the game cannot take back what
    the device did, and must not pretend to.
    """

    def __init__(self, session: Session, game: Game) -> None:
        self._session, self._game = session, game
        designs = (each.design for each in session.profile.every_input)
        self._verdicts = [name for each in designs if each.judges_outcomes for name in each.intents]
        self._newest: Outcome | None = None
        self._judged: Outcome | None = None
        self._device_was_worked = False

    def note_device(self) -> None:
        """Take note that a device has been given a command in this frame."""
        self._device_was_worked = True

    def allows(self, command: Command) -> bool:
        """False for a verdict on an outcome that is no longer the one to be undone."""
        return command.intent not in self._verdicts or (
            self._judged is not None and self._judged == self._game.undoable()
        )

    def follow(self) -> None:
        """Call it once a frame, after the commands and before the game is drawn."""
        outcome = self._game.undoable() if self._verdicts else None
        if outcome != self._newest:
            self._newest = outcome
            self._judged = None if self._device_was_worked else outcome
            if self._judged:
                self._session.show_outcome(self._judged.is_wrong)
        self._device_was_worked = False
