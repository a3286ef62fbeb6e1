"""Modbus RTU boards on one bus: a pymodbus server on a pseudo-terminal that is joined to the driver's."""

import asyncio
import os
import threading
import tty

from pymodbus.constants import ExcCodes
from pymodbus.exceptions import NoSuchIdException
from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import SimData, SimDevice

from hil_tests.standins.base import SerialStandIn, Terminals


class Unit(Terminals):
    """Answers only reads of the whole bank, as the strictest boards do."""

    def __init__(self, channels):
        super().__init__(range(1, channels + 1))
        self.silent = False
        self.ignores_writes = False  # it acknowledges them, as a Waveshare (D) board can
        self.requests = 0

    def read(self, function, address, count):
        if function not in (1, 2) or (address, count) != (0, len(self.outputs)):
            return ExcCodes.ILLEGAL_ADDRESS
        return self.levels(self.outputs if function == 1 else self.inputs)

    def write(self, function, address, values):
        if function not in (5, 15) or address + len(values) > len(self.outputs):
            return ExcCodes.ILLEGAL_ADDRESS
        for channel, value in enumerate([] if self.ignores_writes else values, address + 1):
            self.drive(channel, bool(value))
        return None

    def levels(self, bank):
        return [bank.get(channel, False) for channel in self.outputs]


class R421Unit(Unit):
    """An N4D8B08: a bad command gets silence, and inputs toggle relays until it is told otherwise."""

    inputs_toggle = True

    def set(self, channel, on):
        if on and self.inputs_toggle:
            self.drive(channel, not self.output(channel))
        super().set(channel, on)

    def read(self, function, address, count):
        if function == 6:
            return self._last_written
        if function != 3 or address not in (1, 0x81) or count != len(self.outputs):
            raise NoSuchIdException("silence")
        return [int(level) for level in self.levels(self.outputs if address == 1 else self.inputs)]

    def write(self, function, address, values):
        self._last_written = values
        if (function, address) == (6, 0xFD):
            self.inputs_toggle = values != [0]
        elif function == 6 and str(address) in self.outputs and values in ([0x100], [0x200]):
            self.drive(address, values == [0x100])
        else:
            raise NoSuchIdException("silence")


class Modbus(SerialStandIn):
    """`set`, `outputs` and `on_output` are the first unit's; `units[n]` has the same for each."""

    driver = "modbus"
    usb_powered = False  # only the adapter is unplugged, and the relays stay as they are

    def __init__(self, units=(1,), channels=8, dialect="standard", echo=False):
        super().__init__()
        self.units = {unit: (R421Unit if dialect == "r421" else Unit)(channels) for unit in units}
        self.echo = echo  # the adapter hears itself
        self._table = {"unit": units[0], "channels": channels, "dialect": dialect}
        first = self.units[units[0]]
        self.inputs, self.outputs, self.history, self.set = (
            first.inputs,
            first.outputs,
            first.history,
            first.set,
        )
        first.on_output = lambda channel, on: self.on_output and self.on_output(channel, on)

    def __enter__(self):
        self._line, self._far_end = os.openpty()
        tty.setraw(self._far_end)
        self.readers[self._line] = self.send
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(self._start())
        self._server_thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._server_thread.start()
        return super().__enter__()

    def __exit__(self, *error):
        super().__exit__(*error)
        asyncio.run_coroutine_threadsafe(self._server.shutdown(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._server_thread.join()
        self._loop.close()
        os.close(self._line)
        os.close(self._far_end)

    def table(self):
        return super().table() | self._table

    def receive(self, data):
        if self.echo:
            self.send(data)
        os.write(self._line, data)

    async def async_getValues(self, unit, function, address, count=1):
        return self._unit(unit).read(function, address, count)

    async def async_setValues(self, unit, function, address, values):
        return self._unit(unit).write(function, address, values)

    def _unit(self, number):
        if number not in self.units or self.units[number].silent:
            raise NoSuchIdException("silence")
        self.units[number].requests += 1
        return self.units[number]

    async def _start(self):
        port = os.ttyname(self._far_end)
        server = ModbusSerialServer(SimDevice(0, SimData(0)), port=port, ignore_missing_devices=True)
        server.context = self  # pymodbus's own stores cannot tell of a write, or fall silent
        await server.serve_forever(background=True)
        return server
