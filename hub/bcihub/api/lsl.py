"""pylsl, imported late and kept from searching the network unasked."""

import os
import threading
from pathlib import Path
from types import ModuleType
from typing import Literal

from bcihub.api.errors import UserError

_QUIET = "[log]\nlevel = -3\n"
_LOOPBACK = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
AddressesOverride = {127.0.0.1}
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
[tuning]
MulticastMinRTT = 0.02
UnicastMinRTT = 0.1
"""

_lock = threading.Lock()
_scope_in_force: str | None = None


def import_pylsl(scope: Literal["machine", "network"] = "machine") -> ModuleType:
    """The pylsl module, finding streams on this machine only or on the whole network.

    A user's own `lsl_api.cfg` overrides `scope`. liblsl reads its settings once, so the first
    call settles the scope for the process, and a later call cannot widen it.
    """
    global _scope_in_force
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError):
        raise UserError(
            "liblsl, the library behind LSL, could not be loaded.",
            "Install it from https://github.com/sccn/liblsl/releases or with "
            "'conda install -c conda-forge liblsl', and set PYLSL_LIB to its file.",
        ) from None
    with _lock:
        if _scope_in_force is None:
            _scope_in_force = "own" if _has_own_config() else _configure(pylsl, scope)
    if (_scope_in_force, scope) == ("machine", "network"):
        raise UserError(
            "LSL has already started for this computer only, and cannot change to the network.",
            "Give every LSL driver and actuator 'scope: network', and start bcihub again.",
        )
    module: ModuleType = pylsl
    return module


def _has_own_config() -> bool:
    """Whether liblsl will find a file. Without one it would multicast."""
    places = (
        os.environ.get("LSLAPICFG", ""),
        "lsl_api.cfg",
        Path.home() / "lsl_api/lsl_api.cfg",
        "/etc/lsl_api/lsl_api.cfg",
    )
    return any(os.access(each, os.R_OK) and Path(each).is_file() for each in places)


def _configure(pylsl: ModuleType, scope: str) -> str:
    try:
        pylsl.set_config_content(_QUIET + (_LOOPBACK if scope == "machine" else ""))
    except NotImplementedError:
        if scope == "machine":
            raise UserError(
                "This liblsl is too old to be kept off the network.",
                "Install liblsl 1.17.7 or later, or allow the network with 'scope: network'.",
            ) from None
    return scope
