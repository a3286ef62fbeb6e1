"""Prints how long each driver takes to report a loss: python -m hil_tests.firmware_bridge.loss_times"""

import time
from contextlib import ExitStack

from firmware_bridge.hookup import Lost
from hil_tests.firmware_bridge.test_contract import CASES, Bench

PHASES_S = (0.02, 0.12, 0.22)  # when the fault comes, in the round of read-backs


def loss_time(case, fault, phase):
    with ExitStack() as stack:
        bench = Bench(case._replace(more={}), stack)
        bridge = bench.open()
        bridge.put({bench.outputs[0]: True})
        bench.shows(True, False, False)
        time.sleep(phase)
        began = time.monotonic()
        bench.fail(fault)
        bridge.next(Lost)
        took = time.monotonic() - began
        bench.fail(fault, False)
        return took


if __name__ == "__main__":
    for name, case in CASES.items():
        worst = {
            fault: max(loss_time(case, fault, phase) for phase in PHASES_S) for fault in case.faults.split()
        }
        print(f"{name:14}", *(f"{fault} {seconds:.2f} s" for fault, seconds in worst.items()), sep="  ")
