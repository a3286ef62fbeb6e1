"""What JMRI does on a broker: it publishes sensors, retained, and follows lights."""

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from hil_tests.standins.base import StandIn
from hil_tests.standins.mosquitto import Mosquitto


class Jmri(StandIn):
    """`unplug` kills the broker."""

    def __init__(self, prefix=""):
        super().__init__()
        self.prefix = prefix
        self.broker = Mosquitto()
        self.port = self.broker.port
        self._client = None

    def __enter__(self):
        self.broker.__enter__()
        return super().__enter__()

    def __exit__(self, *error):
        self.unplug()
        self.broker.__exit__(*error)

    silent = property(fset=lambda self, silent: self.broker.freeze(silent))

    def table(self):
        return {"driver": "mqtt", "broker": self.broker.url, "prefix": self.prefix}

    def set(self, channel, on):
        super().set(channel, on)
        if self._client:
            self.publish(channel, "ACTIVE" if on else "INACTIVE")

    def publish(self, channel, payload):
        self._client.publish(
            f"{self.prefix}track/sensor/{channel}", payload, 1, retain=True
        ).wait_for_publish(5)

    def plug_in(self):
        self.broker.start()
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.on_message = self._follow
        self._client.connect("127.0.0.1", self.port)
        self._client.subscribe(f"{self.prefix}track/light/#")
        self._client.loop_start()
        for channel, on in list(self.inputs.items()):
            self.set(channel, on)

    def unplug(self):
        if self._client:
            self._client.disconnect()
            self._client.loop_stop()
            self._client = None
        self.broker.kill()

    def _follow(self, client, data, message):
        self.drive(message.topic.split("track/light/")[1], {b"ON": True, b"OFF": False}[message.payload])
