"""The actuators for the competitions' games."""

import pytest

from bcihub.api import Command, UserError, now_s
from bcihub_plugins.actuators import cortical_peaks
from bcihub_plugins.actuators.cortical_peaks import CorticalPeaks
from bcihub_plugins.actuators.cybathlon import Cybathlon
from rigs import make, udp_receiver
from support import wait_for


@pytest.mark.parametrize(
    ("options", "actions", "expected"),
    [
        ({}, ["grey", "green", "purple", "yellow"], [11, 12, 13]),
        (
            {"game": "braindriver", "player": 3},
            ["right", "straight", "left", "headlights"],
            [33, 31, 32],
        ),
    ],
)
def test_cybathlon_sends_one_byte_and_nothing_for_rest(options, actions, expected):
    with udp_receiver() as game:
        actuator = make(Cybathlon, port=game.port, **options)
        actuator.open()
        actuator.safe()
        for action in actions:
            actuator.send(Command(0, "cybathlon", action))
        actuator.close()
        assert [game.read() for _ in expected] == [bytes([code]) for code in expected]


def test_a_host_that_is_no_name_is_explained():
    with pytest.raises(UserError, match=r"No computer called 'a\.\.b'"):
        make(Cybathlon, host="a..b").open()


@pytest.fixture
def peaks(monkeypatch):
    monkeypatch.setattr(cortical_peaks, "_CALL_EVERY_S", 0.05)
    with udp_receiver() as server:
        actuator = make(CorticalPeaks, port=server.port, name="Zoë the fastestë")
        assert "keeps calling" in actuator.open()[0]
        yield actuator, server
        actuator.close()


def next_of(kind, server):
    return wait_for(lambda: (message := server.read())[0] == kind and message)


def accept(server, token):
    """Answer a registration, and return it once the client shows that it has the token."""
    message, client = wait_for(lambda: (got := server.socket.recvfrom(64))[0][0] == 1 and got)
    for reply in (b"\x02" + token, b"\x02too long by far", b"", b"\x03"):
        server.socket.sendto(reply, client)
    assert next_of(4, server) == b"\x04\x00" + token
    return message


def test_cortical_peaks_registers_answers_pings_and_sends_commands(peaks):
    actuator, server = peaks
    with pytest.raises(UserError, match="dropped"):
        actuator.send(Command(0, "peaks", "input_a"))
    assert accept(server, b"12345678") == b"\x01\x00" + "Zoë the fastest".encode()
    actuator.send(Command(0, "peaks", "input_b"))
    assert next_of(5, server) == b"\x05\x0012345678INPUT_B\0"
    assert next_of(3, server) == b"\x03\x0012345678"


def test_cortical_peaks_registers_again_after_silence(peaks, monkeypatch):
    actuator, server = peaks
    accept(server, b"12345678")
    with monkeypatch.context() as patch:
        patch.setattr(cortical_peaks, "_SILENCE_S", 0.1)
        next_of(1, server)
    accept(server, b"abcdefgh")
    actuator.send(Command(0, "peaks", "input_a"))
    assert next_of(5, server) == b"\x05\x00abcdefghINPUT_A\0"


def inputs_until_a_jump(actuator, server):
    """What the server gets up to a jump that is sent now, and up to its third ping after that."""
    actuator.send(Command(0, "peaks", "input_a"))
    before = list(iter(lambda: next_of(5, server)[10:17], b"INPUT_A"))
    after = []
    while after.count(3) < 3:
        after.append(server.read()[0])
    return before, after


@pytest.mark.parametrize("ending", ["release", "safe", "tap"])
def test_cortical_peaks_repeats_a_held_input_no_faster_than_the_server_takes_it(peaks, ending):
    actuator, server = peaks
    accept(server, b"12345678")
    start_s = now_s()
    actuator.send(Command(0, "peaks", "hold_input_b", "tap" if ending == "tap" else "press"))
    count = 1 if ending == "tap" else 10
    assert [next_of(5, server)[10:17] for _ in range(count)] == [b"INPUT_B"] * count
    if ending == "release":
        actuator.send(Command(0, "peaks", "hold_input_b", "release"))
    elif ending == "safe":
        actuator.safe()
    else:
        wait_for(lambda: now_s() > start_s + 0.5 and now_s() > actuator._connection._held_until_s)
    held_s = now_s() - start_s
    before, after = inputs_until_a_jump(actuator, server)
    assert count + len(before) <= 2 + 30 * held_s
    assert 5 not in after
