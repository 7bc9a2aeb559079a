"""The communication board as a game plugin."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, field_validator

from bcihub.api import (
    Action,
    Call,
    Choice,
    Command,
    FilePath,
    Game,
    Outcome,
    Result,
    Say,
    Send,
    Setup,
    UserError,
)
from bcihub_games.board.geometry import NARROW, WIDE
from bcihub_games.board.layout import MAX_COLUMNS, STANDARD, Layout, cells_of
from bcihub_games.board.message import Message
from bcihub_games.board.offers import OfferedWords
from bcihub_games.board.speaking import highlight, is_english, spoken
from bcihub_games.board.talk import Talk
from bcihub_games.board.task import CopyTask
from bcihub_games.board.words import english
from bcihub_games.board.words.learned import FILE_NAME, Learned
from bcihub_games.board.words.lists import read_words
from bcihub_games.board.words.predictor import Predictor
from bcihub_games.pointer import Pointer, PointerOptions, Scanner, Spot, Stepper, pointer_for

if TYPE_CHECKING:
    import pygame

    from bcihub_games.board.view import View

ACTIONS = (
    Action("select", "Select", "once", "#4ade80", "circle", "return"),
    Action("next", "Next", "tap", "#5cc8ff", "right", "right"),
    Action("call", "Call carer", "once", "#ff7a7a", "cross", "c"),
    Action("undo", "Undo", "tap", "#c79bff", "left"),
)
_GREETING = "Hello"


class Board(Game):
    """Spell, speak, call the carer and work devices from linked grids."""

    documents = {"board": STANDARD}

    class Options(PointerOptions):
        board: FilePath | None = Field(
            None,
            description="Give the path of your own board, starting from the profile's folder. "
            "Leave it empty for the standard board.",
        )
        task: str = Field(
            "",
            max_length=100,
            description="Give a text of up to 100 characters for the pilot to copy, to get a "
            "score. Leave it empty for free use.",
        )
        words: Literal["english"] | FilePath | None = Field(
            None,
            description="To offer whole words as the pilot spells, write english, or give the "
            "path of a word list or a plain text in any language. Leave it empty to offer none.",
        )
        word_cells: int = Field(
            6, ge=1, le=MAX_COLUMNS, description="This many words are offered at a time."
        )
        learn_words: bool = Field(
            True, description="Remember the pilot's own words on this computer, and offer them."
        )
        language: str = Field(
            "",
            description="Give the voice's language as a short tag, such as de or pt-BR. Leave it "
            "empty for the computer's usual voice.",
        )
        call_words: str = Field(
            "",
            max_length=200,
            description="A call for the carer says these words. If this is empty, it says that "
            "the pilot needs help, in English.",
        )
        call_s: float = Field(
            120, ge=5, le=3600, description="A call for the carer goes on for this many seconds."
        )

        @field_validator("language")
        @classmethod
        def _is_a_tag(cls, language: str) -> str:
            if not re.fullmatch(r"([A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*)?", language):
                raise ValueError("give the language's short tag, such as de, fr or pt-BR")
            return language.replace("_", "-")

        @field_validator("words", mode="before")
        @classmethod
        def _english_in_any_case(cls, words: Any) -> Any:
            return "english" if str(words).lower() == "english" else words

    options: Options
    talk: Talk
    pointer: Pointer | None = None
    _choices: Sequence[Choice] = ()
    _view: "View | None" = None

    def actions(self) -> Sequence[Action]:
        return ACTIONS

    def check(self) -> None:
        layout = Layout(self.options.board or STANDARD)
        if text := self.options.task.strip():
            CopyTask(text, layout)
        if isinstance(self.options.words, Path):
            read_words(self.options.words)

    def start(self, setup: Setup) -> None:
        options = self.options
        layout = Layout(options.board or STANDARD)
        layout.check_actuators(setup.actuators)
        if not setup.direct and setup.controls and "select" not in setup.controls:
            remedy = "Under mapping.board, map an intent to select."
            raise UserError("The pilot has no way to select a cell of the board.", remedy)
        if options.words:
            layout.add_word_cells(options.word_cells)
        text = options.task.strip()
        # At home a simulated pilot says a phrase, and then leaves as a person would.
        self._greets = setup.simulated and setup.at_home and not text
        if setup.simulated and not (text or self._greets):
            text = "HELLO" if setup.direct else "HI"
        task = CopyTask(text, layout) if text else None
        folder = None if task or setup.simulated else setup.folder
        message = Message(folder / "text.txt" if folder else None)
        calling = Call if setup.hub_rings else Say
        call = calling(f"{setup.pilot} needs help. Please come.")
        if options.call_words:
            call = calling(options.call_words, options.language)
        offers = self._offers(folder, message.text)
        talk = Talk(layout, message, task, offers, options.language, call, options.call_s)
        if setup.page in layout.grids:
            talk.show(setup.page)
        self.talk, self.pointer = talk, pointer_for(setup, options, talk.grid)
        self._geometry = WIDE if setup.direct else NARROW
        self._by_ear = isinstance(self.pointer, Stepper) or options.speak_scan
        self._announce(f"Spell {text.lower()}" if task else talk.grid_name)

    def advance(self, elapsed_s: float, levels: Mapping[str, float]) -> None:
        if self.over:
            return
        self.talk.advance(elapsed_s)
        if pointer := self.pointer:
            lit = pointer.lit
            pointer.advance(elapsed_s)
            if pointer.lit != lit:
                self._announce()

    def command(self, command: Command) -> None:
        if self.over or command.phase == "release":
            return
        talk, pointer = self.talk, self.pointer
        if command.action == "call":
            talk.call()
            # The start of a long hold may have counted as a selection of a row.
            if isinstance(pointer, Scanner):
                pointer.show(talk.grid)
        elif command.action == "undo":
            if talk.undoable:
                talk.undo()
                self._follow_grid("Undone")
        elif pointer is None:
            spots = {self._name(spot): spot for spot, _ in talk.layout.cells(talk.grid_name)}
            if command.action in spots:
                self._select(spots[command.action])
        elif spot := pointer.take(command.action):
            self._select(spot)
        else:
            self._announce()

    def halt(self) -> None:
        if self.pointer:
            self.pointer.halt()

    def wanted(self) -> str | None:
        talk = self.talk
        target = talk.target()
        if self._greets and not talk.said:
            way = talk.layout.way_to(talk.grid_name, lambda cell: cell.say == _GREETING)
            way = way or talk.layout.way_to(talk.grid_name, lambda cell: bool(cell.say))
            target = way[0][1] if way else None
        if target is None:
            return None
        return self.pointer.wanted(target) if self.pointer else self._name(target)

    def choices(self) -> Sequence[Choice]:
        # The hub asks several times a frame, and they change only with a selection.
        self._choices = self._choices or self._make_choices()
        return self._choices

    def undoable(self) -> Outcome | None:
        return None if self.over else self.talk.undoable

    def requests(self) -> Sequence[Say | Send]:
        asked, self.talk.requests = self.talk.requests, []
        return asked

    @property
    def time_s(self) -> float:
        return self.talk.time_s

    @property
    def over(self) -> bool:
        return self.talk.over

    def result(self) -> Result:
        talk = self.talk
        details: dict[str, Any] = {"selections": talk.selections, "undone": talk.undone}
        if self._greets:
            return Result(bool(talk.said), details | {"said": talk.said})
        # What a pilot says in free use is private, and stays out of reports.
        if talk.task is None:
            return Result(True, details | {"free_use": True})
        details |= {"task": talk.task.text, "text": talk.message.text.rstrip()}
        details |= talk.task.score(talk.time_s)
        return Result(talk.finished, details)

    def draw(self, surface: "pygame.Surface") -> None:
        from bcihub_games.board.view import View

        self._view = self._view or View(self.talk, self.pointer, self._geometry)
        self._view.draw(surface)

    def _make_choices(self) -> Sequence[Choice]:
        talk = self.talk
        return [
            Choice(
                self._name(spot),
                cell.caption,
                *spot,
                self._geometry.cell(talk.grid, spot),
                talk.weights.get(spot, 1.0),
            )
            for spot, cell in cells_of(talk.grid)
        ]

    def _offers(self, folder: Path | None, text: str) -> OfferedWords | None:
        options = self.options
        if options.words is None:
            return None
        if isinstance(options.words, Path):
            # A harmless word of another language may be spelt like an English obscenity.
            models, polite = [read_words(options.words)], is_english(options.language)
        else:
            models, polite = [english.written(), english.spoken()], True
        learned = Learned(folder / FILE_NAME, text) if folder and options.learn_words else None
        return OfferedWords(Predictor(models, learned, polite))

    def _name(self, spot: Spot) -> str:
        words = re.findall(r"[^\W_]+", self.talk.grid_name.lower())
        return "_".join([*words, f"r{spot[0] + 1}c{spot[1] + 1}"])

    def _select(self, spot: Spot) -> None:
        cell = self.talk.select(spot)
        speaks = cell.say or cell.do in ("speak", "call")
        self._follow_grid("" if speaks else spoken(cell))

    def _follow_grid(self, echo: str) -> None:
        self._choices = ()
        if self.pointer:
            self.pointer.show(self.talk.grid)
        self._announce(echo)

    def _announce(self, echo: str = "") -> None:
        """Tell a pilot who listens what was selected, and where the highlight is."""
        talk, pointer = self.talk, self.pointer
        lit = highlight(pointer, talk.grid, talk.language) if pointer and not self.over else ""
        if self._by_ear and (echo or lit):
            talk.requests.append(Say(". ".join(filter(None, (echo, lit))), talk.language))
