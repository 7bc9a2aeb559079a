"""Commands as LSL markers."""

from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field

from bcihub.api import Action, Actuator, Command, import_pylsl
from bcihub_plugins.actuators.base import any_action, connected


class LslMarkers(Actuator):
    """Publishes each command's action name on an LSL marker stream."""

    guarded = True

    class Options(Actuator.Options):
        name: str = Field(
            "bcihub-commands",
            min_length=1,
            description="Other programs find the stream of commands under this name.",
        )
        scope: Literal["machine", "network"] = Field(
            "machine",
            description="With machine, the stream can be found only on this computer, and with "
            "network on others too. If the driver is lsl, give both the same scope.",
        )

    options: Options
    _outlet: Any = None

    def actions(self) -> Sequence[Action]:
        return ()

    def action(self, name: str) -> Action | None:
        return any_action(name)

    def open(self) -> Sequence[str]:
        pylsl, name = import_pylsl(self.options.scope), self.options.name
        # By this source id the lsl driver knows not to read the stream back.
        info = pylsl.StreamInfo(name, "Markers", 1, 0, "string", f"bcihub:commands:{name}")
        self._outlet = pylsl.StreamOutlet(info)
        return [
            f"The LSL stream '{name}' listens on every network interface, "
            "so other computers may be able to read the commands."
        ]

    def send(self, command: Command) -> None:
        if command.phase != "release":
            connected(self._outlet).push_sample([command.action])

    def close(self) -> None:
        self._outlet = None
