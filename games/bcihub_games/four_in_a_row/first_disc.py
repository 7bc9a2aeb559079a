"""Who drops the first disc, when the two sides take that in turn."""

import contextlib

from bcihub.api import Setup, write_atomic
from bcihub_games.four_in_a_row.table import OPPONENT, PILOT

_FILE = "first-disc.txt"
_WORDS = {PILOT: b"pilot", OPPONENT: b"opponent"}


def take_turn_to_begin(setup: Setup) -> int:
    """The side that did not begin the pilot's last such game. The turn is noted for the next.

    Where nothing can be noted, as for a simulated pilot or on a full disk, the seed decides.
    """
    if setup.folder and not setup.simulated:
        path = setup.folder / _FILE
        with contextlib.suppress(OSError):
            pilot_began = path.exists() and path.read_bytes().strip() == _WORDS[PILOT]
            side = OPPONENT if pilot_began else PILOT
            write_atomic(path, _WORDS[side], patience_s=0.1)
            return side
    return setup.seed % 2
