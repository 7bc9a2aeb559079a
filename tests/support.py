"""Helpers that tests of every part share."""

import ctypes
import io
import json
import os
import shutil
import socket
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("BCIHUB_DATA", ROOT.parent / "shared" / "data"))
WINDOWS = sys.platform == "win32"


def absent(reason):
    """Skip for want of data or a program. With BCIHUB_NO_SKIPS set, fail instead."""
    if os.environ.get("BCIHUB_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


def posix_only(what):
    """A mark for a test that needs `what`, such as "SIGHUP", which Windows does not have."""
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {what}")


def windows_only(what):
    """A mark for a test of `what`, such as "scan codes", which only Windows has."""
    return pytest.mark.skipif(not WINDOWS, reason=f"only Windows has {what}")


def windows_desktop():
    """Windows' user32, if a window can be opened."""
    user = ctypes.WinDLL("user32")
    if not (window := user.CreateWindowExW(0, "STATIC", "", 0, 0, 0, 1, 1, None, None, None, None)):
        absent("needs a desktop, which wine has only with an X server")
    user.DestroyWindow(window)
    return user


def data(name):
    """The path of a public recording."""
    if not (DATA / name).exists():
        absent(f"needs the public recording {name}; set BCIHUB_DATA to its collection")
    return DATA / name


def program(name):
    """The path of a system program."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    return path or absent(f"needs the program {name}")


def wait_for(condition, timeout_s=20.0):
    """Return the first true result of `condition`. The timeout only guards against a hang."""
    deadline = time.monotonic() + timeout_s
    while True:
        asked_s = time.monotonic()
        if result := condition():
            return result
        assert time.monotonic() < deadline, f"still not true after {timeout_s} s"
        # A costly question, such as a web request, must not starve what is waited for.
        time.sleep(min(0.1, 0.01 + 5 * (time.monotonic() - asked_s)))


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def bcihub(*arguments):
    """Run a command in this process. Returns its `code`, `out` and `err`."""
    from bcihub.cli.main import main

    out, err, code = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
    return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())


def bcihub_json(*arguments):
    """Run a command that must succeed, and return its JSON document."""
    result = bcihub(*arguments, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)
