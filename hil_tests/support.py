"""What many tests need: rig files, the installed command, and `linieblok run` as a process."""

import http.client
import json
import os
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from hil_tests.standins.base import until

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "hil_tests" / "examples"
COMMAND = str(Path(sys.executable).with_name("linieblok"))
A, B, ADVICE, C = "a.down.exit", "b.down.signal", "b.down.advice", "c.down.entry"


def worked(instrument):
    return [f"clear {instrument}", f"treadle {instrument}", f"restore {instrument}"]


def past(*instruments):
    """A train is signalled past each instrument, and blocked behind."""
    return [step for each in instruments for step in (*worked(each), f"block {each}")]


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def rig_text(row="a (b) c", **tables):
    """In `row`, brackets mark an intermediate post."""
    text = "".join(f"{key} = {_toml(value)}\n" for key, value in tables.items())
    for post in row.split():
        kind = "intermediate" if post.startswith("(") else "station"
        text += f'[[post]]\nid = "{post.strip("()")}"\nkind = "{kind}"\n'
    return text


def write_rig(folder, row="a (b) c", name="rig.toml", **tables):
    path = Path(folder, name)
    path.write_text(rig_text(row, **tables), encoding="utf-8")
    return path


def long_row(posts):
    return " ".join(f"p{at}" if at % 3 == 0 or at == posts - 1 else f"(p{at})" for at in range(posts))


def linieblok(*args, **options):
    options = {"stdin": subprocess.DEVNULL, "text": True, "timeout": 120} | options
    result = subprocess.run([COMMAND, *map(str, args)], capture_output=True, **options)
    assert "Traceback" not in str(result.stderr), result.stderr
    return result


class Run:
    """`linieblok run`, ready. Leaving the block stops it, and checks that it printed no traceback."""

    def __init__(self, *args, command=(COMMAND,), env=None, wait=True, **options):
        port = [] if "--port" in args else ["--port", "0"]
        self.process = subprocess.Popen(
            [*command, "run", *map(str, args), *port],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | (env or {}),
            **options,
        )
        self.lines = []
        self._reader = threading.Thread(
            target=lambda: [self.lines.append(each) for each in self.process.stdout]
        )
        self._reader.start()
        if wait:
            try:
                self.await_ready()
            except BaseException:
                self.kill()
                raise

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()
        assert "Traceback" not in self.log, self.log

    @property
    def log(self):
        return "".join(self.lines)

    def await_ready(self):
        ready = until(lambda: self._ready_line() or not self._reader.is_alive(), 40)
        assert ready is not True, f"it ended before it was ready:\n{self.log}"
        self.url = ready.split()[-1]

    def await_log(self, text):
        until(lambda: text in self.log, 20)

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", urlsplit(self.url).port, timeout=30)
        with closing(connection):
            connection.request(
                method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {}
            )
            response = connection.getresponse()
            data = response.read()
        return response.status, json.loads(data) if "json" in response.getheader("content-type", "") else data

    def step(self, step):
        return self.request("POST", "/api/step", {"step": step})

    def do(self, *steps):
        for step in steps:
            status, answer = self.step(step)
            assert status == 200, (step, answer)

    def state(self):
        return self.request("GET", "/api/state")[1]

    def __getitem__(self, indication):
        return self.state()["indications"][indication]

    def await_shown(self, indication, value, timeout=20):
        until(lambda: self[indication] == value, timeout)

    def stop(self):
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        status = self.process.wait(30)
        self._reader.join()
        self.process.stdout.close()
        return status

    def _ready_line(self):
        return next((line for line in self.lines if line.startswith("ready")), None)
