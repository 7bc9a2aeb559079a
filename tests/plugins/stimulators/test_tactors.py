import socket

import pytest

from bcihub.api import Choice, Stimulus, UserError
from bcihub_plugins.stimulators.tactors import OscTactors, SerialTactors
from rigs import SerialLine, make, udp_receiver
from support import free_port

CHOICES = [Choice("left"), Choice("Right")]


def test_serial_bursts_carry_channel_strength_and_duration():
    with SerialLine() as line:
        tactors = make(SerialTactors, port=line.port, strengths={"right": 0.4})
        tactors.open(CHOICES, simulated=False)
        tactors.present(Stimulus(0, 0.22, ("left", "Right")))
        tactors.open(CHOICES[::-1], simulated=False)
        tactors.present(Stimulus(1, 0.1, ("left",)))
        tactors.close()
        tactors.close()
        assert line.read_until(b"S\n") == b"T 1 255 220\nT 2 102 220\nT 2 255 100\nS\n"


def test_an_unplugged_controller_is_reported_and_still_closes():
    with SerialLine() as line:
        tactors = make(SerialTactors, port=line.port)
        tactors.open(CHOICES, simulated=False)
    with pytest.raises(UserError, match="Check its cable"):
        tactors.present(Stimulus(0, 0.2, ("left",)))
    tactors.close()


def test_osc_bursts_go_to_the_listed_channels():
    with udp_receiver() as controller:
        channels = {"left": 4, "right": 3}
        tactors = make(OscTactors, port=controller.port, channels=channels, strengths={"left": 0.5})
        tactors.open(CHOICES, simulated=False)
        tactors.present(Stimulus(0, 0.22, ("left",)))
        tactors.close()
        messages = [controller.read_osc() for _ in range(3)]
    assert messages == [("/tactor/stop",), ("/tactor", 4, 0.5, 220), ("/tactor/stop",)]


@pytest.mark.parametrize("simulated", [False, True])
def test_a_named_device_must_be_there(simulated, tmp_path):
    with pytest.raises(UserError, match="No tactor controller listens"):
        make(OscTactors, port=free_port(socket.SOCK_DGRAM)).open(CHOICES, simulated)
    with pytest.raises(UserError, match="There is no serial port"):
        make(SerialTactors, port=str(tmp_path / "ttyUSB9")).open(CHOICES, simulated)


def test_only_a_simulated_pilot_can_do_without_a_port():
    tactors = SerialTactors()
    tactors.open(CHOICES, simulated=True)
    assert tactors.present(Stimulus(0, 0.2, ("left",))) == 0
    with pytest.raises(UserError, match="No serial port is set"):
        tactors.open(CHOICES, simulated=False)


@pytest.mark.parametrize(
    ("channels", "words"),
    [({"lefft": 1, "right": 2}, "none for 'left'"), ({"left": 2, "right": 2}, "both on channel 2")],
)
def test_a_mistake_in_the_channels_is_named(channels, words):
    with pytest.raises(UserError, match=words):
        make(SerialTactors, channels=channels).open(CHOICES, simulated=True)
