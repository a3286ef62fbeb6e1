"""How to reach an MQTT broker. Follows the paho-mqtt 2 client reference."""

import os
import socket
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator
from pydantic_core import PydanticCustomError

from firmware_bridge.hookup import BoardError
from firmware_bridge.settings import FileName, Settings

if TYPE_CHECKING:
    from paho.mqtt.client import Client

PORTS = {"mqtt": 1883, "mqtts": 8883}
USERNAME, PASSWORD = "LINIEBLOK_MQTT_USERNAME", "LINIEBLOK_MQTT_PASSWORD"
INSTEAD = f"use `username` and `password_file`, or {USERNAME} and {PASSWORD} in the environment"


class Broker(BaseModel):
    model_config = Settings.model_config

    broker: str = Field(description="mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
    username: str | None = Field(None, min_length=1, description=f"Overrides {USERNAME}")
    password_file: FileName | None = Field(
        None, description=f"A file with the password; overrides {PASSWORD}"
    )
    ca_file: FileName | None = Field(None, description="The certificates to trust, if not the system's")

    @model_validator(mode="before")
    @classmethod
    def _no_password(cls, data: Any) -> Any:
        if isinstance(data, dict) and "password" in data:
            _refuse_unseen(f"a password does not belong in this file: {INSTEAD}", "password")
        return data

    @field_validator("broker")
    @classmethod
    def _plain_url(cls, url: str) -> str:
        if "@" in url or "?" in url:
            _refuse_unseen(f"the URL must not hold credentials: {INSTEAD}")
        _address(url)
        return url

    @model_validator(mode="after")
    def _tls_if_trusting(self) -> Self:
        if self.ca_file and not self._tls():
            raise ValueError("`ca_file` is given, but the URL does not start with mqtts://")
        return self

    def client(self, keepalive: int = 5) -> "Client":
        """A client that connects, and keeps reconnecting, once its loop is started."""
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        client = Client(CallbackAPIVersion.VERSION2, client_id=f"linieblok{os.urandom(7).hex()}")
        client.on_socket_open = _no_delay
        client.reconnect_delay_set(0.1, 1)  # type: ignore[arg-type]  # fractions of a second work
        client.connect_timeout = 2
        self._set_credentials(client)
        if self._tls():
            try:
                client.tls_set(ca_certs=self.ca_file)
            except (OSError, ValueError) as error:
                raise BoardError(f"the ca_file {self.ca_file} cannot be read: {error}") from None
        client.connect_async(*_address(self.broker), keepalive=keepalive)
        return client

    def _tls(self) -> bool:
        return urlsplit(self.broker).scheme == "mqtts"

    def _set_credentials(self, client: "Client") -> None:
        username, password = self.username or os.environ.get(USERNAME), self._password()
        if password and not username:
            raise BoardError(f"{self.broker} has a password but no user name: set `username` or {USERNAME}")
        if username:
            client.username_pw_set(username, password)

    def _password(self) -> str | None:
        if self.password_file is None:
            return os.environ.get(PASSWORD)
        try:
            return Path(self.password_file).read_text("utf-8-sig").rstrip("\r\n")
        except (OSError, ValueError) as error:
            why = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise BoardError(f"the password_file {self.password_file} cannot be read: {why}") from None


def _address(url: str) -> tuple[str, int]:
    try:
        parts = urlsplit(url)
        if parts.hostname and parts.port != 0 and parts.path in ("", "/") and not parts.fragment:
            parts.hostname.encode("idna")  # fails here, and not later in the client's thread
            default = PORTS[parts.scheme]
            return parts.hostname, parts.port or default
    except (ValueError, KeyError):
        pass
    raise ValueError("a broker is mqtt://HOST or mqtts://HOST, with :PORT if it is not the usual one")


def _refuse_unseen(message: str, *key: str) -> NoReturn:
    """A plain ValueError would carry the offending value into the report."""
    error = PydanticCustomError("secret", "{message}", {"message": message})
    raise ValidationError.from_exception_data("Broker", [{"type": error, "loc": key, "input": "(not shown)"}])


def _no_delay(client: "Client", userdata: object, connection: Any) -> None:
    """Nagle's algorithm would hold each small message back for some 40 ms."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
