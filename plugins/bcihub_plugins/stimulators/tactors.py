"""Tactors behind a controller. A message carries its duration, so no tactor can be left on."""

import contextlib
from abc import abstractmethod
from collections.abc import Sequence

from bcihub.api import Choice, Stimulus, UserError
from bcihub_plugins.serial_port import Baud, PortName, SerialPort
from bcihub_plugins.stimulators.channels import Channelled
from bcihub_plugins.udp import Host, Port, UdpLink, osc_message


class _Controller(Channelled):
    _link: SerialPort | UdpLink | None = None

    @abstractmethod
    def connect(self, simulated: bool) -> SerialPort | UdpLink | None: ...

    @abstractmethod
    def burst_message(self, channel: int, strength: float, duration_ms: int) -> bytes: ...

    @abstractmethod
    def stop_message(self) -> bytes: ...

    def open(self, choices: Sequence[Choice], simulated: bool) -> None:
        self.assign(choices)
        self._link = self._link or self.connect(simulated)

    def present(self, stimulus: Stimulus) -> float:
        if self._link:
            duration_ms = round(stimulus.duration_s * 1000)
            for channel, strength in self.bursts(stimulus):
                self._link.send(self.burst_message(channel, strength, duration_ms))
        return 0.0

    def stop(self) -> None:
        if self._link:
            # A controller that cannot be reached ends its bursts by itself.
            with contextlib.suppress(UserError, OSError):
                self._link.send(self.stop_message())

    def close(self) -> None:
        self.stop()
        if self._link:
            self._link.close()
        self._link = None


class SerialTactors(_Controller):
    """Tactors on a microcontroller at a serial port."""

    class Options(Channelled.Options):
        port: PortName = ""
        baud: Baud = 115200

    options: Options

    def connect(self, simulated: bool) -> SerialPort | None:
        if simulated and not self.options.port:
            return None
        return SerialPort(self.options.port, self.options.baud)

    def burst_message(self, channel: int, strength: float, duration_ms: int) -> bytes:
        return f"T {channel} {round(strength * 255)} {duration_ms}\n".encode()

    def stop_message(self) -> bytes:
        return b"S\n"


class OscTactors(_Controller):
    """Tactors on a controller that takes OSC messages."""

    class Options(Channelled.Options):
        host: Host = "127.0.0.1"
        port: Port = 9001

    options: Options

    def connect(self, simulated: bool) -> UdpLink:
        host, port = self.options.host, self.options.port
        link = UdpLink(host, port)
        needed = not simulated or self.options.model_fields_set & {"host", "port"}
        if needed and link.is_refused(self.stop_message()):
            link.close()
            raise UserError(
                f"No tactor controller listens at {host}, port {port}.",
                "Switch it on, and check 'host' and 'port'.",
            )
        return link

    def burst_message(self, channel: int, strength: float, duration_ms: int) -> bytes:
        return osc_message("/tactor", channel, float(strength), duration_ms)

    def stop_message(self) -> bytes:
        return osc_message("/tactor/stop")
