"""What is known of each maker's amplifiers, and is not said in their files and streams.

The facts come from the makers' manuals, their LSL programs and BrainFlow's drivers. The hub itself
knows the labels that speak for themselves, such as `Trig1`, `TRG`, `GyroX` or `Packet Counter`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

#: Put before a label, these tell the hub what the channel is.
TRIGGER, OTHER = "Trigger: ", "Other: "


@dataclass(frozen=True)
class Maker:
    """One maker's habits. Each pattern must match a whole name, in any case."""

    name: str
    #: The name of one of its streams, or one of its labels, by which a source is known to be its.
    sign: str = ""
    #: Labels that are not EEG, though they look it.
    others: str = ""
    #: Labels of channels that hold event codes.
    triggers: str = ""
    #: The channels of a source that names none, by their number.
    layouts: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    #: The type of its LSL stream of EEG, if that is not "EEG".
    stream_type: str = ""
    #: The unit of a source that states none.
    unit: str | None = None
    #: The rate of a file that states none, if its amplifiers have only one.
    rate_hz: float = 0.0
    #: BrainFlow's names for its boards.
    boards: str = ""
    board_unit: str = "uV"
    #: Whether the first of BrainFlow's "other" rows is its trigger input.
    has_trigger_row: bool = False
    #: How much the packet counter rises for each sample, on the boards where it counts samples.
    counter_steps: Mapping[str, int] = field(default_factory=dict)
    #: For each digital pin, which of BrainFlow's "other" rows it is in.
    pin_rows: Mapping[int, int] = field(default_factory=dict)
    #: BrainFlow's files have no header. By the column of the time, the number of EEG channels.
    file_channels: Mapping[int, int] = field(default_factory=dict)


_UNICORN_EEG = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_UNICORN_ALL = (
    *_UNICORN_EEG,
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
)
UNICORN = Maker(
    "g.tec Unicorn",
    sign=r"UN-\d.*|.*unicorn.*|validation indicator",
    layouts={8: _UNICORN_EEG, 17: _UNICORN_ALL, 18: (*_UNICORN_ALL, "Trigger")},
    stream_type="data",
    rate_hz=250.0,
    unit="uV",
)
NEUROELECTRICS = Maker("Neuroelectrics", sign=r".*(enobio|starstim).*", others=r"ext", unit="nV")

MAKERS = (
    Maker(
        "ANT Neuro",
        sign=r"eego.*|EE\d{3}-.*",
        others=r"BIP ?\d+",
        boards=r"ant_neuro.*",
        board_unit="V",
        has_trigger_row=True,
        file_channels={12: 8, 20: 16, 32: 24, 36: 32, 60: 32, 68: 64, 92: 64},
    ),
    Maker("BioSemi", sign=r"biosemi.*|Trig1", others=r"AIB\d+.*|EX\d+_Box\d"),
    Maker(
        "Brain Products",
        sign=r"(BrainAmp|LiveAmp|actiCHamp).*|triggerStream|DeviceTrigger",
        others=r"STESync",
    ),
    Maker("Cognionics", sign=r"(CGX|Cognionics).*|Packet Counter", others=r"ExG ?\d(\(uV\))?"),
    Maker(
        "Emotiv",
        sign=r"Emotiv.*|(EEG\.)?(Interpolated?|Raw_?Cq)|(MC|FE|PM)\..*",
        others=r"(MC|FE|PM|POW|MOT|CQ|EQ)[._].*|(EEG\.)?Fw.*|Q[0-3]",
        unit="uV",
    ),
    Maker("FreeEEG", file_channels={33: 32, 34: 32, 129: 128}),
    Maker("g.tec", sign=r"g\.?(USBamp|HIamp|Nautilus).*", triggers=r"DI ?\d*|Digital ?(In\w*|IO)"),
    UNICORN,
    Maker("Mentalab", sign=r"Explore_.*", stream_type="exg", unit="uV"),
    Maker("Muse", sign=r"Muse.*|HeadBandOn", others=r"HeadBandOn|DRL", file_channels={5: 4, 6: 4}),
    NEUROELECTRICS,
    Maker("NeuroPawn", file_channels={11: 8}),
    Maker("Neurosity", boards=r"crown|notion_\d", has_trigger_row=True, file_channels={10: 8}),
    Maker(
        "OpenBCI",
        sign=r"obci_.*|OpenBCI.*",
        stream_type="exg",
        boards=r"cyton.*",
        counter_steps={"cyton": 1, "cyton_wifi": 1, "cyton_daisy": 2},
        pin_rows={11: 1, 12: 2, 13: 3, 17: 4, 18: 6},
        file_channels={13: 4, 22: 8, 30: 16},
    ),
    Maker("OpenViBE", sign=r"openvibeSignal", stream_type="signal"),
    Maker("PiEEG", file_channels={9: 8}),
    Maker("BrainFlow", boards=r"synthetic", counter_steps={"synthetic": 1}),
    Maker(
        "Wearable Sensing",
        sign=r"WS-.*|DSI.*|ADC_Status|(EEG )?CM(-\w+)?",
        others=r"(EEG )?(CM|X[1-3])([-:].*)?|ADC_\w+",
    ),
)
_UNKNOWN = Maker("")


def makers_of(name: str, labels: Sequence[str]) -> list[Maker]:
    """The makers whose sign a source shows, in its name or in a label."""
    return [maker for maker in MAKERS if any(_fits(maker.sign, each) for each in (name, *labels))]


def maker_of_board(board: str) -> Maker:
    """The maker of one of BrainFlow's boards, or one without habits."""
    return next((each for each in MAKERS if _fits(each.boards, board)), _UNKNOWN)


def maker_of_file(time_column: int) -> Maker:
    """The maker whose BrainFlow files have their time in this column, or one without habits."""
    return next((each for each in MAKERS if time_column in each.file_channels), _UNKNOWN)


def is_eeg_type(name: str, kind: str) -> bool:
    """Whether a stream with this name and type holds EEG."""
    kinds = {"eeg", *(each.stream_type for each in makers_of(name, ()))} - {""}
    return kind.strip().lower() in kinds


def spare_label(column: int) -> str:
    """The label of a table's column, counted from 0, that has no name and is not EEG."""
    return f"{OTHER}column {column + 1}"


def completed_labels(labels: Sequence[str], name: str = "") -> list[str]:
    """A source's labels, with what its maker leaves unsaid filled in. `name` is the source's."""
    found = list(labels)
    for maker in makers_of(name, labels):
        layout = maker.layouts.get(len(found), ())
        unnamed = [i for i, label in enumerate(found) if not label or _fits(r"EEG ?\d+", label)]
        if layout and unnamed[:8] == list(range(8)):
            found = [layout[i] if i in unnamed else label for i, label in enumerate(found)]
        for index, label in enumerate(found):
            if _fits(maker.triggers, label):
                found[index] = TRIGGER + label
            elif _fits(maker.others, label):
                found[index] = OTHER + label
    return found


def _fits(pattern: str, text: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, text[:100].strip(), re.IGNORECASE))
