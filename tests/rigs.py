"""Real counterparts for device tests: a UDP receiver, a serial line, Xvfb and LSL outlets.

Each is a context manager that ends what it started.
"""

import os
import select
import socket
import tty
from contextlib import contextmanager
from types import SimpleNamespace

from pythonosc.osc_message import OscMessage

# Only guards against a hang.
TIMEOUT_S = 20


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


class SerialLine:
    """A pseudo-terminal: a plugin opens `port`, and the test plays the device at `fd`."""

    def __enter__(self):
        self.fd, self._port_fd = os.openpty()
        tty.setraw(self._port_fd)
        self.port = os.ttyname(self._port_fd)
        return self

    def read_until(self, ending):
        data = b""
        while not data.endswith(ending):
            assert select.select([self.fd], [], [], TIMEOUT_S)[0], f"got only {data}"
            data += os.read(self.fd, 1)
        return data

    def unplug(self):
        if self.fd is not None:
            os.close(self.fd)
            os.close(self._port_fd)
        self.fd = None

    def __exit__(self, *_):
        self.unplug()
