"""The data folder, and the settings of this machine that it holds."""

import os
from pathlib import Path

import platformdirs

from bcihub.api import Document, Schema


class _Settings(Schema):
    disabled_plugins: tuple[str, ...] = ()


def home() -> Path:
    return Path(os.environ.get("BCIHUB_HOME") or platformdirs.user_data_dir("bcihub")).absolute()


def settings_path() -> Path:
    return home() / "settings.yaml"


def disabled_plugins() -> set[str]:
    """What is switched off, each a package's name, a plugin's name, or "kind:name"."""
    names = set(os.environ.get("BCIHUB_DISABLED_PLUGINS", "").replace(",", " ").split())
    if settings_path().exists():
        document = Document(settings_path())
        names.update(document.check(_Settings, value=document.data or {}).disabled_plugins)
    return names
