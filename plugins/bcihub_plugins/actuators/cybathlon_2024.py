"""A client for the Cybathlon 2024 game, with its wheelchair, robot arm and cursor."""

import contextlib
import math
import os
import select
import struct
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence

from pydantic import Field

from bcihub.api import Command, UserError, now_s
from bcihub_plugins.actuators.base import connected
from bcihub_plugins.actuators.pad import Pad
from bcihub_plugins.udp import Host, Port, UdpLink

_CONNECT, _INPUT, _PING = b"\x00\x00", b"\x04\x00", b"\x05\x00"
_ACCEPTED, _LOST, _START, _STOP = 2, 3, 1, 2
_ACCEPTED_BYTES, _LOST_BYTES, _TOKEN_BYTES = 18, 10, 8
_DEVICES = {1: "wheelchair", 2: "arm", 3: "cursor"}
_CALL_EVERY_S, _PING_EVERY_S, _REPEAT_S = 0.5, 1.0, 0.05
# A reconnection that is quicker than this is no failure.
_RECONNECT_S = 1.0
# Until the hub has switched modes, its commands are still meant for the device before.
_SWITCH_S = 0.2
_LAST_NEUTRALS = 3


class Cybathlon2024(Pad):
    """Plays the Cybathlon 2024 game, and switches to the mode of the device that it announces."""

    axes = {"x": "Left and right", "y": "Back and forward"}
    buttons = ("a", "b")
    announces = tuple(_DEVICES.values())

    class Options(Pad.Options):
        host: Host = "127.0.0.1"
        port: Port = 59075
        wait_for_task: bool = Field(
            True,
            description="Nothing moves until the game starts a task. Turn this off to join a task "
            "that has already begun.",
        )

    options: Options
    _connection: "_Connection | None" = None
    #: The game's last word on its task, as (start or stop, device). It outlasts a reconnection.
    _task: tuple[int, int] | None = None
    _started_s = -math.inf

    def open(self) -> Sequence[str]:
        host, port = self.options.host, self.options.port
        self._connection = _Connection(UdpLink(host, port), self._follow_task, self._forget_task)
        notices = []
        if not self._connection.accepted.wait(_CALL_EVERY_S):
            notices.append(
                f"No Cybathlon 2024 game answers at {host}, port {port}. The hub keeps calling."
            )
        if not self._takes_input():
            notices.append("The Cybathlon 2024 game gets only neutral until it starts a task.")
        return notices

    def send(self, command: Command) -> None:
        if connected(self._connection).is_unanswered() and not command.lets_go:
            raise UserError(
                "The Cybathlon 2024 game does not answer, so the command was dropped.",
                "Start the game, and check 'host' and 'port'.",
            )
        if self._takes_input():
            super().send(command)

    def put(self, values: Mapping[str, float], pressed: Collection[str]) -> None:
        if connection := self._connection:
            # Asked again, as the task may have ended since `send` began.
            connection.put(_input(values, pressed) if self._takes_input() else _NEUTRAL)

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.close()

    def _takes_input(self) -> bool:
        if self._task is None:
            return not self.options.wait_for_task
        return self._task[0] == _START and now_s() - self._started_s >= _SWITCH_S

    def _follow_task(self, event: int, device: int) -> None:
        if event not in (_START, _STOP) or (event, device) == self._task:
            return
        self._started_s, self._task = now_s(), (event, device)
        self.safe()
        if event == _START and device in _DEVICES:
            self.announced = _DEVICES[device]

    def _forget_task(self) -> None:
        self._task = None
        self.safe()


def _input(values: Mapping[str, float], pressed: Collection[str]) -> bytes:
    """The end of an input message: the buttons' bits, and each axis from 0 to 255."""
    x, y = (128 + round(values[name] * (127 if values[name] > 0 else 128)) for name in "xy")
    return struct.pack("<HBB", ("a" in pressed) + 2 * ("b" in pressed), x, y)


_NEUTRAL = _input({"x": 0, "y": 0}, ())


class _Connection:
    """Connects, pings and listens, on a thread of its own.

    The game keeps an input until the next, and a datagram can be lost. So the newest input is
    repeated, even if it is neutral. `on_closed` is called when the game's program has ended.
    """

    def __init__(
        self, link: UdpLink, on_task: Callable[[int, int], None], on_closed: Callable[[], None]
    ) -> None:
        self.accepted = threading.Event()
        self._link, self._on_task, self._on_closed = link, on_task, on_closed
        self._lock = threading.Lock()
        self._input = _NEUTRAL
        self._token, self._greeting = b"", os.urandom(_TOKEN_BYTES)
        self._lost_s = self._called_s = self._sent_s = -math.inf
        self._closing = self._refused = False
        try:
            # Now only the game is heard, and the system says when nothing listens there any more.
            link.socket.connect(link.address)
        except OSError:
            link.close()
            raise
        self._thread = threading.Thread(target=self._run, name="cybathlon-2024", daemon=True)
        self._thread.start()

    def is_unanswered(self) -> bool:
        """Whether the game never accepted the hub, or has been gone for a while."""
        return not self._token and now_s() - self._lost_s > _RECONNECT_S

    def put(self, newest: bytes | None = None) -> None:
        """Send an input now, or without one repeat the last."""
        with self._lock:
            self._input, self._sent_s = newest or self._input, now_s()
            if token := self._token:
                self._send(_INPUT + token + self._input)

    def close(self) -> None:
        self._closing = True
        for _ in range(_LAST_NEUTRALS):
            self.put(_NEUTRAL)
            time.sleep(_REPEAT_S / 2)
        self._thread.join()
        self._link.close()

    def _run(self) -> None:
        while not self._closing:
            if self._refused:
                self._refused = False
                if self._token:
                    self._on_closed()
                self._lose()
            if now_s() - self._called_s >= (_PING_EVERY_S if self._token else _CALL_EVERY_S):
                self._called_s = now_s()
                self._send(_PING + self._token if self._token else _CONNECT + self._greeting)
            if now_s() - self._sent_s >= _REPEAT_S:
                self.put()
            wait_s = max(0.0, self._sent_s + _REPEAT_S - now_s())
            if select.select([self._link.socket], [], [], wait_s)[0]:
                self._hear()

    def _send(self, message: bytes) -> None:
        # A network that is down is just a game that does not answer.
        with contextlib.suppress(OSError):
            try:
                self._link.socket.send(message)
            except ConnectionError:
                self._refused = True

    def _hear(self) -> None:
        try:
            message = self._link.socket.recv(2048)
        except OSError as error:
            self._refused |= isinstance(error, ConnectionError)
            return
        if len(message) == _ACCEPTED_BYTES:
            if message[0] == _ACCEPTED:
                self._token = message[-_TOKEN_BYTES:]
                self.accepted.set()
        elif len(message) == _LOST_BYTES:
            if message[0] == _LOST:
                self._lose()
        elif len(message) >= 2:
            self._on_task(message[-2], message[-1])

    def _lose(self) -> None:
        """Forget the token, and connect again at once."""
        if self._token:
            self._lost_s, self._called_s, self._token = now_s(), -math.inf, b""
