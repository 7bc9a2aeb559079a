"""Actions that a coach defines as messages: for serial devices, OSC and MQTT."""

import math
import time
from abc import abstractmethod
from collections.abc import Sequence
from typing import Generic, Literal, Protocol, Self, TypeVar

from pydantic import Field, model_validator

from bcihub.api import Action, Actuator, Command, Name, Schema, UserError, now_s
from bcihub_plugins.actuators.base import TapSeconds, any_action, connected
from bcihub_plugins.actuators.scales import Scale

#: A message, ready for the wire.
M = TypeVar("M")
_Sent = TypeVar("_Sent", contravariant=True)


class Messages(Schema):
    """What one action sends."""

    press: str = Field(
        min_length=1, description="This message is sent once when the pilot gives the command."
    )
    release: str = Field(
        "",
        description="This message is sent when the pilot lets go, so the action can be held. "
        "After a selection, which cannot be held, it follows in 'tap_s'.",
    )
    safe: str = Field(
        "",
        description="This message is sent when the signal fails or bcihub stops. If it is empty, "
        "'release' is sent.",
    )
    repeat: bool = Field(
        False, description="Send 'press' again and again while the pilot keeps the intent up."
    )

    def kind(self) -> Literal["hold", "tap", "once"]:
        if self.release:
            return "hold"
        return "tap" if self.repeat else "once"


class MessageOptions(Actuator.Options, Generic[M]):
    """A coach's own messages. A subclass says how a text goes on the wire."""

    actions: dict[Name, Messages] = Field(
        {},
        description="Give each action a name, and the messages that it sends. If there are no "
        "actions and no axes, any action's name is sent as it is.",
    )
    axes: dict[Name, Scale] = Field(
        {},
        description="Give each axis a name, a message with a number in it, and the range of that "
        "number.",
    )
    rate_hz: float = Field(
        10,
        ge=0.1,
        le=100,
        description="An axis sends at most this many values a second. A return to neutral is "
        "always sent at once.",
    )
    safe: str = Field(
        "", description="This further message is sent when the signal fails or bcihub stops."
    )
    tap_s: TapSeconds = 0.1

    @abstractmethod
    def encode(self, text: str, action: str | None) -> M:
        """`text` as a message of `action`. Raise ValueError if it cannot be sent."""

    def encode_name(self, name: str) -> M:
        """The message for an action that has none defined."""
        return self.encode(name, None)

    def encode_value(self, axis: str, value: float) -> M:
        """The message that puts an axis at a value from -1 to 1."""
        return self.encode(self.axes[axis].text(value), axis)

    def safe_messages(self) -> list[M]:
        neutrals = [self.encode_value(name, 0) for name in self.axes]
        texts = [(each.safe or each.release, name) for name, each in self.actions.items()]
        messages = (self.encode(text, name) for text, name in (*texts, (self.safe, None)) if text)
        return list(dict.fromkeys((*neutrals, *messages)))

    @model_validator(mode="after")
    def _all_can_be_sent(self) -> Self:
        for name in self.axes:
            if name in self.actions:
                raise ValueError(f"'{name}' cannot be both an action and an axis")
            self.encode_value(name, -1)
            self.encode_value(name, 1)
        self.safe_messages()
        for name, each in self.actions.items():
            for text in filter(None, (each.press, each.release)):
                self.encode(text, name)
        return self


class Link(Protocol[_Sent]):
    """An open way to a device."""

    def send(self, message: _Sent, /) -> None:
        """Send it now, or raise."""

    def close(self) -> None: ...


class MessageActuator(Actuator, Generic[M]):
    """Sends each command as the message that its options give. A subclass makes the link."""

    guarded = True
    options: MessageOptions[M]
    _link: Link[M] | None = None

    def __init__(self, options: MessageOptions[M] | None = None) -> None:
        super().__init__(options)
        #: When each axis last sent a value other than neutral.
        self._moved_s: dict[str, float] = {}
        #: The axes whose last message was neutral.
        self._resting: set[str] = set()

    @abstractmethod
    def connect(self) -> Link[M]:
        """Raise UserError if the device is absent."""

    def open(self) -> Sequence[str]:
        self._link = self.connect()
        return ()

    def actions(self) -> Sequence[Action]:
        own = [Action(name, kind=each.kind()) for name, each in self.options.actions.items()]
        return own + [Action(name, kind="axis") for name in self.options.axes]

    def action(self, name: str) -> Action | None:
        is_listed = self.options.actions or self.options.axes
        return super().action(name) if is_listed else any_action(name)

    def send(self, command: Command) -> None:
        link, options, name = connected(self._link), self.options, command.action
        if name in options.axes:
            self._move(link, command)
            return
        if not options.actions:
            if command.phase != "release":
                link.send(options.encode_name(name))
            return
        messages = options.actions[name]
        if command.phase != "release":
            link.send(options.encode(messages.press, name))
        if messages.release and command.phase != "press":
            if command.phase == "tap":
                time.sleep(options.tap_s)
            link.send(options.encode(messages.release, name))

    def is_too_soon(self, command: Command) -> bool:
        """Whether it is a value that `rate_hz` leaves out.

        None is kept for later, since the hub repeats a value for as long as it stands.
        """
        since_s = now_s() - self._moved_s.get(command.action, -math.inf)
        return bool(command.value) and since_s < 1 / self.options.rate_hz

    def _move(self, link: Link[M], command: Command) -> None:
        name = command.action
        if self.is_too_soon(command) or (not command.value and name in self._resting):
            return
        self._resting.discard(name)
        link.send(self.options.encode_value(name, command.value))
        if command.value:
            self._moved_s[name] = now_s()
        else:
            self._resting.add(name)

    def safe_messages(self) -> list[M]:
        return self.options.safe_messages()

    def safe(self) -> None:
        if not self._link:
            return
        failure = None
        # Each is tried, so that one failure does not leave the other devices running.
        for message in self.safe_messages():
            try:
                self._link.send(message)
            except (UserError, OSError) as error:
                failure = error
        if failure:
            raise failure

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._link = None
