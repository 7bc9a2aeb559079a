"""A live run on the plugins of `faulty_plugins`, for the runtime's tests and its benchmarks."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import faulty_plugins
from bcihub.api import now_s
from bcihub.runtime.operator import Operator
from bcihub.session.activities.control import control
from bcihub.store.profiles import load_profile
from faulty_plugins import faults_folder
from rigs import TIMEOUT_S, UdpListener, running
from support import wait_for

PROFILE = """\
pilot: Rig
driver: {driver}
paradigm: {{use: mi, intents: [go, rest], idle: rest, window_s: 0.5}}
decoder: eager
control: {{threshold: 0.6, smoothing_s: 0.05, refractory_s: 0.05, longest_hold_s: 3600}}
actuators:
  - {{use: probe, port: {ports[0]}}}
  - {{use: probe, port: {ports[1]}, id: other, name: other}}
mapping:
  probe: {{go: [drive, tick]}}
  other: {{go: tick}}
  canvas: {{go: paint}}
"""

Message = namedtuple("Message", "phase action time_s received_s")


def install_plugins(site):
    """Make `faulty_plugins` look installed in `site`. Returns a PYTHONPATH that finds it."""
    info = site / "bcihub_faulty-0.1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: bcihub-faulty\nVersion: 0.1\n")
    (info / "entry_points.txt").write_text("[bcihub]\nfaulty = faulty_plugins\n")
    folders = [str(site), str(Path(__file__).parent), os.environ.get("PYTHONPATH")]
    return os.pathsep.join(filter(None, folders))


@contextmanager
def fault(name):
    faults_folder().mkdir(parents=True, exist_ok=True)
    (faults_folder() / name).touch()
    try:
        yield
    finally:
        (faults_folder() / name).unlink()


class Device(UdpListener):
    """The far end of a `probe` actuator. It keeps every message."""

    def __init__(self):
        self.messages = []

    def take(self, message):
        self.messages.append(Message(*json.loads(message), now_s()))

    @property
    def is_safe(self):
        """Whether `safe` was called since the last command. A release is not the safe state."""
        phases = [each.phase for each in self.messages if each.phase != "release"]
        return phases[-1:] == ["safe"]

    @property
    def is_held(self):
        """Whether its motor runs."""
        moves = [each for each in self.messages if each.phase != "tap"]
        return bool(moves) and moves[-1].phase == "press"

    @property
    def commands(self):
        return [each for each in self.messages if each.phase in ("tap", "press")]

    def wait_for_command(self, action="tick", timeout_s=TIMEOUT_S):
        """The next command with this action."""
        count = len(self.commands)
        found = wait_for(
            lambda: [each for each in self.commands[count:] if each.action == action], timeout_s
        )
        return found[0]


class Rig:
    """A profile with two devices: `device` holds and taps, and `other` only taps."""

    def __init__(self, folder, device, other):
        self.path, self.device, self.other = folder / "rig.yaml", device, other
        self.notices = []
        self.operator = Operator(self.notices.append)
        self.use_driver("headset")

    def use_driver(self, driver):
        ports = self.device.port, self.other.port
        self.path.write_text(PROFILE.format(driver=driver, ports=ports))

    def edit(self, old, new):
        assert old in self.path.read_text()
        self.path.write_text(self.path.read_text().replace(old, new))

    @property
    def recording(self):
        """The newest."""
        return max(Path(os.environ["BCIHUB_HOME"]).glob("pilots/rig/recordings/*.xdf"))

    def told(self, words):
        return [text for text in self.notices if words in text]

    def wait_until_told(self, words, times=1):
        wait_for(lambda: len(self.told(words)) >= times)

    @contextmanager
    def in_thread(self):
        """Control, in this process. Yields its future once commands flow."""
        with ThreadPoolExecutor(1) as pool:
            run = pool.submit(control, load_profile(self.path), None, self.operator)
            try:
                wait_for(lambda: self.device.commands or (run.done() and run.result()))
                yield run
            finally:
                self.operator.order("quit")

    @contextmanager
    def in_process(self, command="run", *arguments, **settings):
        """`bcihub run`, or another command. Yields its process once the motor is held."""
        words = (command, self.path, *arguments)
        with bcihub_process(*words, notices=self.notices, **settings) as process:
            count = len(self.device.commands)
            wait_for(lambda: self.device.commands[count:] or process.poll(), 9 * TIMEOUT_S)
            assert process.poll() is None, self.notices
            yield process

    def wait_until_blocked(self, reason):
        operator = self.operator
        wait_for(lambda: reason in (operator.step.frame.blocked or "") and self.device.is_safe)

    def stays_silent(self, signal_s=0.7):
        """Whether no command comes during this much more signal, which is over a window."""
        count, until_s = len(self.device.commands), self.operator.step.frame.time_s + signal_s
        wait_for(lambda: self.operator.step.frame.time_s > until_s)
        return len(self.device.commands) == count


@contextmanager
def open_rig(folder):
    with Device() as device, Device() as other:
        yield Rig(folder, device, other)


@contextmanager
def bcihub_process(*arguments, notices, stdin=subprocess.DEVNULL, **settings):
    """A command in a process of its own. The lines of its standard error go to `notices`."""
    pipes = {"stdin": stdin, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    command = (sys.executable, "-m", "bcihub", *arguments)
    with running(*command, text=True, **pipes, **settings) as process:
        reader = threading.Thread(target=notices.extend, args=[process.stderr])
        reader.start()
        try:
            yield process
        finally:
            process.kill()
            reader.join()


def as_a_job():
    """Settings for a process that takes a terminal's signals, also if this one ignores them."""
    signal.signal(signal.SIGQUIT, signal.SIG_DFL)
    return {"process_group": 0, "cwd": tempfile.gettempdir()}


def on_display(display):
    """The environment for a process whose window goes on this X server."""
    return {**os.environ, "DISPLAY": display, "SDL_VIDEODRIVER": "x11"}


def headset_process(name):
    """The headset as an LSL stream from another process."""
    return running(sys.executable, faulty_plugins.__file__, name, stderr=subprocess.DEVNULL)
