"""Runs the installed command on gpiozero's mock pins, which a test then works through two pipes."""

import os
import runpy
import sys
import threading

from gpiozero import Device
from gpiozero.pins.mock import MockFactory


def serve(factory, requests, answers):
    for request in requests:
        number, *closed = request.split()
        pin = factory.pin(int(number))
        if closed:
            pin.drive_low() if closed == ["1"] else pin.drive_high()
        print(int(pin.state), file=answers, flush=True)


if __name__ == "__main__":
    Device.pin_factory = MockFactory()
    pipes = os.fdopen(int(sys.argv[1])), os.fdopen(int(sys.argv[2]), "w")
    threading.Thread(target=serve, args=(Device.pin_factory, *pipes), daemon=True).start()
    del sys.argv[:3]
    runpy.run_path(sys.argv[0], run_name="__main__")
