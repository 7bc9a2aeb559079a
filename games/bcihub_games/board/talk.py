"""The rules of a board in use: what a cell does, and the call for the carer."""

from bcihub.api import Call, Outcome, Say, Send
from bcihub_games.board.layout import Cell, Layout
from bcihub_games.board.message import Message
from bcihub_games.board.offers import OfferedWords
from bcihub_games.board.speaking import say
from bcihub_games.board.task import CopyTask
from bcihub_games.pointer import Spot

CALL_EVERY_S = 6.0


class Talk:
    """One sitting at a board. `requests` collects what is asked of the hub."""

    def __init__(
        self,
        layout: Layout,
        message: Message,
        task: CopyTask | None,
        offers: OfferedWords | None,
        language: str,
        call: Say,
        call_s: float,
    ) -> None:
        self.layout = layout
        self.message = message
        self.task = task
        self.language = language
        self._offers = offers
        self._learned = offers.predictor.learned if offers else None
        self._call = call
        self.show(task.first_grid if task else layout.home)
        self.time_s = 0.0
        self.selections = self.undone = 0
        #: The newest selection, if it only changed the text or the grid.
        self.undoable: Outcome | None = None
        self._draft_before = message.draft
        self.requests: list[Say | Send] = []
        #: The newest selection: its time, grid, place and cell.
        self.last: tuple[float, str, Spot, Cell] | None = None
        self.said = ""
        #: How often the call has sounded.
        self.rings = 0
        self._call_s = call_s
        self._call_ends_s = 0.0
        self._next_ring_s = 0.0

    def show(self, grid_name: str) -> None:
        """Open a grid, with the words that fit the text as it is now."""
        self.grid_name, self.grid = grid_name, self.layout.grids[grid_name]
        #: How likely a cell is to be wanted, where that is not 1.
        self.weights: dict[Spot, float] = {}
        if self._offers:
            self.grid, self.weights = self._offers.fill(self.grid, self.message.text)
        task, draft = self.task, self.message.draft
        self._target = task.target(grid_name, self.grid, draft) if task else None

    @property
    def problem(self) -> str:
        """Why the text or the pilot's words are not being kept, if they are not."""
        return self.message.problem or (self._learned.problem if self._learned else "")

    @property
    def calling(self) -> bool:
        return self.time_s < self._call_ends_s

    @property
    def finished(self) -> bool:
        return self.task is not None and self.task.done(self.message.text)

    @property
    def over(self) -> bool:
        return self.task is not None and (self.finished or self.time_s >= self.task.limit_s)

    def target(self) -> Spot | None:
        """The cell that the copy task needs next."""
        return None if self.over else self._target

    def advance(self, elapsed_s: float) -> None:
        """Move on in time, and repeat a call for the carer when that is due."""
        self.time_s += elapsed_s
        if self.calling and self.time_s >= self._next_ring_s:
            self._ring()

    def call(self) -> None:
        """Call the carer, until an `end_call` cell is selected or `call_s` is up.

        No other selection ends the call, since it might be a false one. A `Call` is left to the
        hub, which rings until a carer answers.
        """
        if isinstance(self._call, Call):
            self.requests.append(self._call)
            return
        self._call_ends_s = self.time_s + self._call_s
        self._ring()

    def select(self, spot: Spot) -> Cell:
        """Do all that the cell at `spot` of the current grid stands for, and return the cell."""
        cell = self.grid[spot[0]][spot[1]]
        self._draft_before, is_wrong = self.message.draft, None
        if self.task:
            is_wrong = not self.task.count(self.grid_name, self.grid, self.message.draft, spot)
        reaches_out = cell.say or cell.send or cell.do in ("speak", "call", "end_call")
        self.undoable = None if reaches_out else Outcome(self.time_s, is_wrong)
        self.selections += 1
        self.last = self.time_s, self.grid_name, spot, cell
        self.message.edit(cell)
        self._learn(cell, self._draft_before.text, self.message.text)
        if words := cell.say or (self.message.text.strip() if cell.do == "speak" else ""):
            self.said = words
            self.requests.append(say(words, self.language))
        if cell.do == "call":
            self.call()
        elif cell.do == "end_call":
            self._call_ends_s = self.time_s
            self.requests += [Call("")] if isinstance(self._call, Call) else []
        if cell.send:
            self.requests.append(Send(cell.send.actuator, cell.send.action))
        self.show(self.layout.opens(cell) or self.grid_name)
        return cell

    def undo(self) -> None:
        """Put the text and the grid back as they were before the `undoable` selection."""
        assert self.undoable and self.last
        _, grid_name, _, cell = self.last
        before = self.message.text
        self.message.go_on_from(self._draft_before)
        self._learn(cell, before, self.message.text)
        if self.task:
            self.task.uncount()
        self.undoable = self.last = None
        self.undone += 1
        self.show(grid_name)

    def _learn(self, cell: Cell, before: str, text: str) -> None:
        """Follow the change that `cell` has made to the text, or the undoing of it."""
        if self._learned is None:
            return
        if cell.do == "clear" or (cell.do == "delete" and not self._draft_before.text):
            # Clearing a message, or bringing it back, says nothing about its words.
            self._learned.skip_to(text)
        elif cell.do == "speak":
            self._learned.follow(text + " ")
        elif text != before:
            self._learned.follow(text)

    def _ring(self) -> None:
        self.rings += 1
        self._next_ring_s = self.time_s + CALL_EVERY_S
        self.requests.append(self._call)
