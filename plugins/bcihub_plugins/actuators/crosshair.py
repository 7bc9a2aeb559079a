"""The rules of a crosshair that lets one switch choose any point of the screen."""

from typing import NamedTuple

from pydantic import Field

from bcihub.api import Actuator

# Each further pass covers this share of the one before, around the place that was chosen.
_NARROWING = 0.25
# A line stands this long at its start, so that the pilot can let go of the switch and find it.
_LEAD_IN_S = 2.0
# It stands this long at its end, so that a late switch does not choose the other side.
_LEAD_OUT_S = 1.0


class CrosshairOptions(Actuator.Options):
    """How the crosshair sweeps."""

    sweep_s: float = Field(
        10,
        ge=1,
        le=120,
        description="A line of the crosshair takes this many seconds for one pass.",
    )
    switch_lag_s: float = Field(
        1.5,
        ge=0,
        le=10,
        description="The pilot's switch takes this many seconds to fire, so a stopped line goes "
        "back by as much. Raise it if the line stops too late.",
    )
    sweep_passes: int = Field(
        2,
        ge=1,
        le=3,
        description="The crosshair makes this many passes in each direction. Each pass is four "
        "times as fine as the last.",
    )
    sweep_rounds: int = Field(
        2,
        ge=1,
        le=10,
        description="Each pass is offered this many times. Then the crosshair gives up, and does "
        "not click.",
    )


class Lines(NamedTuple):
    """Where the lines are, as shares of the screen. There is no `y` until `x` has been chosen."""

    x: float
    y: float | None = None


class Crosshair:
    """One choice of a point: a line sweeps across, and then another sweeps down."""

    def __init__(self, options: CrosshairOptions, time_s: float) -> None:
        self._options = options
        self._round_s = _LEAD_IN_S + options.sweep_s + _LEAD_OUT_S
        self._began_s = time_s
        self._x: float | None = None
        self._start, self._span, self._passes = 0.0, 1.0, 0

    def lines(self, time_s: float) -> Lines | None:
        """What to show, or None once the pilot has let every round go by."""
        since_s = time_s - self._began_s
        rounds_s = self._options.sweep_rounds * self._round_s
        if since_s > rounds_s + self._options.switch_lag_s:
            return None
        # After the last round, the line waits for a switch that is still on its way.
        place = self._place(min(since_s, rounds_s - _LEAD_OUT_S))
        return Lines(place) if self._x is None else Lines(self._x, place)

    def press(self, time_s: float) -> tuple[float, float] | None:
        """Stop the line where the pilot saw it. After the last pass, this gives the point."""
        meant_s = time_s - self._options.switch_lag_s - self._began_s
        # Before the pilot can have seen this pass, it is only the last switch firing again.
        if meant_s < _LEAD_IN_S / 2 or self.lines(time_s) is None:
            return None
        place, self._began_s = self._place(meant_s), time_s
        self._passes += 1
        if self._passes < self._options.sweep_passes:
            self._span *= _NARROWING
            self._start = min(max(place - self._span / 2, 0.0), 1 - self._span)
        elif self._x is None:
            self._x, self._start, self._span, self._passes = place, 0.0, 1.0, 0
        else:
            return self._x, place
        return None

    def _place(self, since_s: float) -> float:
        share = (since_s % self._round_s - _LEAD_IN_S) / self._options.sweep_s
        return self._start + self._span * min(max(share, 0.0), 1.0)
