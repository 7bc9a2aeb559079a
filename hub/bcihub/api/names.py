"""One spelling for the names that people and amplifiers write in many ways."""

import math
import re

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
# Steps of 10% from the vertex towards the nose.
_ROWS = {
    "Fp": 4, "AF": 3, "F": 2, "FC": 1, "FT": 1, "C": 0, "T": 0,
    "CP": -1, "TP": -1, "P": -2, "PO": -3, "O": -4, "I": -5,
}  # fmt: skip
_ROW_SPELLING = {row.upper(): row for row in _ROWS}
_ELECTRODE = re.compile(rf"({'|'.join(_ROW_SPELLING)})(Z|10|[1-9])")
_DECORATION = re.compile(r"^EEG[\s_:.-]*|(?<![\s_:-])[\s_:-]+(REF|LE|AVG|AR|A1|A2|M1|M2)$")


def plain_name(text: str) -> str:
    """The spelling used for intents and actions: `Right Hand` becomes `right_hand`."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def channel_name(label: str) -> str:
    """The 10-10 spelling of `C3..`, `EEG C3-REF`, `c3` or `T3`. Other labels are only trimmed."""
    bare = _DECORATION.sub("", label.strip(" .\t\0").upper())
    found = _ELECTRODE.fullmatch(_OLD_NAMES.get(bare, bare))
    return _ROW_SPELLING[found[1]] + found[2].lower() if found else label.strip(" \t\0")


def electrode_position(label: str) -> tuple[float, float] | None:
    """Where a 10-10 electrode sits, seen from above, or None for any other label.

    x grows to the right and y to the nose. Cz is (0, 0), T8 is (1, 0) and Fpz is (0, 1).
    """
    found = _ELECTRODE.fullmatch(channel_name(label).upper())
    if not found:
        return None
    row = _ROWS[_ROW_SPELLING[found[1]]]
    if found[2] == "Z":
        return 0.0, row / 4
    number = int(found[2])
    side = -1 if number % 2 else 1
    angle = math.radians(18 * max(row, -4))
    ring_x, ring_y = side * math.cos(angle), math.sin(angle)
    outward = 1.0 if abs(row) >= 4 else (number + 1) // 2 / 4
    if outward > 1 or row < -4:
        return 1.25 * ring_x, 1.25 * ring_y
    return outward * ring_x, row / 4 + outward * (ring_y - row / 4)
