"""A text table, however a program or a spreadsheet saved it, as columns of numbers and words."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bcihub.api import Array, UserError, read_text
from bcihub_plugins.readers.table_layout import COMMENT, Layout, find_layout, split

# Small enough that one odd row sends few others down the slow path.
_BLOCK_CHARACTERS = 200_000
_MOST_LINES_IN_A_CELL = 50
_STARTS_AS_A_ROW = re.compile(r'\s*"?[-+]?\d[\d.:e/ +-]*"?([,;\t| ]+"?[-+]?\d[\d.e+-]*"?){2}')
_MISSING = ("", "na", "n/a", "#n/a", "null", "none", "-", "?")
_TIDY = str.maketrans({"−": "-", "\xa0": None, "\u202f": None, "'": None, "’": None})


@dataclass(frozen=True, eq=False)
class Table:
    """`numbers` is shaped (columns, rows), with NaN for a cell that is empty or holds words.

    `words` holds those, by column and then by row. `lines` gives each row's line in the file.
    """

    path: Path
    layout: Layout
    numbers: Array
    words: dict[int, dict[int, str]]
    lines: NDArray[np.int64]
    warnings: list[str]


def read_table(path: Path) -> Table:
    warnings: list[str] = []
    text = _without_breaks_in_cells(read_text(path, on_guess=warnings.append))
    # A power cut leaves zero bytes where the last rows were to go.
    text = text.rstrip("\0\n ")
    layout = find_layout(text)
    parser = _Parser(path, layout, text.count("\n") + 1)
    for first_line, lines in _blocks(text, layout.skipped):
        if not parser.take_plain(lines, first_line):
            parser.take_any(lines, first_line)
    return Table(
        path,
        layout,
        parser.numbers[:, : parser.rows],
        dict(parser.words),
        parser.lines[: parser.rows],
        warnings + parser.warnings,
    )


def _without_breaks_in_cells(text: str) -> str:
    """Puts each row on one line, though a quoted cell has line breaks. No later line moves."""
    if '"' not in text:
        return text
    lines = text.split("\n")
    for first, line in enumerate(lines):
        if line.count('"') % 2 == 0:
            continue
        for last, more in enumerate(lines[first + 1 : first + _MOST_LINES_IN_A_CELL], first + 1):
            # A stray quote must not swallow the samples after it.
            if _STARTS_AS_A_ROW.match(more):
                break
            line += " " + more
            if line.count('"') % 2 == 0:
                lines[first : last + 1] = [line, *[""] * (last - first)]
                break
    return "\n".join(lines)


def _blocks(text: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    """The lines after the first `skipped`, in blocks, each with the number of its first line."""
    start = 0
    for _ in range(skipped):
        start = text.index("\n", start) + 1
    line = skipped + 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield line, lines
        start, line = end + 1, line + len(lines)


class _Parser:
    def __init__(self, path: Path, layout: Layout, last_line: int) -> None:
        self.path, self.layout, self.last_line = path, layout, last_line
        self.width = len(layout.names)
        self.numbers = np.empty((self.width, last_line))
        self.lines = np.empty(last_line, np.int64)
        self.words: defaultdict[int, dict[int, str]] = defaultdict(dict)
        self.warnings: list[str] = []
        self.rows = 0

    def take_plain(self, lines: list[str], first_line: int) -> bool:
        """The fast path, for full rows with words or gaps only in the columns that had some."""
        if self.layout.decimal_comma:
            if self.layout.delimiter.startswith(",") or any("." in line for line in lines):
                return False
            lines = [line.replace(",", ".") for line in lines]
        odd = sorted(self.words)
        if not all(lines) or (odd and self.layout.decimal_comma):
            return False
        row = np.dtype([(str(i), object if i in odd else float) for i in range(self.width)])
        try:
            block = np.loadtxt(
                lines,
                row,
                comments=None,
                delimiter=self.layout.delimiter or None,
                quotechar='"',
                ndmin=1,
            )
        except (ValueError, TypeError):
            return False
        if block.size != len(lines):
            return False
        rows = slice(self.rows, self.rows + block.size)
        for column in range(self.width):
            cells = block[str(column)]
            self.numbers[column, rows] = self._numbers(column, cells) if column in odd else cells
        self.lines[rows] = np.arange(first_line, first_line + block.size)
        self.rows += block.size
        return True

    def take_any(self, lines: list[str], first_line: int) -> None:
        rows: list[list[str]] = []
        for number, line in enumerate(lines, first_line):
            cells = split(line, self.layout.delimiter)
            if not any(cells) or COMMENT.match(cells[0]) or line in self.layout.preamble:
                continue
            if len(cells) < self.layout.needed and number == self.last_line:
                self.warnings.append(
                    f"The last row, on line {number}, is cut short and was left out."
                )
                continue
            if len(cells) < self.layout.needed or any(cells[self.width :]):
                raise UserError(
                    f"{self.path}, line {number}: this row has {len(cells)} cells, and the table "
                    f"has {self.width} columns.",
                    "Correct or delete the row. Decimal commas need semicolons between the cells.",
                )
            self.lines[self.rows + len(rows)] = number
            rows.append([*cells, *[""] * self.width][: self.width])
        for column, values in enumerate(zip(*rows, strict=True)):
            self.numbers[column, self.rows : self.rows + len(rows)] = self._numbers(column, values)
        self.rows += len(rows)

    def _numbers(self, column: int, cells: Iterable[str]) -> list[float]:
        """The cells of one column of a block, noting those that hold words."""
        numbers = []
        for row, cell in enumerate(cells, self.rows):
            number = _number(cell, self.layout.decimal_comma)
            if number is None:
                words = self.words[column]
                # Exports of a fixed width pad with zero bytes, and macOS keeps accents apart.
                word = unicodedata.normalize("NFC", cell.replace("\0", "").strip())
                if word.lower() not in _MISSING:
                    words[row] = word
            numbers.append(math.nan if number is None else number)
        return numbers


def _number(cell: str, decimal_comma: bool) -> float | None:
    if not cell or ":" in cell or "_" in cell:
        return None
    if decimal_comma and "," not in cell and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell):
        return None  # 1.234 among decimal commas could mean either.
    try:
        return float(cell)
    except ValueError:
        cell = re.sub(r"(?<=\d) (?=\d{3}\b)", "", cell.translate(_TIDY))
    thousands, point = (r"\.", ",") if decimal_comma else (",", r"\.")
    if re.fullmatch(rf"[-+]?\d{{1,3}}({thousands}\d{{3}})+({point}\d+)?", cell):
        cell = re.sub(thousands, "", cell)
    try:
        return float(cell.replace(",", ".") if decimal_comma else cell)
    except ValueError:
        return None
