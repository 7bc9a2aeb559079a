"""This computer's checks, the headsets that it can see, and a pilot's choice of one."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from fastapi import APIRouter
from pydantic import Field

from bcihub.api import Document, UserError, electrode_position
from bcihub.coach.body import Body, Scalar
from bcihub.coach.fields import as_dict
from bcihub.coach.routes.common import ProfilePath, TheRunner, refuse_during_a_run
from bcihub.profile.loading import Place
from bcihub.safety.guard_link import apart_from_the_terminal
from bcihub.store import pilots, setups

router = APIRouter(prefix="/api")

_PATIENCE_S = 90
# The places of the 10-10 system, row by row from the nose.
_ELECTRODES = """
    Fp1 Fpz Fp2  AF7 AF3 AFz AF4 AF8  F7 F5 F3 F1 Fz F2 F4 F6 F8
    FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10  T7 C5 C3 C1 Cz C2 C4 C6 T8
    TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10  P7 P5 P3 P1 Pz P2 P4 P6 P8
    PO7 PO3 POz PO4 PO8  O1 Oz O2  Iz
"""


class Headset(Body):
    """A pilot's headset. Another `driver` also forgets all that was said of the last one."""

    driver: dict[str, Scalar] | None = None
    #: A name for each of the source's channels in order, and those to use. Empty is its own, all.
    labels: list[str] = Field([], max_length=512)
    channels: list[str] = Field([], max_length=512)
    everywhere: bool = True


@router.get("/doctor")
def doctor() -> Any:
    """What `bcihub doctor` finds."""
    return _answer_of("doctor")


@router.get("/headsets")
def headsets() -> Any:
    """What `bcihub devices` finds."""
    return _answer_of("devices")


@router.get("/electrodes")
def electrodes() -> dict[str, Any]:
    """Each place on the head map, seen from above."""
    return {name: electrode_position(name) for name in _ELECTRODES.split()}


@router.put("/pilots/{pilot}/headset")
def choose(path: ProfilePath, headset: Headset, runner: TheRunner) -> None:
    """Give the set-up in use, or all of the pilot's, a headset or its electrodes' names."""
    refuse_during_a_run(runner, path)
    values: dict[Place, Any] = {
        ("signal", "labels"): headset.labels or None,
        ("signal", "channels"): headset.channels or None,
    }
    if headset.driver:
        values |= {("driver",): headset.driver, ("signal", "unit"): None}
    paths = pilots.setup_paths(path.parent) if headset.everywhere else [path]
    # Electrodes belong to a headset, so a set-up that has another keeps its own.
    alike = [each for each in paths if headset.driver or _driver_of(each) == _driver_of(path)]
    setups.set_in_each(alike, values)


def _driver_of(path: Path) -> Any:
    return as_dict(Document(path).data).get("driver")


def _answer_of(command: str) -> Any:
    """A command's JSON, from a process of its own.

    Looking for screens needs a main thread, and a driver that hangs must not hang the console.
    """
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "bcihub", command, "--json"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE_S,
            **apart_from_the_terminal(),
        )
    except subprocess.TimeoutExpired:
        raise UserError(f"There was no answer within {_PATIENCE_S} s.", "Try again.") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise UserError("The search failed.", said)
    return json.loads(done.stdout)
