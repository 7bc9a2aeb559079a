"""A pilot's communication board, as the editor reads, tries and saves it."""

import hashlib
import io
import re
import threading
from contextlib import closing
from pathlib import Path
from typing import Any

import yaml

from bcihub.api import Document, Game, Setup, UserError
from bcihub.api.document import DocumentError, document_text
from bcihub.api.files import dated_name, write_atomic
from bcihub.profile import Profile
from bcihub.profile.profile import own_path
from bcihub.session.games import controls_of
from bcihub.store import editing

#: The game, and its option that names the file.
GAME = OPTION = "board"
PICTURES = "pictures"
_PREVIEW_PX = 1280, 608
_LARGEST_PICTURE_PX = 1024
# pygame's fonts must not be used from two threads at once.
_drawing = threading.Lock()

Cell = dict[str, Any]
#: Each grid's rows of cells, by its name. The first is the one that the board opens on.
Grids = dict[str, list[list[Cell]]]


class BoardFile:
    """The board that a profile plays: its own file, or else the standard one.

    Saving always goes into the pilot's folder, and pictures are named as from there.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._game = profile.game(GAME)
        own: Path | None = getattr(self._game.options, OPTION)
        self._source = own or self._game.plugin.documents[OPTION]
        is_kept_here = own and own.resolve().parent == profile.folder.resolve()
        self._target = self._source if is_kept_here else self._unused_path()
        self._text = document_text(self._source)

    @property
    def stamp(self) -> str:
        """Changes whenever the file, or the choice of it, does."""
        return hashlib.sha256(f"{self._source}\n{self._text}".encode()).hexdigest()

    def grids(self) -> Grids:
        """The grids, with every cell written out."""
        written = Document(self._source, self._text).data["grids"]
        grids = {
            str(name): [[_written_out(cell) for cell in row] for row in rows]
            for name, rows in written.items()
        }
        is_in_place = self._source == self._target
        return grids if is_in_place else _with_pictures_from(self._source.parent, grids)

    def mistake(self, grids: Grids, scratch: Path) -> dict[str, Any] | None:
        """What the game has against these grids: a cause, a remedy and a place. Or None."""
        try:
            self._started(grids, "", scratch).close()
        except UserError as error:
            cause = re.sub(rf"^{re.escape(str(scratch))}\S*, line \d+: ", "", error.cause)
            place = error.place[1:4] if isinstance(error, DocumentError) else ()
            return {"cause": cause[:1].upper() + cause[1:], "remedy": error.remedy, "place": place}
        return None

    def preview(self, grids: Grids, name: str, scratch: Path) -> bytes:
        """A PNG of one grid, drawn by the game itself. Raises UserError for a mistake."""
        import pygame

        png = io.BytesIO()
        with _drawing, closing(self._started(grids, name, scratch)) as game:
            surface = pygame.Surface(_PREVIEW_PX)
            game.draw(surface)
            pygame.image.save(surface, png, "preview.png")
        return png.getvalue()

    def save(self, grids: Grids, based_on: str, scratch: Path) -> None:
        """Make these grids the pilot's board. The text before is kept beside the profile's."""
        if based_on != self.stamp:
            raise editing.ChangedMeanwhile(
                "The board was changed elsewhere in the meantime, so nothing was saved.",
                "Load it again, then make your change.",
            )
        if mistake := self.mistake(grids, scratch):
            raise UserError(mistake["cause"], mistake["remedy"])
        profile = self._profile
        if self._target.exists():
            earlier = editing.versions_folder(profile.path) / dated_name("board.yaml")
            write_atomic(earlier, self._target.read_bytes())
        write_atomic(self._target, _as_text(grids).encode())
        if self._source != self._target:
            place = "games", GAME, OPTION
            editing.set_values(profile.path, {place: self._target.name}, profile.text)

    def _unused_path(self) -> Path:
        names = (f"board-{number}.yaml" if number > 1 else "board.yaml" for number in range(1, 999))
        paths = (own_path(self._profile.folder, self._profile.path, name) for name in names)
        return next(path for path in paths if not path.exists())

    def _started(self, grids: Grids, page: str, scratch: Path) -> Game:
        profile, draft = self._profile, scratch / "board.yaml"
        draft.write_bytes(_as_text(_with_pictures_from(profile.folder, grids)).encode())
        game = self._game.plugin(self._game.options.model_copy(update={OPTION: draft}))
        controls = controls_of(profile, GAME)
        # With no folder, the game reads and keeps nothing of what the pilot has typed.
        setup = Setup(
            pilot=profile.pilot,
            controls=controls if "select" in controls else {},
            selections=profile.design.locked,
            direct=not profile.design.intents,
            actuators=tuple(profile.actuators),
            page=page,
        )
        game.start(setup)
        return game


def keep_picture(folder: Path, png: bytes) -> str:
    """Store a PNG in a pilot's folder, and give its path from there. Raises UserError."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(png), formats=["PNG"]) as image:
            if max(image.size) > _LARGEST_PICTURE_PX:
                raise UserError("This picture is too large.", "Choose a smaller copy.")
            image.load()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise UserError("This is damaged, or no picture.", "Choose another.") from None
    name = f"{PICTURES}/{hashlib.sha256(png).hexdigest()[:16]}.png"
    write_atomic(folder / name, png)
    return name


def _written_out(cell: Any) -> Cell:
    return dict(cell) if isinstance(cell, dict) else {"type": str(cell)}


def _with_pictures_from(folder: Path, grids: Grids) -> Grids:
    def placed(cell: Cell) -> Cell:
        picture = cell.get("picture")
        return cell | {"picture": str(folder.resolve() / str(picture))} if picture else cell

    return {name: [[*map(placed, row)] for row in rows] for name, rows in grids.items()}


def _as_text(grids: Grids) -> str:
    """YAML with a line for each row, in which a cell that only types is a bare word."""

    def one_line(value: Any) -> str:
        settings: dict[str, Any] = {"allow_unicode": True, "sort_keys": False, "width": 10**6}
        return str(yaml.safe_dump(value, default_flow_style=True, **settings)).strip()

    # Version 2 added pictures and cells for offered words.
    lines = ["version: 2", "grids:"]
    for name, rows in grids.items():
        lines.append(f"  {one_line([name])[1:-1]}:")
        for row in rows:
            cells = [cell["type"] if cell.keys() == {"type"} else cell for cell in row]
            lines.append(f"    - {one_line(cells)}")
    return "\n".join(lines) + "\n"
