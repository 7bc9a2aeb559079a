"""Real counterparts for device tests: a UDP receiver, a serial line, Xvfb and LSL outlets.

Each is a context manager that ends what it started.
"""

import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from pythonosc.osc_message import OscMessage

from bcihub.api import Chunk
from support import WINDOWS, program, wait_for

# Only guards against a hang.
TIMEOUT_S = 20
# Windows takes a Ctrl-C only from a process in the same console.
_PRESS_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def make(plugin, **options):
    """An instance of a plugin class, with options as a profile would give them."""
    return plugin(plugin.Options.model_validate(options))


@contextmanager
def udp_receiver():
    """Yields `port`, `socket`, and `read()` or `read_osc()` for the next datagram."""
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(TIMEOUT_S)

        def read_osc():
            message = OscMessage(receiver.recv(2048))
            return (message.address, *message.params)

        yield SimpleNamespace(
            port=receiver.getsockname()[1],
            socket=receiver,
            read=lambda: receiver.recv(2048),
            read_osc=read_osc,
        )


class UdpListener:
    """Listens on loopback, and has a thread of its own give each datagram to `take`."""

    #: With 0, it gets a free one.
    port = 0

    def __enter__(self):
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", self.port))
        self.port = self._socket.getsockname()[1]
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._socket.sendto(b"", ("127.0.0.1", self.port))
        self._thread.join()
        self._socket.close()

    def say(self, message):
        """Send to whoever was heard last."""
        self._socket.sendto(message, self._sender)

    def _listen(self):
        while True:
            # Windows reports here that an earlier answer found nobody.
            with suppress(ConnectionError):
                message, self._sender = self._socket.recvfrom(2048)
                if not message:
                    return
                self.take(message)


def _pseudo_terminal():
    if WINDOWS:
        pytest.skip("Windows has no pseudo-terminal to stand in for a serial port or a keyboard")
    return os.openpty()


class SerialLine:
    """A pseudo-terminal: a plugin opens `port`, and the test plays the device at `fd`."""

    def __enter__(self):
        self.fd, self._port_fd = _pseudo_terminal()
        import tty

        tty.setraw(self._port_fd)
        self.port = os.ttyname(self._port_fd)
        return self

    def read_until(self, ending):
        data = b""
        while not data.endswith(ending):
            assert select.select([self.fd], [], [], TIMEOUT_S)[0], f"got only {data}"
            data += os.read(self.fd, 1)
        return data

    def __exit__(self, *_):
        os.close(self.fd)
        os.close(self._port_fd)


@contextmanager
def terminal():
    """Yields a terminal to give a process as its `stdin`, and `type(keys)` to type into it."""
    keyboard, own_end = _pseudo_terminal()
    try:
        yield SimpleNamespace(stdin=own_end, type=lambda keys: os.write(keyboard, keys))
    finally:
        os.close(keyboard)
        os.close(own_end)


@contextmanager
def running(*command, **settings):
    """A process, killed at the end even if it is frozen."""
    if WINDOWS:
        # A console of its own, in which `interrupt` reaches no other process.
        settings.setdefault("creationflags", subprocess.CREATE_NO_WINDOW)
    with subprocess.Popen([str(each) for each in command], **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def python_of(process):
    """A Python process, for psutil. On Windows, a virtual environment starts it as a child."""
    found = psutil.Process(process.pid)
    if WINDOWS and sys.prefix != sys.base_prefix:
        return next(iter(children_of(found)), found)
    return found


def children_of(process):
    """The children of a psutil process, but for the one that is its console on Windows."""
    return [each for each in process.children() if "conhost" not in "".join(each.cmdline()[:1])]


def freeze(process):
    """Stop a process with its sockets open, as a hung program or a dead link would."""
    python_of(process).suspend()
    if not WINDOWS:
        os.waitpid(process.pid, os.WUNTRACED)


def thaw(process):
    """Let a frozen process go on."""
    python_of(process).resume()


def interrupt(process):
    """Press Ctrl-C for a process that `running` has started."""
    if WINDOWS:
        subprocess.run([sys.executable, "-c", _PRESS_CTRL_C, str(process.pid)], check=True)
    else:
        process.send_signal(signal.SIGINT)


def end(process):
    """Ask a process to end in good order: by SIGTERM, or on Windows, which has none, by Ctrl-C."""
    if WINDOWS:
        interrupt(process)
    else:
        process.terminate()


@contextmanager
def xvfb(size="1280x720"):
    """A virtual X server. Yields its name for DISPLAY."""
    with xvfb_server(size) as (display, _):
        yield display


@contextmanager
def xvfb_server(size="1280x720"):
    """A virtual X server. Yields its name for DISPLAY, and its process."""
    command = (program("Xvfb"), "-displayfd", 1, "-screen", 0, f"{size}x24", "-nolisten", "tcp")
    with running(*command, "-noreset", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        number = server.stdout.readline().decode().strip()
        assert number, "Xvfb did not start"
        try:
            yield f":{number}", server
        finally:
            # Asked politely, it removes its socket file.
            server.terminate()
            server.send_signal(signal.SIGCONT)
            server.wait(TIMEOUT_S)


def unique(name):
    """A stream name that no test running beside this one uses."""
    return f"{name}-{uuid.uuid4().hex[:8]}"


@contextmanager
def lsl_outlet(name, **settings):
    """An outlet in another process, which is yielded. `lsl_source.py` lists the settings."""
    script = Path(__file__).with_name("lsl_source.py")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with running(sys.executable, script, json.dumps({"name": name, **settings}), **pipes) as source:
        assert source.stdout.readline().strip() == b"ready"
        yield source


def push(source, line):
    """Have an `lsl_outlet` push these bytes as one sample."""
    source.stdin.write(line + b"\n")
    assert source.stdout.readline().strip() == b"ok"


def read_until(driver, enough):
    """Join a driver's chunks until `enough(chunk)` is true of them."""
    chunks = []

    def joined():
        if chunk := driver.read(0.05):
            chunks.append(chunk)
            whole = Chunk(
                np.hstack([each.samples for each in chunks]),
                np.hstack([each.times_s for each in chunks]),
                tuple(marker for each in chunks for marker in each.markers),
            )
            return enough(whole) and whole
        return None

    return wait_for(joined)
