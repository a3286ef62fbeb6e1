"""The drivers, by the name that a rig file gives. Each imports its library only when a board is opened."""

from firmware_bridge.drivers.arduino import ArduinoSettings
from firmware_bridge.drivers.gpio import GpioSettings
from firmware_bridge.drivers.lcus import LcusSettings
from firmware_bridge.drivers.mock import MockSettings
from firmware_bridge.drivers.modbus import ModbusSettings
from firmware_bridge.drivers.mqtt import MqttSettings
from firmware_bridge.drivers.numato import NumatoSettings
from firmware_bridge.drivers.visa import VisaSettings
from firmware_bridge.settings import Settings

DRIVERS: dict[str, type[Settings]] = {
    "mock": MockSettings,
    "gpio": GpioSettings,
    "modbus": ModbusSettings,
    "lcus": LcusSettings,
    "numato": NumatoSettings,
    "arduino": ArduinoSettings,
    "visa": VisaSettings,
    "mqtt": MqttSettings,
}
