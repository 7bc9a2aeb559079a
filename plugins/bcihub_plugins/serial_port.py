"""A serial port to write to, with errors that a coach can act on."""

import contextlib
import errno
import os
import re
from pathlib import Path
from typing import Annotated

from pydantic import Field

from bcihub.api import UserError

PortName = Annotated[
    str,
    Field(
        description="Give the port that the device is plugged into, such as COM3 or /dev/ttyACM0. "
        "'bcihub devices' lists the ports."
    ),
]
Baud = Annotated[
    int,
    Field(
        ge=50, le=4_000_000, description="Give the speed that the device expects, in bits a second."
    ),
]

_WRITE_TIMEOUT_S = 0.05


class SerialPort:
    """An open port that no other program can use meanwhile. Every failure is a UserError."""

    def __init__(self, name: str, baud: int) -> None:
        import serial

        check_port(name)
        try:
            self._port = serial.Serial(name, baud, write_timeout=_WRITE_TIMEOUT_S, exclusive=True)
        except (OSError, ValueError) as error:
            raise _why_not_opened(name, error) from None

    def send(self, data: bytes) -> None:
        """Send `data` now or never."""
        try:
            self._write(data)
        except OSError as error:
            # What is stuck must not go out when the device comes back. On a port that is gone
            # this fails too, with a different error on each system.
            with contextlib.suppress(Exception):
                self._port.reset_output_buffer()
            raise UserError(
                f"The device on {self._port.name} takes no data: {error}.", "Check its cable."
            ) from None

    def close(self) -> None:
        self._port.close()

    def _write(self, data: bytes) -> None:
        if os.name == "nt":
            self._port.write(data)
        # Elsewhere pyserial's `write` reports a timeout whenever its thread was held up, even if
        # all was written. The port would then be opened again, which restarts an Arduino.
        elif os.write(self._port.fileno(), data) < len(data):
            raise OSError("its buffer is full")


def _why_not_opened(name: str, error: Exception) -> UserError:
    number = getattr(error, "errno", None)
    # Windows denies access to a busy port, and pyserial gives that only as text.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return UserError(
            f"The serial port {name} is in use.",
            "Close the other program that uses it, such as a serial monitor or another run.",
        )
    reason = os.strerror(number) if number else str(error)
    no_rights = "On Linux, add your user to the group 'dialout' and log in again."
    return UserError(
        f"The serial port {name} cannot be opened: {reason}.",
        no_rights if number == errno.EACCES else _which_port(),
    )


def check_port(name: str) -> None:
    """A profile may come from a stranger, so refuse ordinary files and pyserial's URL handlers."""
    if not name:
        raise UserError("No serial port is set.", _which_port())
    if not (re.fullmatch(r"(?i)COM\d+", name) if os.name == "nt" else _is_device(name)):
        raise UserError(f"There is no serial port {name}.", _which_port())


def _is_device(name: str) -> bool:
    try:
        return Path(name).is_char_device()
    except OSError:
        return False


def _which_port() -> str:
    from serial.tools.list_ports import comports

    seen = ", ".join(each.device for each in comports())
    return f"Plug the device in, and name its port in the profile. Ports seen: {seen or 'none'}."
