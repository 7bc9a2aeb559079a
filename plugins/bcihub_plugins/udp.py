"""Datagrams to one address, as the UDP and OSC plugins send them."""

import socket
from typing import Annotated, Any

from pydantic import Field

from bcihub.api import UserError

Host = Annotated[
    str,
    Field(
        min_length=1,
        description="Give the name or the address of the computer or device to send to. 127.0.0.1 "
        "is this computer.",
    ),
]
Port = Annotated[
    int, Field(ge=1, le=65535, description="Give the port on which that program or device listens.")
]


class UdpLink:
    """A socket that never waits. Sending to a port where nothing listens is no error."""

    def __init__(self, host: str, port: int) -> None:
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
        except (OSError, ValueError):
            raise UserError(
                f"No computer called '{host}' was found.",
                "Check 'host'. It takes a name or an address alone, such as 127.0.0.1.",
            ) from None
        # Most games and microcontrollers listen on IPv4 only.
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        self.address: tuple[Any, ...] = address
        self.socket = socket.socket(family, socket.SOCK_DGRAM)
        self.socket.setblocking(False)

    def send(self, data: bytes) -> None:
        self.socket.sendto(data, self.address)

    def is_refused(self, probe: bytes) -> bool:
        """Whether `probe` is turned away. A receiver that is switched off may not even do that."""
        with socket.socket(self.socket.family, socket.SOCK_DGRAM) as tester:
            tester.settimeout(0.1)
            try:
                tester.connect(self.address)
                tester.send(probe)
                tester.recv(2048)
            except TimeoutError:
                # A refusal may be noted on the socket without waking its reader, as under wine.
                return bool(tester.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR))
            except OSError:
                return True
        return False

    def close(self) -> None:
        self.socket.close()


def osc_message(address: str, *values: float | str) -> bytes:
    from pythonosc.osc_message_builder import OscMessageBuilder

    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value)
    return builder.build().dgram
