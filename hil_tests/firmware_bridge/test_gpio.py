import sys
from types import ModuleType, SimpleNamespace

import pytest
from gpiozero import Device
from gpiozero.pins.local import LocalPiFactory
from gpiozero.pins.mock import MockFactory

from firmware_bridge import BoardError
from firmware_bridge.hookup import Input, Output, Reading
from hil_tests.firmware_bridge.harness import Watched, hookup, settings
from hil_tests.standins.base import until
from hil_tests.standins.gpio import Gpio

GPIO = {"driver": "gpio"}


class RecordingLgpio(ModuleType):
    """As much of lgpio as gpiozero and the driver use. It keeps every level that an output is given."""

    SET_PULL_UP, SET_PULL_DOWN, SET_PULL_NONE = 32, 64, 128
    RISING_EDGE, FALLING_EDGE, BOTH_EDGES = 1, 2, 3

    def __init__(self):
        super().__init__("lgpio")
        self.chips, self.driven, self.modes, self.callbacks, self.inputs = [], {}, {}, {}, {}

    def gpiochip_open(self, chip):
        self.chips.append(chip)
        return len(self.chips)

    def gpiochip_close(self, handle):
        self.chips[handle - 1] = None

    def gpio_claim_output(self, handle, pin, level=0, flags=0):
        self.modes[pin] = flags | 2
        self.gpio_write(handle, pin, level)

    def gpio_claim_input(self, handle, pin, flags=0):
        self.modes[pin] = flags

    def gpio_claim_alert(self, handle, pin, edges, flags=0):
        self.modes[pin] = flags

    def gpio_free(self, handle, pin):
        del self.modes[pin]

    def gpio_get_mode(self, handle, pin):
        return self.modes[pin]

    def gpio_write(self, handle, pin, level):
        if self.driven.setdefault(pin, [])[-1:] != [level]:
            self.driven[pin].append(level)

    def gpio_read(self, handle, pin):
        return self.inputs.get(pin, 1)

    def callback(self, handle, pin, edges, function):
        self.callbacks[pin] = function
        return SimpleNamespace(cancel=lambda: self.callbacks.pop(pin))


@pytest.fixture
def no_factory(monkeypatch):
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    monkeypatch.setattr(Device, "pin_factory", None)
    yield
    if Device.pin_factory:
        Device.pin_factory.close()
    sys.modules.pop("gpiozero.pins.lgpio", None)


@pytest.fixture
def lgpio(no_factory, monkeypatch):
    monkeypatch.setitem(sys.modules, "lgpio", RecordingLgpio())
    monkeypatch.setattr(LocalPiFactory, "_get_revision", lambda self: 0xC03111)  # a Pi 4
    return sys.modules["lgpio"]


def test_an_active_low_relay_is_never_pulsed_on_lgpio(lgpio):
    with Watched(hookup(GPIO, outputs={"22": Output(invert=True), "23": Output()})) as bridge:
        assert lgpio.driven == {22: [1], 23: [0]}
        bridge.write("io", {"22": True, "23": True})
    assert lgpio.driven == {22: [1, 0, 1], 23: [0, 1, 0]}
    assert lgpio.modes[22] & lgpio.SET_PULL_UP
    assert lgpio.chips[1] is None


def test_lgpio_edges_are_debounced_by_the_kernels_times(lgpio):
    with Watched(hookup(GPIO, ["17"])) as bridge:
        assert lgpio.modes[17] == lgpio.SET_PULL_UP
        for level, ms in [(0, 100), (1, 102), (0, 200), (1, 230)]:
            lgpio.callbacks[17](0, 17, level, ms * 1_000_000)
        bridge.next(Reading, 3)
        assert bridge.changes("17") == [True, False]
    assert not lgpio.callbacks


def test_the_chip_can_be_chosen(lgpio):
    with Watched(hookup(GPIO, outputs=["22"], chip=4)):
        assert lgpio.chips == [4, 4]
    with pytest.raises(BoardError, match="chip 0 is asked for, but gpiozero has opened chip 4"):
        Watched(hookup(GPIO, outputs=["22"], chip=0)).open()


def test_without_pins_there_is_an_error_and_no_fallback(no_factory, monkeypatch):
    monkeypatch.setitem(sys.modules, "lgpio", None)
    with pytest.raises(BoardError, match=r"board io: .*lgpio.*linieblok\[pi\]"):
        Watched(hookup(GPIO, ["17"])).open()
    assert Device.pin_factory is None


def test_mock_pins_can_be_asked_for(no_factory, monkeypatch):
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    with Watched(hookup(GPIO, ["17"])):
        assert isinstance(Device.pin_factory, MockFactory)


@pytest.mark.parametrize("debounce_ms", [0, 0.5])
def test_no_pulse_is_lost_on_mock_pins(debounce_ms):
    with Gpio() as pi, Watched(hookup(GPIO, {"23": Input(debounce_ms, pulses=True)})) as bridge:
        for on in [True, False] * 250:
            pi.set("23", on)
            began = pi.factory.ticks()
            until(lambda began=began: pi.factory.ticks() > began + 0.001)
        bridge.next(Reading, 501)
        assert bridge.changes("23") == [True, False] * 250


def test_mock_pins_do_not_keep_every_state():
    with Gpio() as pi, Watched(hookup(GPIO, outputs=["22"])) as bridge:
        for on in [True, False] * 6000:
            bridge.write("io", {"22": on})
        until(lambda: len(pi.factory.pin(22).states) == 10_000)


def test_header_pins_agree_with_gpiozero():
    gpio, board = settings(GPIO), MockFactory().board_info
    for number in range(28):
        [(_, pin)] = board.find_pin(f"GPIO{number}")
        assert gpio.terminal(str(number), output=True) == f"GPIO{number} (header pin {pin.number})"
    assert [gpio.level_at_boot(channel) for channel in ("8", "9")] == [True, False]
    assert gpio.channel("gpio07", output=True) == "7"
