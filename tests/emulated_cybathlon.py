"""The Cybathlon 2024 game's side of its protocol, on loopback."""

import os
import struct
from collections import namedtuple
from contextlib import contextmanager

from bcihub.api import now_s
from live_rig import open_rig
from rigs import UdpListener
from support import wait_for

Input = namedtuple("Input", "buttons x y")
NEUTRAL = Input(0, 128, 128)


class Game2024(UdpListener):
    """Keeps every input that has its present token, and answers any other token with "lost"."""

    def __init__(self, port=0):
        self.port, self.token, self.connections, self.pings = port, None, 0, 0
        #: Each input with the time at which it came, and each datagram that fits no layout.
        self.inputs, self.malformed = [], []
        #: With this, it starts that device's task for every client that connects.
        self.device = None

    @property
    def input(self):
        """The one that holds."""
        return self.inputs[-1][1] if self.inputs else NEUTRAL

    def next_inputs(self, count):
        before = len(self.inputs)
        wait_for(lambda: len(self.inputs) >= before + count)
        return [each for _, each in self.inputs[before : before + count]]

    def announce(self, turn, device):
        codes = ["start", "stop"].index(turn), ["wheelchair", "arm", "cursor"].index(device)
        self.say(b"\x07\x00" + self.token + bytes(code + 1 for code in codes))

    def take(self, message):
        kind = message[:2], len(message)
        if kind == (b"\x00\x00", 10):
            self.token = os.urandom(8)
            self.say(b"\x02\x00" + message[2:] + self.token)
            self.connections += 1
            if self.device:
                self.announce("start", self.device)
        elif kind not in ((b"\x04\x00", 14), (b"\x05\x00", 10)):
            self.malformed.append(message)
        elif message[2:10] != self.token:
            self.say(b"\x03\x00" + message[2:10])
        elif message[0] == 5:
            self.pings += 1
        else:
            self.inputs.append((now_s(), Input(*struct.unpack("<HBB", message[10:]))))


@contextmanager
def playing(folder):
    """A game, and a rig whose pilot pushes x in the main mode, and y and `a` with the arm."""
    with Game2024() as game, open_rig(folder) as rig:
        use = f"{{use: cybathlon-2024, port: {game.port}, tap_s: 0.01}}"
        rig.edit("actuators:\n", f"actuators:\n  - {use}\n")
        modes = "modes:\n  arm:\n    cybathlon-2024: {go: [y, a]}\n"
        rig.edit("mapping:\n", f"{modes}mapping:\n  cybathlon-2024: {{go: x}}\n")
        yield game, rig
