"""Keeps every test in its own data folder, off the screen and off the network."""

import ctypes
import gc
import os
import sys
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

os.environ.update(
    SDL_VIDEODRIVER="dummy",
    # Under wine with no graphics card, Direct3D ends the process.
    SDL_RENDER_DRIVER="software",
    SDL_AUDIODRIVER="dummy",
    PYGAME_HIDE_SUPPORT_PROMPT="1",
    LSLAPICFG=str(Path(__file__).with_name("lsl_api.cfg")),
    # No test asks the real desktop to stay awake.
    WAKEPY_FAKE_SUCCESS="1",
    # Tests run side by side, and these matrices are too small to gain from threads.
    OPENBLAS_NUM_THREADS="1",
    OMP_NUM_THREADS="1",
    # glibc then keeps freed arrays for the next ones, and does not ask the kernel for each anew.
    MALLOC_TOP_PAD_=str(2**26),
    MALLOC_MMAP_THRESHOLD_=str(2**25),
)

# Without bytecode, each of a hundred child processes would compile the product anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

if sys.platform == "win32":
    # A service may have started the tests deaf to Ctrl-C, which their children would inherit.
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The modules and the tests stay to the end, so the garbage collector need not go over them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True, scope="session")
def remembered_entry_points():
    """Reading every installed package is most of loading a profile. Do so only after a change."""
    read = cache(lambda group, folders: entry_points(group=group))

    def remembered(group):
        folders = (folder for folder in map(Path, sys.path) if folder.exists())
        return read(group, tuple((each, each.stat().st_mtime_ns) for each in folders))

    with mock.patch("bcihub.store.settings.entry_points", remembered):
        yield


@pytest.fixture(autouse=True, scope="session")
def usual_allocator():
    """A learner's thrift with memory lasts for the whole process, and would slow later tests."""
    with mock.patch("bcihub.runtime.studying.give_back_large_blocks"):
        yield


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    folder = tmp_path / "home"
    monkeypatch.setenv("BCIHUB_HOME", str(folder))
    return folder


@pytest.fixture
def rig(tmp_path, monkeypatch):
    """A profile on the plugins that fail on demand, with the far ends of its two devices."""
    from live_rig import install_plugins, open_rig

    monkeypatch.setenv("PYTHONPATH", install_plugins(tmp_path / "site"))
    monkeypatch.syspath_prepend(tmp_path / "site")
    with open_rig(tmp_path) as rig:
        yield rig
