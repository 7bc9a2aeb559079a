"""MQTT, for home automation."""

import contextlib
import os
import socket
import threading
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import AfterValidator, Field

from bcihub.api import Command, Name, UserError
from bcihub_plugins.actuators.base import connected
from bcihub_plugins.actuators.messages import MessageActuator, MessageOptions, Messages
from bcihub_plugins.actuators.scales import Scale
from bcihub_plugins.udp import Host, Port

# Not an option, as profiles are passed around and kept in recordings.
_PASSWORD_VARIABLE = "BCIHUB_MQTT_PASSWORD"
_CONNECT_S = 3.0
_ANSWER_S = 0.25
_KEEPALIVE_S = 5


def _without_wildcards(topic: str) -> str:
    if set(topic) & set("+#\0"):
        raise ValueError("a topic to publish on cannot contain + or #")
    return topic


_Topic = Annotated[str, AfterValidator(_without_wildcards)]


class _Publication(NamedTuple):
    topic: str
    payload: str


class TopicMessages(Messages):
    """What one action publishes, and where."""

    topic: _Topic = Field(
        "",
        description="With MQTT, the messages go to this topic. If it is empty, they go to the "
        "actuator's topic.",
    )


class TopicScale(Scale):
    """What one axis publishes, and where."""

    topic: _Topic = Field("", description=TopicMessages.model_fields["topic"].description)


class Mqtt(MessageActuator[_Publication]):
    """Publishes commands to an MQTT broker, for lights, doors and other home automation."""

    requires: ClassVar[dict[str, str]] = {"paho.mqtt": "paho-mqtt>=2.1"}

    class Options(MessageOptions[_Publication]):
        actions: dict[Name, TopicMessages] = Field(  # type: ignore[assignment]
            {}, description=MessageOptions.model_fields["actions"].description
        )
        axes: dict[Name, TopicScale] = Field(  # type: ignore[assignment]
            {}, description=MessageOptions.model_fields["axes"].description
        )
        host: Host = "127.0.0.1"
        port: Port = 1883
        topic: _Topic = Field(
            "bcihub/command",
            min_length=1,
            description="Messages go to this topic, unless their action or axis has one of its "
            "own.",
        )
        username: str = Field(
            "",
            description="Give a user name if the broker asks for one. The password goes in the "
            f"environment variable {_PASSWORD_VARIABLE}, and never in the profile.",
        )
        tls: bool = Field(
            False, description="Encrypt the connection. The broker's port is then usually 8883."
        )

        def encode(self, text: str, action: str | None) -> _Publication:
            own_topic = (self.actions | self.axes)[action].topic if action else ""
            return _Publication(own_topic or self.topic, text)

    options: Options
    _link: "_Broker | None"

    def connect(self) -> "_Broker":
        return _Broker(self.options)

    def before_send(self, command: Command) -> None:
        if not (command.lets_go or self.is_too_soon(command)):
            # TCP would keep a command through an outage, and deliver it long after.
            connected(self._link).check_alive()


class _Broker:
    """A connection for each safe message, as each connection can leave only one last will."""

    def __init__(self, options: Mqtt.Options) -> None:
        self._connections: list[_Connection] = []
        try:
            for will in options.safe_messages() or (None,):
                self._connections.append(_Connection(options, will))
        except UserError:
            self.close()
            raise

    def check_alive(self) -> None:
        for connection in self._connections:
            connection.check_alive()

    def send(self, message: _Publication) -> None:
        # Always the same one, so that messages keep their order.
        self._connections[0].publish(message)

    def close(self) -> None:
        for connection in self._connections:
            connection.close()


def _send_at_once(_client: Any, _data: Any, link: Any) -> None:
    """Without this, TCP keeps a stop back until the broker has acknowledged the message before."""
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


class _Connection:
    """Publishes at most once, retains nothing, and never reconnects by itself."""

    def __init__(self, options: Mqtt.Options, will: _Publication | None) -> None:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        self._broker = f"The MQTT broker at {options.host}, port {options.port},"
        # The callbacks must not refer to self: paho closes its sockets only once it is freed.
        answered = self._answered = threading.Event()
        verdicts = []

        def on_connect(_client: Any, _data: Any, _flags: Any, verdict: Any, _more: Any) -> None:
            verdicts.append(verdict)
            answered.set()

        client = self._client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        client.on_connect = on_connect
        client.on_socket_open = _send_at_once
        client.on_unsubscribe = lambda *_: answered.set()
        client.connect_timeout = _CONNECT_S
        if will:
            client.will_set(*will)
        if options.username:
            client.username_pw_set(options.username, os.environ.get(_PASSWORD_VARIABLE))
        if options.tls:
            client.tls_set()
        try:
            client.connect(options.host, options.port, _KEEPALIVE_S)
        except (OSError, ValueError) as error:
            raise self._unreachable(getattr(error, "strerror", None) or str(error)) from None
        client.loop_start()
        if not answered.wait(_CONNECT_S):
            self.close()
            raise self._unreachable("no answer")
        if verdicts[0].is_failure:
            self.close()
            raise UserError(
                f"{self._broker} refused the connection: {verdicts[0]}.",
                f"Check 'username', and the password in the variable {_PASSWORD_VARIABLE}.",
            )

    def check_alive(self) -> None:
        """Make a round trip that changes nothing."""
        self._answered.clear()
        failed, _ = self._client.unsubscribe("bcihub/alive")
        if failed or not self._answered.wait(_ANSWER_S):
            raise self._unreachable("the command was dropped")

    def publish(self, message: _Publication) -> None:
        if self._client.publish(*message).rc:
            raise self._unreachable("the connection was lost")

    def close(self) -> None:
        self._client.disconnect()
        # paho forgets its thread at any moment once the connection has ended.
        with contextlib.suppress(AttributeError):
            self._client.loop_stop()

    def _unreachable(self, detail: str) -> UserError:
        return UserError(
            f"{self._broker} cannot be reached ({detail}).",
            "Check that it runs, and check 'host', 'port' and 'tls'.",
        )
