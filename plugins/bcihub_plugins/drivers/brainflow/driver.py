"""Opens a board and reads its EEG."""

import contextlib
import ipaddress
import time
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from bcihub.api import (
    Array,
    Chunk,
    Driver,
    Marker,
    StreamInfo,
    UserError,
    now_s,
    plain_name,
    suggest,
)
from bcihub.dsp import SampleClock, TriggerLine
from bcihub_plugins.drivers.brainflow.library import prepare_brainflow
from bcihub_plugins.serial_port import check_port
from bcihub_plugins.sources.headsets import HEADSETS
from bcihub_plugins.sources.makers import maker_of_board

# BrainFlow has no call that waits for samples.
_POLL_S = 0.003
_BURST_TAKES_S = 0.05
_BUFFER_S = 10
_NOT_HEADSETS = ("no", "playback_file", "streaming")
_ADDRESSES = ("serial_port", "mac_address", "serial_number", "ip_address", "ip_port")
# Has a Cyton send its digital pins in place of its accelerometer, in packets with this last byte.
_DIGITAL_MODE, _DIGITAL_PACKET = "/3", 0xC1


class BrainFlow(Driver):
    """OpenBCI, Muse and the other headsets that BrainFlow supports."""

    requires: ClassVar[dict[str, str]] = {"brainflow": "brainflow>=5.21"}

    class Options(Driver.Options):
        board: str = Field(
            "synthetic",
            description="Give BrainFlow's name or number for the headset, such as cyton, "
            "cyton_daisy, ganglion_native, muse_2, muse_s, unicorn or crown. The board synthetic "
            "makes test signals, and needs no headset.",
        )
        serial_port: str = Field(
            "",
            description="Give the port that the headset's dongle is plugged into, such as COM3 or "
            "/dev/ttyUSB0.",
        )
        mac_address: str = Field(
            "",
            description="If several Bluetooth headsets are near, give the Bluetooth address of "
            "the pilot's.",
        )
        serial_number: str = Field(
            "",
            description="If several headsets are near, give the serial number or the name of the "
            "pilot's.",
        )
        ip_address: str = Field(
            "", description="For a Wi-Fi headset, give its address on the network."
        )
        ip_port: int = Field(
            0, ge=0, le=65535, description="For a Wi-Fi headset, give a free port of this computer."
        )
        timeout: int = Field(
            0,
            ge=0,
            le=600,
            description="The search for the headset goes on for this many seconds. With 0, "
            "BrainFlow decides.",
        )
        other_info: str = Field(
            "",
            description="Leave this empty, unless BrainFlow's page on the headset says what to "
            "put here.",
        )
        trigger_pins: tuple[int, ...] = Field(
            (),
            description="List a Cyton's digital pins that carry triggers, from 11, 12, 13, 17 and "
            "18. In an event's code, the first counts 1, the second 2 and the third 4. The board "
            "then sends no accelerometer.",
        )

        @field_validator("ip_address")
        @classmethod
        def _is_address(cls, text: str) -> str:
            return text and str(ipaddress.ip_address(text))

    options: Options
    _board: Any = None

    @classmethod
    def known_makes(cls) -> Sequence[tuple[str, Mapping[str, Any], str]]:
        return HEADSETS["brainflow"]

    def open(self) -> StreamInfo:
        from brainflow import BoardShim, BrainFlowError

        self.close()
        prepare_brainflow()
        BoardShim.disable_board_logger()
        name, number = _find_board(self.options.board)
        self._rows = BoardShim.get_board_descr(number)
        if not self._rows.get("eeg_channels"):
            raise UserError(f"The board '{name}' measures no EEG.", "Check 'board'.")
        rate_hz = float(self._rows["sampling_rate"])
        self._maker = maker = maker_of_board(name)
        if not set(self.options.trigger_pins) <= set(maker.pin_rows):
            pins = ", ".join(map(str, maker.pin_rows)) or "none"
            raise UserError(
                f"'trigger_pins' names a pin that the board '{name}' lacks.",
                f"Its pins are: {pins}.",
            )
        self._trigger: TriggerLine | None = None
        self._board = BoardShim(number, self._parameters(name))
        try:
            self._board.prepare_session()
            if self.options.trigger_pins:
                self._board.config_board(_DIGITAL_MODE)
            self._board.start_stream(round(_BUFFER_S * rate_hz))
        except BrainFlowError as error:
            self.close()
            raise _explained(name, error) from None
        self._clock = SampleClock(rate_hz, maker.counter_steps.get(name, 0))
        self._is_flowing = False
        labels = self._rows.get("eeg_names", "").split(",")
        if len(labels) != len(self._rows["eeg_channels"]):
            labels = [""] * len(self._rows["eeg_channels"])
        return StreamInfo(
            tuple(labels), rate_hz, maker.board_unit, name, simulated=name == "synthetic"
        )

    def read(self, timeout_s: float) -> Chunk | None:
        deadline_s = now_s() + timeout_s
        while not self._board.get_board_data_count():
            if now_s() >= deadline_s:
                return None
            time.sleep(_POLL_S)
        if not self._is_flowing:
            # The clock is set by the first samples, so let their whole burst come in.
            time.sleep(_BURST_TAKES_S)
            self._is_flowing = True
        data, rows = self._board.get_board_data(), self._rows
        # BrainFlow stamps with the wall clock.
        arrivals_s = data[rows["timestamp_channel"]] + (now_s() - time.time())
        times_s = self._clock.times_s(arrivals_s, data[rows["package_num_channel"]])
        codes = data[rows["marker_channel"]]
        found = [(int(i), f"{codes[i]:.15g}") for i in codes.nonzero()[0]]
        warnings: list[str] = []
        if (values := self._trigger_values(data)) is not None:
            if self._trigger is None:
                self._trigger = TriggerLine("of the board", rows["sampling_rate"], values[0])
            found += self._trigger.feed(values)
            warnings = self._trigger.take_warnings()
        markers = (Marker(float(times_s[i]), code) for i, code in sorted(set(found)))
        return Chunk(data[rows["eeg_channels"]], times_s, tuple(markers), tuple(warnings))

    def _trigger_values(self, data: Array) -> Array | None:
        """The board's own trigger input. BrainFlow's marker row holds only what programs insert."""
        others = data[self._rows.get("other_channels", [])]
        if self._maker.has_trigger_row:
            return np.asarray(others[0])
        if not self.options.trigger_pins:
            return None
        pins = others[[self._maker.pin_rows[pin] for pin in self.options.trigger_pins]] > 0
        # In other packets, the same bytes are the accelerometer's.
        return np.asarray(2.0 ** np.arange(len(pins)) @ pins * (others[0] == _DIGITAL_PACKET))

    def close(self) -> None:
        board, self._board = self._board, None
        if board:
            from brainflow import BrainFlowError

            # This fails for a board that never opened or is gone, which leaves nothing to release.
            with contextlib.suppress(BrainFlowError):
                board.release_session()

    def _parameters(self, name: str) -> Any:
        from brainflow import BrainFlowInputParams

        given = {key: value for key in _ADDRESSES if (value := getattr(self.options, key))}
        if given and name == "synthetic":
            raise UserError(
                f"'{next(iter(given))}' is set, but the board is 'synthetic', which is no headset.",
                "Set 'board' to the headset's name, such as cyton.",
            )
        if self.options.serial_port:
            check_port(self.options.serial_port)
        parameters = BrainFlowInputParams()
        vars(parameters).update(
            given, timeout=self.options.timeout, other_info=self.options.other_info
        )
        return parameters


def _find_board(wanted: str) -> tuple[str, int]:
    from brainflow import BoardIds

    def short(name: str) -> str:
        return plain_name(name).replace("_board", "")

    numbers = {short(each.name): each.value for each in BoardIds}
    boards = {name: number for name, number in numbers.items() if name not in _NOT_HEADSETS}
    for name, number in boards.items():
        if name == short(wanted) or str(number) == wanted:
            return name, number
    raise UserError(f"BrainFlow has no headset '{wanted}'.", suggest(short(wanted), boards))


def _explained(name: str, error: Exception) -> UserError:
    code = str(error).partition(":")[0]
    remedy = "Switch it on, bring it close, and close other programs that use it."
    if code == "INVALID_ARGUMENTS_ERROR":
        remedy = f"Say where it is, with the options that it needs of: {', '.join(_ADDRESSES)}."
    elif code == "UNABLE_TO_OPEN_PORT_ERROR":
        remedy = "Close other programs that use the port. On Linux, join the group 'dialout'."
    return UserError(f"The board '{name}' cannot be opened ({code}).", remedy)
