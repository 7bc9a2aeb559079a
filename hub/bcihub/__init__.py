"""Control games and assistive devices with brain signals.

As a library: `load_profile`, then `train` or `load_model`, then a `Controller`. Of a `Profile`,
only `pilot` and `folder` are public, and of a `Model`, only `path`. Plugins import `bcihub.api`.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = ["Controller", "Model", "Profile", "UserError", "load_model", "load_profile", "train"]

if TYPE_CHECKING:
    from bcihub.api import UserError
    from bcihub.controller import Controller
    from bcihub.profile import Profile, load_profile
    from bcihub.training.fitting import train
    from bcihub.training.model import Model
    from bcihub.training.model_file import load_model
else:
    # Each is imported when it is first used, which keeps `bcihub --help` quick.
    _MODULES = {
        "Controller": "controller",
        "Model": "training.model",
        "Profile": "profile",
        "UserError": "api",
        "load_model": "training.model_file",
        "load_profile": "profile",
        "train": "training.fitting",
    }

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module 'bcihub' has no attribute '{name}'")
        return getattr(importlib.import_module(f"bcihub.{_MODULES[name]}"), name)

    def __dir__():
        return __all__
