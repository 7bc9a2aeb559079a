"""Makes sure that a run can be stopped, and says how, and with what risks it drives devices."""

import os
from collections.abc import Collection

from bcihub.runtime.operator import Operator
from bcihub.safety.orders import listen_to_terminal
from bcihub.safety.placement import unguarded_warnings
from bcihub.safety.receipts import GoodNews
from bcihub.session.context import SessionContext

_STANDING = {
    "emergency stop": "Emergency stop. Type 'release' to end it.",
    "standby": "On standby. Type 'wake' to end it.",
    "paused": "Paused. Type 'resume' to go on.",
    None: GoodNews("The pilot is in control again."),
}


def announce_stops(context: SessionContext, devices: Collection[str]) -> bool:
    """Say how the run can be stopped, and what is unusual about the way it drives `devices`.

    Returns whether orders are asked for at the terminal.
    """
    operator = context.operator
    needs_a_stop = bool(devices) or not (context.window or context.virtual)
    if needs_a_stop:
        offer_a_stop(operator, context.window is not None, bool(devices))
    for text in unguarded_warnings(context.profile) if devices else ():
        operator.warn(text)
    if devices and context.virtual:
        operator.warn("The simulated pilot drives the devices, much faster than real time.")
    return needs_a_stop and operator.seat == "terminal"


def offer_a_stop(operator: Operator, has_window: bool, drives_devices: bool) -> None:
    """Take orders from the terminal if there is one, or warn if nothing but a signal can stop."""

    def obey(order: str) -> None:
        before = operator.interlock.latches
        operator.order(order)
        if (latches := operator.interlock.latches) != before:
            operator.notify(_STANDING[latches.why_silent], again=True)

    if operator.seat == "terminal" and listen_to_terminal(obey):
        operator.warn("Press Enter here for an emergency stop, or Ctrl-C to quit.")
    elif drives_devices and not has_window and operator.seat != "console":
        operator.warn(
            "There is no window and no terminal, so there is no emergency stop. "
            f"Only a signal stops this run: send SIGTERM to process {os.getpid()}."
        )
