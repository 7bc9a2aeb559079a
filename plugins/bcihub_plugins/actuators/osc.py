"""Open Sound Control over UDP, for game engines, music programs and microcontrollers."""

import re
import shlex
import struct
from functools import cache

from pydantic import Field

from bcihub.api import Frame
from bcihub_plugins.actuators.base import connected
from bcihub_plugins.actuators.messages import MessageActuator, MessageOptions
from bcihub_plugins.udp import Host, Port, UdpLink, osc_message


class Osc(MessageActuator[bytes]):
    """Sends commands, and each class's probability at every step, as OSC messages."""

    wants_frames = True

    class Options(MessageOptions[bytes]):
        host: Host = "127.0.0.1"
        port: Port = 9000
        safe: str = Field(
            "/bcihub/safe", description=MessageOptions.model_fields["safe"].description
        )
        probabilities: bool = Field(
            True,
            description="Also send each intent's probability, from 0 to 1, at every decision. It "
            "is 0 while control is blocked.",
        )

        def encode(self, text: str, action: str | None) -> bytes:
            if not text.startswith("/"):
                raise ValueError(f"'{text}' is not an OSC address with values, such as '/lamp 1'")
            address, *words = shlex.split(text)
            return osc_message(address, *map(_value, words))

        def encode_name(self, name: str) -> bytes:
            return osc_message("/bcihub/command", name)

    options: Options
    _classes: tuple[str, ...] = ()

    def connect(self) -> UdpLink:
        return UdpLink(self.options.host, self.options.port)

    def update(self, frame: Frame) -> None:
        if self.options.probabilities:
            self._classes = tuple(frame.probabilities) or self._classes
            for name in self._classes:
                value = 0.0 if frame.blocked else frame.probabilities.get(name, 0.0)
                connected(self._link).send(_probability(name, value))

    def safe_messages(self) -> list[bytes]:
        return [_probability(name, 0.0) for name in self._classes] + super().safe_messages()


def _probability(name: str, value: float) -> bytes:
    # OSC ends a message with its values, and a float takes four bytes, big end first.
    return _zero_probability(name)[:-4] + struct.pack(">f", value)


@cache
def _zero_probability(name: str) -> bytes:
    # These characters have a meaning of their own in an address.
    part = re.sub(r"[\s#*,/?\[\]{}]", "_", name)
    return osc_message(f"/bcihub/probability/{part}", 0.0)


def _value(word: str) -> float | str:
    if re.fullmatch(r"-?\d{1,9}", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?\d{0,9}\.\d+", word) else word
