"""Relays and microcontrollers on a serial port."""

from typing import Literal, Self

from pydantic import Field, model_validator

from bcihub_plugins.actuators.messages import MessageActuator, MessageOptions
from bcihub_plugins.serial_port import Baud, PortName, SerialPort

_ENDINGS = {"lf": "\n", "crlf": "\r\n", "cr": "\r", "none": ""}


class Serial(MessageActuator[bytes]):
    """Sends text or bytes to a relay board or a microcontroller."""

    class Options(MessageOptions[bytes]):
        port: PortName = ""
        baud: Baud = 115200
        format: Literal["text", "hex"] = Field(
            "text",
            description="With text, each message is sent as it is written. With hex, each is a "
            "row of bytes, written like A0 01 01 A2.",
        )
        ending: Literal["lf", "crlf", "cr", "none"] = Field(
            "lf",
            description="Each text message ends with a line feed (lf), a carriage return (cr), "
            "both, or nothing. The device's manual says which it needs.",
        )

        def encode(self, text: str, action: str | None) -> bytes:
            if self.format == "text":
                return (text + _ENDINGS[self.ending]).encode()
            try:
                return bytes.fromhex(text)
            except ValueError:
                raise ValueError(f"'{text}' is not bytes in hex, such as 'A0 01'") from None

        def encode_value(self, axis: str, value: float) -> bytes:
            return self.encode(self.axes[axis].text(value, as_byte=self.format == "hex"), axis)

        @model_validator(mode="after")
        def _hex_has_actions(self) -> Self:
            if self.format == "hex" and not (self.actions or self.axes):
                raise ValueError("'format: hex' needs 'actions', with the bytes for each")
            return self

    options: Options

    def connect(self) -> SerialPort:
        return SerialPort(self.options.port, self.options.baud)
