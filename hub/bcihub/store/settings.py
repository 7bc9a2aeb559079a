"""The data folder, and the settings of this machine that it holds."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path

import platformdirs
from pydantic import Field, PositiveInt

from bcihub.api import Document, Schema
from bcihub.discovery import Registry, find_plugins


class _Settings(Schema):
    """What settings.yaml may hold."""

    disabled_plugins: tuple[str, ...] = Field(
        (),
        description="Plugins to switch off, each by its name, 'kind:name' or its package's name.",
    )
    display: PositiveInt | None = Field(
        None,
        description="The monitor for the pilot's window, counted from 1. "
        "Empty is the one that has the mouse pointer.",
    )


def home() -> Path:
    """The data folder: `BCIHUB_HOME`, or else the system's usual place. It may not exist yet."""
    return Path(os.environ.get("BCIHUB_HOME") or platformdirs.user_data_dir("bcihub")).absolute()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder for files in passing. Health data stays in the data folder even then."""
    home().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        prefix=".incoming-", dir=home(), ignore_cleanup_errors=True
    ) as folder:
        yield Path(folder)


def settings_path() -> Path:
    """The file of this machine's settings. It may not exist."""
    return home() / "settings.yaml"


def disabled_plugins() -> set[str]:
    """What is switched off, each a package's name, a plugin's name, or "kind:name".

    They come from settings.yaml and `BCIHUB_DISABLED_PLUGINS`. Raises UserError if the file is
    faulty.
    """
    names = set(os.environ.get("BCIHUB_DISABLED_PLUGINS", "").replace(",", " ").split())
    return names.union(_settings().disabled_plugins)


def chosen_display() -> int | None:
    """The monitor on which the pilot's window opens, counted from 1, if settings.yaml names one."""
    return _settings().display


def _settings() -> _Settings:
    if not settings_path().exists():
        return _Settings()
    document = Document(settings_path())
    return document.check(_Settings, value=document.data or {})


def discover() -> Registry:
    """The plugins of every installed package. Those switched off here are listed, not loaded."""
    where = f"disabled_plugins in {settings_path()} or out of BCIHUB_DISABLED_PLUGINS"
    remedies = {name: f"To use it, take '{name}' out of {where}." for name in disabled_plugins()}
    return find_plugins(entry_points(group="bcihub"), remedies)
