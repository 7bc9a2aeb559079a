"""Courses: a floor plan of one-metre squares, read from YAML."""

import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import Field

from bcihub.api import Document, Schema, UserError
from bcihub_games.wheelchair.route import MOVES, Pose, Route, Square

VERSION = 1
MAX_SQUARES = 30
SHIPPED = Path(__file__).with_name("courses")

WALL, WINDOW, DOOR, DOORWAY, FLOOR, START = "#=E+.@"
WALLS = WALL + WINDOW + DOOR
CHECKPOINTS = "123456789"
FURNITURE = {
    "A": "armchair", "B": "bed", "C": "chair", "D": "desk", "F": "fridge", "K": "counter",
    "L": "lamp", "N": "washbasin", "O": "oven", "P": "plant", "R": "bookcase", "S": "sofa",
    "T": "table", "t": "low table", "U": "bath", "V": "television", "W": "wardrobe",
}  # fmt: skip
_OPEN = DOORWAY + FLOOR + START + CHECKPOINTS
_COMPASS = ("north", "east", "south", "west")


class _CourseFile(Schema):
    """What a course's YAML file may hold."""

    version: int = Field(ge=1, description="This is the version of the file's format. Write 1.")
    name: str = Field(
        "",
        max_length=40,
        description="The course has this title. If it is empty, the file's name is used.",
    )
    facing: Literal["north", "east", "south", "west"] = Field(
        "north", description="The chair faces this way at the start. North is up the page."
    )
    out_and_back: bool = Field(
        False,
        description="The chair turns round by itself at the last checkpoint, and the pilot drives "
        "back.",
    )
    max_commands: int | None = Field(
        None,
        ge=1,
        le=1000,
        description="The pilot may use this many commands for each way. If it is empty, the limit "
        "is 22/14 of the fewest that will do, plus 2.",
    )
    plan: str = Field(description="Draw the floor here, with one sign for each square metre.")


@dataclass(frozen=True)
class Course:
    """A checked course. `max_commands` holds for each way."""

    name: str
    plan: tuple[str, ...]
    start: Pose
    checkpoints: tuple[Square, ...]
    out_and_back: bool
    max_commands: int | None

    def at(self, x: int, y: int) -> str:
        """The plan's sign for a square. All around the plan is wall."""
        return self.plan[y][x] if 0 <= y < len(self.plan) and 0 <= x < len(self.plan[0]) else WALL

    def squares(self) -> list[Square]:
        """Every square of the plan, walls included, row by row."""
        return [(x, y) for y, row in enumerate(self.plan) for x in range(len(row))]

    def floor(self) -> frozenset[Square]:
        """Where the chair can go."""
        return frozenset(each for each in self.squares() if self.at(*each) in _OPEN)

    def ways(self) -> list[tuple[Square, ...]]:
        """The squares to reach in turn, for the way out and for any way back."""
        back = (*self.checkpoints[-2::-1], self.start.square)
        return [self.checkpoints, back] if self.out_and_back else [self.checkpoints]


class _Row(NamedTuple):
    """One row of a plan, with its file and line for error messages."""

    signs: str
    where: str


def read_course(path: Path) -> Course:
    """Read a course. Raises UserError, naming the line, if it is faulty or cannot be driven."""
    document = Document(path)
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int) and version > VERSION:
        cause = f"this course is version {version}, and this bcihub reads version {VERSION}."
        raise document.error(("version",), cause, "Update bcihub.")
    file = document.check(_CourseFile)
    rows = _rows(document, file.plan)
    marks = _marks(document, rows)
    course = Course(
        name=file.name or path.stem,
        plan=tuple(row.signs for row in rows),
        start=Pose(*marks[0], _COMPASS.index(file.facing)),
        checkpoints=tuple(marks[1:]),
        out_and_back=file.out_and_back,
        max_commands=file.max_commands,
    )
    for number, (x, y) in enumerate(course.checkpoints, 1):
        if Route(course.floor(), ((x, y),), MOVES).to_go(course.start, 0) is None:
            raise UserError(
                f"{rows[y].where}: there is no way through to checkpoint {number}.",
                "Add a doorway (+) or move furniture. The chair cannot drive diagonally.",
            )
    best = Route(course.floor(), course.checkpoints, MOVES).to_go(course.start, 0) or 0
    if file.max_commands is not None and file.max_commands < best:
        cause = f"max_commands is {file.max_commands}, but the shortest way takes {best}."
        raise document.error(("max_commands",), cause, "Raise it, or leave it out.")
    return course


def _rows(document: Document, plan: str) -> list[_Row]:
    drawn = [signs for line in plan.splitlines() if (signs := "".join(line.split()))]
    if len(drawn) < 2:
        remedy = "Write 'plan: |', and under it one indented line for each row."
        raise document.error(("plan",), "the plan needs at least two rows.", remedy)
    if max(len(drawn), *map(len, drawn)) > MAX_SQUARES:
        cause = f"the plan is over the limit of {MAX_SQUARES} by {MAX_SQUARES} squares."
        raise document.error(("plan",), cause, "Make it smaller.")
    # To YAML the plan is one value, so each row's line is found by its text.
    lines = ["".join(line.split()) for line in document.text.split("\n")]
    # The commonest width is taken as right, so that the odd row gets the blame.
    width = statistics.mode(len(row) for row in drawn)
    rows, line = [], 0
    for signs in drawn:
        line = next((n + 1 for n in range(line, len(lines)) if signs in lines[n]), line)
        where = f"{document.path}, line {line}"
        if unknown := [sign for sign in signs if sign not in {*WALLS, *_OPEN, *FURNITURE}]:
            legend = ", ".join(f"{sign} {name}" for sign, name in FURNITURE.items())
            raise UserError(
                f"{where}: '{unknown[0]}' means nothing in a plan.",
                "Use # wall, = window, E closed door, + doorway, . floor, @ start, "
                f"1 to 9 checkpoints, {legend}.",
            )
        if len(signs) != width:
            raise UserError(
                f"{where}: this row has {len(signs)} squares, where others have {width}.",
                "Make all rows equally long. Spaces do not count: write . for floor.",
            )
        rows.append(_Row(signs, where))
    return rows


def _marks(document: Document, rows: list[_Row]) -> list[Square]:
    """The start, then the checkpoints in order."""
    found: dict[str, Square] = {}
    for y, row in enumerate(rows):
        for x, sign in enumerate(row.signs):
            if sign in found:
                raise UserError(f"{row.where}: '{sign}' is in the plan twice.", "Keep one.")
            if sign in START + CHECKPOINTS:
                found[sign] = x, y
    needed = (START + CHECKPOINTS)[: max(2, len(found))]
    if missing := [sign for sign in needed if sign not in found]:
        remedy = "Mark the start with @, and number the checkpoints from 1 without a gap."
        raise document.error(("plan",), f"the plan has no '{missing[0]}'.", remedy)
    return [found[sign] for sign in needed]
