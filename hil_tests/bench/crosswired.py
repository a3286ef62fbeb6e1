"""A panel and a tester, each a stand-in board, joined wire by wire."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager

from hil_tests.standins.arduino import Arduino
from hil_tests.standins.arduino_peer import ArduinoPeer
from hil_tests.standins.modbus import Modbus
from hil_tests.support import ROOT, A, C, write_rig

INPUTS = [f"{A}.lever", f"{A}.key", f"{A}.treadle", "a.crank", "a.bell.c.button"]
OUTPUTS = [f"{A}.aspect.clear", f"{A}.eye.red", f"{A}.eye.white", f"{A}.lever_bolt.free", f"{C}.eye.red"]
BOARDS = {"simavr": Arduino, "peer": ArduinoPeer, "modbus": Modbus}


class Loom:
    """`joins` says which end each wire reaches, and a test may change it; so may it `inverted`."""

    def __init__(self, kind, panel, tester):
        self.panel, self.tester = panel, tester
        pins = kind != "modbus"
        self.channel = {name: f"D{at}" if pins else str(at - 1) for at, name in enumerate(INPUTS, 2)}
        self.channel |= {name: f"D{at}" if pins else str(at - 7) for at, name in enumerate(OUTPUTS, 8)}
        self.joins = {name: name for name in self.channel}
        self.inverted = set()
        tester.on_output = lambda *_: self.settle()
        panel.on_output = lambda *_: self.settle()

    def settle(self):
        for names, source, end in ((INPUTS, self.tester, self.panel), (OUTPUTS, self.panel, self.tester)):
            for name in names:
                on = source.output(self.channel[name]) != (name in self.inverted)
                if (reached := self.joins[name]) and end.inputs.get(self.channel[reached], False) != on:
                    end.set(self.channel[reached], on)

    def write_rig(self, folder, without=(), **tables):
        self.settle()

        def wires(board, names):
            return {
                name: {"at": f"{board}:{self.channel[name]}"}
                for name in names
                if board == "panel" or name not in without
            }

        inputs = wires("panel", INPUTS)
        inputs["a.crank"] |= {"turns_per_second": 4} if isinstance(self.panel, Modbus) else {"debounce_ms": 1}
        return write_rig(
            folder,
            "a c",
            line={"tracks": ["down"]},
            board={"panel": self.panel.table(), "tester": self.tester.table()} | tables.get("board", {}),
            inputs=inputs,
            outputs=wires("panel", OUTPUTS),
            tester={"drives": wires("tester", INPUTS), "reads": wires("tester", OUTPUTS)}
            | tables.get("tester", {}),
        )


@contextmanager
def crosswired(kind):
    with ExitStack() as stack:
        yield Loom(kind, *(stack.enter_context(BOARDS[kind]()) for _ in range(2)))


def run_pytest(*args, cwd=ROOT):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *map(str, args)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, stdin=subprocess.DEVNULL)
