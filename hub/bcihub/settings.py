"""The data folder, and the settings of this machine that it holds."""

import os
from pathlib import Path

import platformdirs

from bcihub.api import Document, Schema


class _Settings(Schema):
    disabled_plugins: tuple[str, ...] = ()


def home() -> Path:
    return Path(os.environ.get("BCIHUB_HOME") or platformdirs.user_data_dir("bcihub")).absolute()


def disabled_plugins() -> set[str]:
    """What is switched off, each a package's name, a plugin's name, or "kind:name"."""
    names = set(os.environ.get("BCIHUB_DISABLED_PLUGINS", "").replace(",", " ").split())
    path = home() / "settings.yaml"
    if path.exists():
        document = Document(path)
        names.update(document.check(_Settings, value=document.data or {}).disabled_plugins)
    return names
