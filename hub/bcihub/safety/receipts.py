"""What devices tell the hub: the fate of each command, and what went wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bcihub.api import Command

Outcome = Literal["sent", "alerted", "safe", "withheld", "late", "failed"]


@dataclass(frozen=True)
class Receipt:
    """What became of one command, or with the outcome "safe" and no command, a safe state.

    "sent" means that the actuator's `send` returned. "withheld" is on purpose: a stop, a pause or
    a safe state came first. "late" and "failed" are faults. "alerted" is "sent" for an alert.
    """

    target: str
    outcome: Outcome
    command: Command | None = None


class GoodNews(str):
    """A notice that says only that something is well, or well again. Others are warnings."""


@dataclass(frozen=True)
class Listeners:
    """Where news from devices goes. Each is called from any thread, and must not wait."""

    #: Takes a notice for the user.
    report: Callable[[str], None]
    receipt: Callable[[Receipt], None]
    #: The permit ran out, and the devices went safe by themselves.
    expired: Callable[[], None]
    #: The devices are out of reach for good. Takes the reason.
    lost: Callable[[str], None]
    #: An actuator asks for a mode. Takes its name.
    announced: Callable[[str], None] = lambda mode: None
