"""The processes and files of one part of the benchmark, and how a figure is written down."""

import json
import os
import statistics
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from hil_tests.support import COMMAND, ROOT, Run, write_rig

PI = {"pi": {"driver": "gpio"}}
ROUNDS = 10


class Figure(NamedTuple):
    name: str
    measured: str
    floor: str
    target: str
    met: bool


def ms(seconds):
    return f"{seconds * 1000:.2f} ms"


def percentile(samples, share):
    return sorted(samples)[int(len(samples) * share)]


def ratio_figure(name, samples, floor, most, against="the floor"):
    ratio = statistics.median(samples) / statistics.median(floor)
    measured, below = (
        f"{ms(statistics.median(each))}, 99% {ms(percentile(each, 0.99))}" for each in (samples, floor)
    )
    return Figure(name, f"{measured} ({ratio:.2f}x)", below, f"{most:g}x {against}", ratio <= most)


def in_turns(**samplers):
    """Each is sampled a little at a time, so that all meet the same moods of the disk and the machine."""
    samples = {name: [] for name in samplers}
    for turn in range(ROUNDS + 1):
        for name, sample in samplers.items():
            samples[name] += sample() * bool(turn)  # the first turn only warms up
    return samples


def cpu_seconds(pid):
    return (
        sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
    )


def mebibytes(pid):
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")[2].split()[0]) / 1024


class Inside:
    def __init__(self, workshop, run_args):
        (requests, ask), (hear, answers) = os.pipe(), os.pipe()
        command = [sys.executable, Path(__file__).with_name("inside.py"), str(requests), str(answers)]
        if run_args:
            self.run = workshop.enter_context(
                Run(*run_args, command=[*command, COMMAND], pass_fds=[requests, answers])
            )
            self.pid = self.run.process.pid
        else:
            self.pid = workshop.enter_context(subprocess.Popen(command, pass_fds=[requests, answers])).pid
        self._ask, self._hear = (
            workshop.enter_context(os.fdopen(ask, "w")),
            workshop.enter_context(os.fdopen(hear)),
        )
        os.close(requests)
        os.close(answers)

    def __call__(self, *request):
        print(json.dumps(request), file=self._ask, flush=True)
        return json.loads(self._hear.readline())


class Workshop(ExitStack):
    def __enter__(self):
        # In the checkout, since the system's temporary folder may be in memory.
        self._folder = Path(self.enter_context(TemporaryDirectory(prefix=".bench", dir=ROOT)))
        self._numbers = count()
        return self

    def file(self, suffix=""):
        return str(self._folder / f"{next(self._numbers)}{suffix}")

    def rig(self, row="a (b) c", **tables):
        return write_rig(self._folder, row, f"{next(self._numbers)}.toml", **tables)

    def inside(self, *run_args):
        return Inside(self, run_args)

    def open_page(self, run):
        page = self.enter_context(
            connect(f"{run.url.replace('http', 'ws')}api/live", proxy=None, max_size=None)
        )

        def read():
            with suppress(ConnectionClosed):
                while page.recv():
                    pass

        threading.Thread(target=read, daemon=True).start()
