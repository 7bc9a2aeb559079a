"""Desktop icons for the coach's console and for a pilot's home screen."""

import base64
import contextlib
import io
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from bcihub.api import UserError
from bcihub.api.errors import in_words
from bcihub.api.files import write_atomic
from bcihub.profile import Profile
from bcihub.store import pilots
from bcihub.store.profiles import is_stored
from bcihub.store.settings import settings_path

# Where the data is, and how LSL is set up, must be the same from an icon as from here.
_KEPT_VARIABLES = ("BCIHUB_HOME", "LSLAPICFG")
_FORMAT = {"win32": "ico", "darwin": "icns"}.get(sys.platform, "png")


def make_icons(profile: Profile | None = None) -> list[Path]:
    """Put the console's icon on the desktop, and with `profile` that pilot's. Raises UserError."""
    if sys.platform != "win32" and any(each.isspace() for each in sys.executable):
        raise UserError(
            f"An icon cannot start {sys.executable}, as its path has a space in it.",
            "Install bcihub in a folder without one.",
        )
    try:
        with _windows_objects():
            made = [_icon("bcihub-console", "Open the coach's console", None)]
            if profile:
                # A stored pilot goes by their folder, so that the icon follows the set-up in use.
                place = profile.folder if is_stored(profile) else profile.path.resolve()
                name = pilots.safe_name(profile.pilot).title()
                made.append(_icon(f"{name}-home", "Open the pilot's home screen", place))
    except Exception as error:
        raise UserError(
            f"The icons could not be made: {in_words(error)}.",
            "Check that the desktop is writable.",
        ) from None
    return made


def unpack(ticket: str) -> tuple[Path | None, dict[str, str]]:
    """The pilot's folder or profile, and the variables, that an icon's argument stands for."""
    place, variables = json.loads(base64.b32decode(ticket.replace("0", "=")))
    return Path(place) if place else None, variables


def _icon(name: str, description: str, place: Path | None) -> Path:
    from pyshortcuts import make_shortcut

    found = {key: os.environ[key] for key in _KEPT_VARIABLES if os.environ.get(key)}
    variables = {key: str(Path(value).resolve()) for key, value in found.items()}
    # Letters and digits only: each desktop has rules of its own for quoting, and none is applied.
    packed = json.dumps([place and str(place), variables]).encode()
    ticket = base64.b32encode(packed).decode().replace("=", "0")
    python = Path(sys.executable)
    windowless = python.with_name("pythonw.exe")
    shortcut = make_shortcut(
        f"-m bcihub.cli.from_icon {ticket}",
        name=name,
        description=description,
        icon=str(_picture(is_home=place is not None)),
        # The console's own small window is how it is closed.
        terminal=place is None,
        startmenu=False,
        executable=str(windowless if place and windowless.exists() else python),
    )
    return Path(shortcut.desktop_dir, shortcut.target)


def _picture(is_home: bool) -> Path:
    """Save a house, or a trace of EEG, in this system's format."""
    from PIL import Image, ImageDraw

    image = Image.new("RGBA", (1024, 1024))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((40, 40, 984, 984), 200, "#1b2440")
    if is_home:
        pen.polygon([(280, 500), (512, 270), (744, 500), (744, 810), (280, 810)], "#f4f6fb")
        pen.rectangle((440, 580, 584, 810), "#2478b8")
        line = [(185, 540), (512, 225), (839, 540)]
    else:
        line = [(160, 530), (320, 530), (420, 270), (560, 770), (660, 450), (720, 530), (864, 530)]
    pen.line(line, "#5cc8ff", 76, joint="curve")
    path = settings_path().with_name(f"{'home' if is_home else 'console'}-icon.{_FORMAT}")
    data = io.BytesIO()
    image.resize((256, 256), Image.Resampling.LANCZOS).save(data, _FORMAT)
    write_atomic(path, data.getvalue())
    return path


@contextlib.contextmanager
def _windows_objects() -> Iterator[None]:
    """Windows makes shortcuts through COM, which each thread must start for itself."""
    if sys.platform == "win32":
        import pythoncom

        pythoncom.CoInitialize()
        try:
            yield
        finally:
            pythoncom.CoUninitialize()
    else:
        yield
