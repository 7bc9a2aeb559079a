"""The Cybathlon's games, which take one byte by UDP for each command."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from bcihub.api import Action, Actuator, Command, Costs
from bcihub_plugins.actuators.base import connected
from bcihub_plugins.udp import Host, Port, UdpLink

# In the order of their codes, from 1.
_ACTIONS = {
    "brain-runners": (
        Action("green", "Speed"),
        Action("purple", "Jump"),
        Action("yellow", "Slide"),
        Action("grey", "Rest", "silent"),
    ),
    "braindriver": (
        Action("left", "Left"),
        Action("headlights", "Headlights"),
        Action("right", "Right"),
        Action("straight", "Rest", "silent"),
    ),
}
# In seconds of Brain Runners. BrainDriver's own figures are not known, so it gets these too.
_COSTS = Costs(hit=9, wrong_command=1.7, false_command=2.2, delay_per_s=9 / 11, rest_s=6)


class Cybathlon(Actuator):
    """Plays Brain Runners, BrainDriver, or the race on another pilot's hub."""

    guarded = True

    class Options(Actuator.Options):
        host: Host = "127.0.0.1"
        port: Port = 5555
        player: int = Field(
            1, ge=1, le=4, description="This is the pilot's player number in the game."
        )
        game: Literal["brain-runners", "braindriver"] = Field(
            "brain-runners",
            description="Choose the game that gets the commands. The race in bcihub counts as "
            "brain-runners.",
        )

    options: Options
    _link: UdpLink | None = None

    def actions(self) -> Sequence[Action]:
        return _ACTIONS[self.options.game]

    def command_costs(self) -> Costs:
        return _COSTS

    def open(self) -> Sequence[str]:
        self._link = UdpLink(self.options.host, self.options.port)
        return ()

    def send(self, command: Command) -> None:
        index = [each.name for each in self.actions()].index(command.action)
        if self.actions()[index].kind != "silent" and command.phase != "release":
            connected(self._link).send(bytes([10 * self.options.player + index + 1]))

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._link = None
