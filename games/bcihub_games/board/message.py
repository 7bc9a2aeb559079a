"""The typed text, kept on disk after every change."""

import re
from dataclasses import dataclass
from pathlib import Path

from bcihub.api import UserError, read_text
from bcihub_games.board.layout import Cell
from bcihub_games.board.saving import save_text
from bcihub_games.board.words.spelling import unfinished

#: The marks that close up to the word before them.
MARKS = tuple(".,?!:;،؟।")


@dataclass(frozen=True)
class Draft:
    """A text, with what the next edit needs to know of the last."""

    text: str = ""
    #: What `delete` goes back to, just after an offered word was taken.
    before_word: str | None = None
    #: True if the text ends in a space that the board added by itself.
    spaced: bool = False
    #: What `clear` last removed.
    cleared: str = ""

    def after(self, cell: Cell) -> "Draft":
        """The draft once `cell` is selected."""
        text, cleared = self.text, self.cleared
        if cell.do == "word" and cell.label:
            whole = text.removesuffix(unfinished(text)) + cell.label
            return Draft(whole + " ", text, True, cleared)
        if self.spaced and cell.typed in MARKS:
            return Draft(text[:-1] + cell.typed + " ", text, True, cleared)
        if self.spaced and cell.typed == " ":
            return self
        text += cell.typed
        if cell.do == "clear" and text:
            text, cleared = "", text
        elif cell.do == "delete" and self.before_word is not None:
            text = self.before_word
        elif cell.do == "delete":
            # One false selection must not cost a whole message: delete takes back a clear.
            text, cleared = (text[:-1], cleared) if text else (cleared, "")
        elif cell.do == "delete_word":
            text = re.sub(r"\S+$", "", text.rstrip())
        return self if text == self.text else Draft(text, cleared=cleared)


class Message:
    """The typed text, which outlives a crash if it has a `path`.

    A file that cannot be read or written raises nothing: `problem` then says why it is not saved.
    """

    def __init__(self, path: Path | None) -> None:
        self.draft = Draft()
        self.problem = ""
        self._path = path
        try:
            if path and path.exists():
                self.draft = Draft(read_text(path, code_page="utf-8"))
        except (OSError, UserError):
            # Saving now would overwrite what could not be read.
            self._path, self.problem = None, f"Not saved: cannot read {path}"

    @property
    def text(self) -> str:
        return self.draft.text

    def edit(self, cell: Cell) -> None:
        """Make the change that `cell` stands for, if any."""
        self.go_on_from(self.draft.after(cell))

    def go_on_from(self, draft: Draft) -> None:
        """Take another draft, and save its text."""
        before, self.draft = self.text, draft
        if self._path and self.text != before:
            self.problem = save_text(self._path, self.text)
