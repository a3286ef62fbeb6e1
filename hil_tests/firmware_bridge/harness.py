"""A bridge that keeps its events."""

from firmware_bridge.bridge import Bridge
from firmware_bridge.drivers import DRIVERS
from firmware_bridge.hookup import Hookup, Input, Output, Reading
from hil_tests.standins.base import until


def settings(table=None, **more):
    table = (table or {}) | more
    return DRIVERS[table["driver"]].model_validate(table)


def hookup(table, inputs=(), outputs=(), name="io", **more):
    """Channels are a list, or a mapping to what is asked of each."""
    inputs = inputs if isinstance(inputs, dict) else dict.fromkeys(inputs, Input())
    outputs = outputs if isinstance(outputs, dict) else dict.fromkeys(outputs, Output())
    return Hookup(name, settings(table, **more), inputs, outputs)


class Watched(Bridge):
    def __init__(self, *hookups):
        self.events = []
        super().__init__(hookups, self.events.append)

    def __enter__(self):
        self.open()
        return self

    def __exit__(self, *error):
        self.close()

    def all(self, kind):
        return [event for event in list(self.events) if isinstance(event, kind)]

    def next(self, kind, count=1):
        """Wait until there have been so many events of this kind, and return the last of those."""
        return until(lambda: self.all(kind)[count - 1 :])[0]

    def changes(self, channel):
        return [event.on for event in self.all(Reading) if event.channel == channel and not event.first]

    def put(self, changes, board="io"):
        self.write(board, changes)
        assert self.flush(10), self.events
