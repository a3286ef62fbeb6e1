import pytest

from firmware_bridge import BoardError
from firmware_bridge.hookup import Reading
from hil_tests.firmware_bridge.harness import Watched, hookup
from hil_tests.standins.base import until
from hil_tests.standins.numato import Numato


@pytest.mark.parametrize("line_end", ["\n\r", "\r\n", "\n"])
def test_high_channels_are_letters_whatever_the_line_end(line_end):
    with Numato(channels=32, line_end=line_end) as board:
        with Watched(hookup(board.table(), ["0"], ["12", "31"])) as bridge:
            bridge.put({"12": True, "31": True})
            board.set(0, True)
            assert bridge.next(Reading, 2).on
            assert [channel for channel, on in board.outputs.items() if on] == ["12", "31"]
        assert b"relay on C\r" in board.heard
        assert b"all" not in board.heard


def test_unwired_relays_go_off_on_a_module_of_unknown_size():
    with Numato(channels=4) as board:
        board.drive(3, True)
        with Watched(hookup(board.table(), outputs=["0"], channels=None)):
            assert not board.output(3)


def test_an_output_pin_is_never_read_as_that_would_make_it_an_input():
    with Numato("gpio") as board, Watched(hookup(board.table(), ["0"], ["1"])) as bridge:
        bridge.put({"1": True})
        until(lambda: board.heard.count(b"ver\r") >= 3)
        assert list(board.history) == [("1", True)]


def test_a_relay_that_the_module_lacks_is_an_error():
    with Numato(channels=4) as board, pytest.raises(BoardError, match="about relay 7"):
        Watched(hookup(board.table(), outputs=["7"], channels=None)).open()
