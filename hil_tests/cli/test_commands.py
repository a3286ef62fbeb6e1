import re
import shlex
import subprocess
import sys
from importlib.metadata import version

import pytest

import emulator
from emulator.cli import COMMANDS
from emulator.scenario.verbs import VERBS
from hil_tests.support import EXAMPLES, ROOT, A, Run, linieblok, write_rig
from wiring.shipped import RIGS

LINE, ONE_TRAIN = EXAMPLES / "line.toml", EXAMPLES / "one-train.scenario"


def test_version_and_help():
    assert linieblok("--version").stdout == f"linieblok {version('linieblok')}\n"
    listed = linieblok("--help").stdout
    assert all(f"\n  {name} " in listed for name in COMMANDS)


def test_the_examples_work_as_they_stand(tmp_path):
    result = linieblok("play", LINE, ONE_TRAIN, EXAMPLES / "broken-off.scenario")
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, "2 passed, 0 failed")
    assert "10 inputs, 12 outputs" in linieblok("check", EXAMPLES / "bench.toml").stdout
    with Run(EXAMPLES / "bench.toml", "--mock", "--state", tmp_path / "state") as line:
        line.do(f"clear {A}")
        line.await_log(f"{A}.aspect clear\n")


def test_a_failed_scenario_is_status_1_and_the_next_has_a_new_line(tmp_path):
    (tmp_path / "bad.scenario").write_text(f"clear {A}\npress {A}\n")
    result = linieblok("play", LINE, tmp_path / "bad.scenario", ONE_TRAIN)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (1, "1 passed, 1 failed")
    assert "bad.scenario: line 2: 'press a.down.exit' was refused" in result.stdout
    assert linieblok("play", "--strict", LINE, EXAMPLES / "broken-off.scenario").returncode == 1


@pytest.mark.parametrize("name", RIGS)
def test_init_writes_a_rig_that_checks_and_never_overwrites(tmp_path, name):
    assert linieblok("init", "--from", name, cwd=tmp_path).returncode == 0
    assert linieblok("check", "rig.toml", cwd=tmp_path).returncode == 0
    assert linieblok("init", cwd=tmp_path).returncode == 2
    assert (tmp_path / "rig.toml").read_bytes() == RIGS[name].read_bytes()


def test_every_name_that_is_listed_can_be_wired(tmp_path):
    fitted = {A: {"signals": 2, "route_lock": True, "aux_key": True}, "b.down.signal": {"pliers": True}}
    listed = linieblok("names", write_rig(tmp_path, instrument=fitted)).stdout.split("\nOutputs")
    inputs, outputs = (re.findall(r"^  (\S+)", each, re.MULTILINE) for each in listed)
    assert {f"{A}.lever", f"{A}-2.lever_moved", "b.bell.a.reset", "c.crank", f"{A}.field_seal"} <= set(inputs)
    assert {f"{A}.eye.split", "b.bell.c.heard.danger", "a.alarm.on", f"{A}.route_lock.locked"} <= set(outputs)
    wires = [{name: f"m:{at}" for at, name in enumerate(names)} for names in (inputs, outputs)]
    rig = write_rig(
        tmp_path, instrument=fitted, board={"m": {"driver": "mock"}}, inputs=wires[0], outputs=wires[1]
    )
    with emulator.run(rig) as line:
        line.do("expect normal")


def test_drill_lists_shows_and_runs():
    names = [line.split()[0] for line in linieblok("drill").stdout.splitlines()]
    assert linieblok("drill", "--all").stdout.endswith(f"\n{len(names)} passed, 0 failed\n")
    assert linieblok("drill", "Passage", "--show").stdout.startswith("# A train from station to station\n")


def test_firmware_writes_a_sketch(tmp_path):
    assert linieblok("firmware", tmp_path).returncode == 0
    assert "void loop()" in (tmp_path / "linieblok" / "linieblok.ino").read_text()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("chek LINE", "Did you mean 'check'"),
        ("check nothing.toml", "nothing.toml: cannot be read"),
        ("check .", "cannot be read"),
        ("check /dev/zero", "limit of 4 MiB"),
        ("play LINE /dev/zero", "limit of 50 MiB"),
        ("play LINE LINE", "line 3: unknown step"),
        ("run LINE --auto bb", "did you mean 'b'"),
        ("run LINE --port 70000", "70000"),
        ("run LINE --no-panel --state no/such/folder", "no state file can be kept here"),
        ("run LINE --no-panel --state .", "this is a folder"),
        ("journal LINE", "no such state file"),
        ("register LINE --state LINE", "damaged or unreadable"),
        ("verify LINE --fault a.down.exit.tredle", "did you mean 'a.down.exit.treadle'"),
        ("verify LINE --trace LINE", "overwrite the rig"),
        ("draw LINE --out LINE", "line.toml"),
        ("init no/such/rig.toml", "no/such/rig.toml"),
        ("drill pasage", "did you mean 'passage'"),
    ],
)
def test_a_bad_call_is_status_2_with_a_message(tmp_path, call, message):
    result = linieblok(*[LINE if word == "LINE" else word for word in shlex.split(call)], cwd=tmp_path)
    assert result.returncode == 2
    assert message in result.stderr


def test_the_readmes_python_example_runs(tmp_path):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )
    printed = subprocess.run(
        [sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert printed.stdout.splitlines() == re.findall(r"^ *# prints: (.*)", example, re.MULTILINE) != []


def test_the_manual_has_every_step_and_command_and_no_dead_link():
    pages = {
        path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    }
    manual = "".join(pages.values())
    assert [name for name in [*VERBS, *COMMANDS] if not re.search(f"`{name}[ `]", manual)] == []
    links = [
        path.parent / link for path, text in pages.items() for link in re.findall(r"\]\(([^)#:]+)[)#]", text)
    ]
    assert [link for link in links if not link.exists()] == []


def test_the_public_names():
    assert emulator.__all__ == [
        "BadInput",
        "Bench",
        "BoardError",
        "ExpectationFailed",
        "Line",
        "Refused",
        "RunningRig",
        "run",
    ]
