"""A client for the game server of the Cortical Peaks Challenge 2026."""

import contextlib
import math
import select
import threading
from collections.abc import Sequence

from pydantic import Field

from bcihub.api import Action, Actuator, Command, UserError, now_s
from bcihub_plugins.actuators.base import connected
from bcihub_plugins.udp import Host, Port, UdpLink

_REGISTER, _PING, _PONG, _COMMAND = b"\x01\x00", b"\x03\x00", b"\x04\x00", b"\x05\x00"
_SERVER_ACK, _SERVER_PING, _SERVER_PONG = b"\x02", b"\x03", b"\x04"
_NAME_BYTES, _TOKEN_BYTES, _INPUT_BYTES = 16, 8, 8
_CALL_EVERY_S = 0.5
_LOOK_S = 0.03
_SILENCE_S = 3.0
# Pong looks at every third frame, of 30 a second. A hold that is only tapped lasts for one look.
_SHORTEST_HOLD_S = 0.12


class CorticalPeaks(Actuator):
    """Plays the games of the Cortical Peaks Challenge."""

    guarded = True

    class Options(Actuator.Options):
        host: Host = "127.0.0.1"
        port: Port = 5000
        name: str = Field(
            "bcihub",
            min_length=1,
            description="The server shows the pilot under this name, cut to 16 bytes. Each pilot "
            "needs a name of their own.",
        )
        repeat_hz: float = Field(
            28,
            ge=1,
            le=30,
            description="A held input is sent this many times a second. The server takes 30 "
            "commands a second, and lags behind if more come.",
        )

    options: Options
    _connection: "_Connection | None" = None

    def actions(self) -> Sequence[Action]:
        return (
            Action("input_a", "Jump"),
            Action("input_b", "Duck"),
            Action("hold_input_a", "Keep moving up", "hold"),
            Action("hold_input_b", "Keep moving down", "hold"),
        )

    def open(self) -> Sequence[str]:
        host, port = self.options.host, self.options.port
        self._connection = _Connection(
            UdpLink(host, port), self.options.name, self.options.repeat_hz
        )
        if self._connection.answered.wait(_CALL_EVERY_S):
            return ()
        return [f"No Cortical Peaks server answers at {host}, port {port}. The hub keeps calling."]

    def send(self, command: Command) -> None:
        connection, content = (
            connected(self._connection),
            command.action.removeprefix("hold_").upper(),
        )
        if command.phase == "release":
            connection.let_go(content)
        elif command.action.startswith("hold_"):
            connection.hold(content, math.inf if command.phase == "press" else _SHORTEST_HOLD_S)
        else:
            connection.command(content)

    def safe(self) -> None:
        if self._connection:
            self._connection.let_go()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None


class _Connection:
    """Registers, keeps up the heartbeat and repeats a held input, on a thread of its own."""

    def __init__(self, link: UdpLink, name: str, repeat_hz: float) -> None:
        self.answered = threading.Event()
        self._link = link
        # Cut between characters, never inside one.
        self._name = name.encode()[:_NAME_BYTES].decode(errors="ignore").encode()
        self._token = b""
        self._heard_s = self._called_s = -math.inf
        self._closing = False
        self._period_s = 1 / repeat_hz
        self._holding = threading.Lock()
        self._held = ""
        self._held_until_s = self._repeat_at_s = -math.inf
        self._thread = threading.Thread(target=self._run, name="cortical-peaks", daemon=True)
        self._thread.start()

    def command(self, content: str) -> None:
        token = self._token
        if not token:
            raise UserError(
                "The Cortical Peaks server does not answer, so the command was dropped.",
                "Start the server, and check 'host' and 'port'.",
            )
        self._link.send(_COMMAND + token + content.encode().ljust(_INPUT_BYTES, b"\0"))

    def hold(self, content: str, seconds: float) -> None:
        """Send an input now, and again and again. It takes the place of any other that is held."""
        with self._holding:
            self.command(content)
            self._held, self._held_until_s = content, now_s() + seconds
            self._repeat_at_s = now_s() + self._period_s

    def let_go(self, content: str | None = None) -> None:
        """Stop repeating this input, or whichever is held."""
        with self._holding:
            if content in (None, self._held):
                self._held_until_s = -math.inf

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._link.close()

    def _run(self) -> None:
        while not self._closing:
            readable = select.select([self._link.socket], [], [], self._repeat())[0]
            # A network that is down is just a server that does not answer.
            with contextlib.suppress(OSError):
                if readable:
                    self._hear()
            with contextlib.suppress(OSError):
                self._call()

    def _repeat(self) -> float:
        """Send the held input if it is due. Gives the time until this should be called again."""
        with self._holding:
            if now_s() >= self._held_until_s or not self._token:
                return _LOOK_S
            if now_s() >= self._repeat_at_s:
                # What was missed is not made up for, since the server would queue it.
                self._repeat_at_s = max(self._repeat_at_s, now_s() - self._period_s / 2)
                self._repeat_at_s += self._period_s
                with contextlib.suppress(OSError):
                    self.command(self._held)
            return min(max(0.0, self._repeat_at_s - now_s()), _LOOK_S)

    def _hear(self) -> None:
        message, sender = self._link.socket.recvfrom(64)
        is_ack = message[:1] == _SERVER_ACK and len(message) == 1 + _TOKEN_BYTES
        # By port alone, as a server with several addresses may answer from another.
        if sender[1] != self._link.address[1]:
            return
        if is_ack or message in (_SERVER_PING, _SERVER_PONG):
            self._heard_s = now_s()
        if is_ack:
            self._token = message[1:]
            self.answered.set()
        elif message == _SERVER_PING and self._token:
            self._link.send(_PONG + self._token)

    def _call(self) -> None:
        if now_s() - self._heard_s > _SILENCE_S:
            self._token = b""
        if now_s() - self._called_s >= _CALL_EVERY_S:
            self._called_s = now_s()
            register = _REGISTER + self._name.ljust(_NAME_BYTES, b"\0")
            self._link.send(_PING + self._token if self._token else register)
