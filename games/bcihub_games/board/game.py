"""The communication board as a game plugin."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pydantic import Field

from bcihub.api import Action, Choice, Command, FilePath, Game, Result, Say, Send, Setup, UserError
from bcihub_games.board.geometry import NARROW, WIDE
from bcihub_games.board.layout import STANDARD, Layout, Spot
from bcihub_games.board.message import Message
from bcihub_games.board.pointer import Pointer, Scanner, Stepper, spoken
from bcihub_games.board.talk import Talk
from bcihub_games.board.task import CopyTask

if TYPE_CHECKING:
    import pygame

    from bcihub_games.board.view import View

ACTIONS = (
    Action("select", "Select", "once", "#4ade80", "circle", "return"),
    Action("next", "Next", "tap", "#5cc8ff", "right", "right"),
    Action("call", "Call carer", "once", "#ff7a7a", "cross", "c"),
)


class Board(Game):
    """Spell, speak, call the carer and work devices from linked grids."""

    class Options(Game.Options):
        board: FilePath | None = Field(
            None, description="The path of your own board. Leave it out for the standard one."
        )
        task: str = Field(
            "", max_length=100, description="A text to copy, for a score. Empty for free use."
        )
        step_s: float = Field(
            2.0, ge=0.3, le=20, description="Scanning: seconds on each row or cell."
        )
        lag_s: float = Field(
            2.0,
            ge=0,
            le=10,
            description="Scanning: the seconds that the pilot usually takes from seeing a "
            "highlight to selecting. About 2 for imagery; 0 for a key or a muscle switch.",
        )
        rest_s: float = Field(
            3.0, ge=0, le=30, description="Scanning: seconds to let go after each selection."
        )
        speak_scan: bool = Field(False, description="Scanning: say each row and cell aloud.")
        call_s: float = Field(
            120, ge=5, le=3600, description="How many seconds a call for the carer goes on."
        )

    options: Options
    talk: Talk
    pointer: Pointer | None = None
    _view: "View | None" = None

    def actions(self) -> Sequence[Action]:
        return ACTIONS

    def check(self) -> None:
        layout = Layout(self.options.board or STANDARD)
        if text := self.options.task.strip():
            CopyTask(text, layout)

    def start(self, setup: Setup) -> None:
        options = self.options
        layout = Layout(options.board or STANDARD)
        layout.check_actuators(setup.actuators)
        if not setup.direct and setup.controls and "select" not in setup.controls:
            remedy = "Under mapping.board, map an intent to select."
            raise UserError("The pilot has no way to select a cell of the board.", remedy)
        text = options.task.strip()
        if setup.simulated and not text:
            text = "HELLO" if setup.direct else "HI"
        task = CopyTask(text, layout) if text else None
        message = Message(setup.folder / "text.txt" if setup.folder and not task else None)
        self.talk = talk = Talk(layout, message, task, setup.pilot, options.call_s)
        if not setup.direct and "next" in setup.controls:
            self.pointer = Stepper(talk.grid, 0.0 if setup.selections else options.rest_s)
        elif not setup.direct:
            self.pointer = Scanner(talk.grid, options.step_s, options.lag_s, options.rest_s)
        self._page = WIDE if setup.direct else NARROW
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
        elif pointer is None:
            spots = {self._name(spot): spot for spot, _ in talk.layout.cells(talk.grid_name)}
            if command.action in spots:
                self._select(spots[command.action])
        elif command.action == "select":
            if spot := pointer.select():
                self._select(spot)
            else:
                self._announce()
        elif command.action == "next" and isinstance(pointer, Stepper):
            pointer.next()
            self._announce()

    def halt(self) -> None:
        if isinstance(self.pointer, Scanner):
            self.pointer.since_s = 0.0

    def wanted(self) -> str | None:
        target = self.talk.target()
        if target is None:
            return None
        return self.pointer.wanted(target) if self.pointer else self._name(target)

    def choices(self) -> Sequence[Choice]:
        talk = self.talk
        return [
            Choice(self._name(spot), cell.caption, *spot, self._page.cell(talk.grid, spot))
            for spot, cell in talk.layout.cells(talk.grid_name)
        ]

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
        details: dict[str, Any] = {"selections": talk.selections}
        # What a pilot says in free use is private, and stays out of reports.
        if talk.task:
            details |= {"task": talk.task.text, "text": talk.message.text}
            details |= talk.task.score(talk.time_s)
        return Result(talk.finished, details)

    def draw(self, surface: "pygame.Surface") -> None:
        from bcihub_games.board.view import View

        self._view = self._view or View(self.talk, self.pointer, self._page)
        self._view.draw(surface)

    def _name(self, spot: Spot) -> str:
        words = re.findall(r"[^\W_]+", self.talk.grid_name.lower())
        return "_".join([*words, f"r{spot[0] + 1}c{spot[1] + 1}"])

    def _select(self, spot: Spot) -> None:
        cell = self.talk.select(spot)
        if self.pointer:
            self.pointer.show(self.talk.grid)
        speaks = cell.say or cell.do in ("speak", "call")
        self._announce("" if speaks else spoken(cell.caption))

    def _announce(self, echo: str = "") -> None:
        """Tell a pilot who listens what was selected, and where the highlight is."""
        highlight = self.pointer.words() if self.pointer and not self.over else ""
        if self._by_ear and (echo or highlight):
            self.talk.requests.append(Say(". ".join(filter(None, (echo, highlight)))))
