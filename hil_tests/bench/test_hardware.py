import os
import pty
import subprocess

import pytest

from hil_tests.bench.crosswired import crosswired, run_pytest
from hil_tests.standins.arduino import Arduino
from hil_tests.standins.base import until
from hil_tests.standins.lcus import Lcus
from hil_tests.standins.scpi import Scpi
from hil_tests.support import COMMAND, A, linieblok
from wiring.shipped import RIGS

CLEAR, RED, WHITE = f"{A}.aspect.clear", f"{A}.eye.red", f"{A}.eye.white"
LEVER, KEY = f"{A}.lever", f"{A}.key"


def spoil(loom, cut=None, swap=(), invert=None):
    loom.joins |= {cut: None} if cut else dict(zip(swap, reversed(swap), strict=True))
    loom.inverted.add(invert)


def scenario(folder, *steps):
    path = folder / "mine.scenario"
    path.write_text("\n".join(steps))
    return path


@pytest.mark.parametrize("kind", ["simavr", "modbus"])
def test_the_acceptance_suite_passes_on_hardware_and_leaves_everything_off(tmp_path, kind):
    with crosswired(kind) as loom:
        result = run_pytest("hil_tests", "--rig", loom.write_rig(tmp_path), "--hardware")
        assert result.returncode == 0, result.stdout
        assert " 7 passed" in result.stdout
        assert (loom.channel[CLEAR], True) in loom.panel.history
        until(lambda: not any(loom.panel.outputs.values()) and not any(loom.tester.outputs.values()))


@pytest.mark.parametrize("kind", ["simavr", "modbus"])
@pytest.mark.parametrize(
    ("fault", "point", "expected", "saw"),
    [
        ({"cut": CLEAR}, CLEAR, "on", "off"),
        ({"swap": (LEVER, KEY)}, LEVER, "off", "on"),
        ({"invert": RED}, RED, "off", "on"),
    ],
    ids=["cut", "swapped", "inverted"],
)
def test_the_acceptance_suite_fails_for_a_bad_wire_and_names_it(tmp_path, kind, fault, point, expected, saw):
    with crosswired(kind) as loom:
        spoil(loom, **fault)
        which = "at_rest" if "invert" in fault else "train_passes"
        result = run_pytest("hil_tests", "--rig", loom.write_rig(tmp_path), "--hardware", "-k", which)
        assert result.returncode == 1
        channel = loom.channel[point]
        assert f"{point} on panel:{channel}, " in result.stdout
        assert f"tester:{channel}: expected {expected}, saw {saw}" in result.stdout
        until(lambda: not any(loom.panel.outputs.values()))


@pytest.mark.parametrize(
    ("fault", "faulty"),
    [
        ({}, {}),
        ({"cut": KEY}, {KEY: "open"}),
        ({"swap": (RED, WHITE)}, {RED: "swapped", WHITE: "swapped"}),
        ({"invert": LEVER}, {LEVER: "inverted"}),
        ({"cut": CLEAR}, {CLEAR: "stuck"}),
    ],
)
def test_probe_walks_every_wire_and_names_the_bad_ones(tmp_path, fault, faulty):
    with crosswired("peer") as loom:
        spoil(loom, **fault)
        loom.tester.set(loom.channel[CLEAR], "stuck" in faulty.values())
        result = linieblok("probe", loom.write_rig(tmp_path))
    found = {
        line.split()[1]: line.split()[0]
        for line in result.stdout.splitlines()
        if "  (" in line and " to " in line
    }
    assert found == dict.fromkeys(loom.channel, "good") | faulty
    assert result.returncode == bool(faulty)


def test_probe_by_hand_lights_each_output_alone_and_names_an_input_as_it_moves(tmp_path):
    with crosswired("peer") as loom:
        command = [COMMAND, "probe", loom.write_rig(tmp_path), "--by-hand"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL, text=True) as probe:
            assert probe.stdout.readline() == "Serial ports:\n"
            next(line for line in probe.stdout if line.startswith("Move each switch"))
            loom.panel.set(loom.channel[KEY], True)
            assert probe.stdout.readline() == f"on   {KEY}  (panel:D3)\n"
            probe.terminate()
        assert list(loom.panel.history) == [(f"D{pin}", on) for pin in range(8, 13) for on in (True, False)]


def test_one_scenario_runs_unchanged_on_mock_boards_and_on_hardware(tmp_path):
    steps = f"send {A} 7; clear {A}; refuse press {A}; pass 7; expect {A}.aspect stop; restore {A}; refuse nudge {A}"
    steps += (
        f"; ring a c query; expect c.bell.a.heard query; block {A}; expect {A}.eye red; expect a.alarm off"
    )
    with crosswired("peer") as loom:
        files = loom.write_rig(tmp_path), scenario(tmp_path, *steps.split("; "))
        assert linieblok("play", *files).returncode == 0
        assert not loom.tester.history
        assert linieblok("play", *files, "--hardware").stdout.endswith("1 passed, 0 failed\n")
        assert list(loom.tester.history).count((loom.channel["a.crank"], True)) == 13
        assert (
            linieblok("play", files[0], scenario(tmp_path, f"refuse clear {A}"), "--hardware").returncode == 1
        )


@pytest.mark.parametrize(("point", "step"), [(LEVER, f"clear {A}"), (CLEAR, f"expect {A}.aspect stop")])
def test_with_no_wire_and_no_terminal_a_step_is_unanswerable(tmp_path, point, step):
    with crosswired("peer") as loom:
        result = linieblok(
            "play", loom.write_rig(tmp_path, without=[point]), scenario(tmp_path, step), "--hardware"
        )
    assert result.returncode == 1
    assert f"unanswerable: the tester has no wire for {point} on panel:" in result.stdout


@pytest.mark.parametrize("runner", ["play", "pytest"])
@pytest.mark.parametrize(("answer", "status"), [(b"y\n", 0), (b"n\n", 1)])
def test_with_no_wire_the_operator_is_asked(tmp_path, runner, answer, status):
    keyboard, terminal = pty.openpty()
    with crosswired("peer") as loom:
        loom.joins[LEVER] = None
        rig, steps = (
            loom.write_rig(tmp_path, without=[LEVER, CLEAR]),
            scenario(tmp_path, f"clear {A}", f"expect {A}.aspect clear"),
        )
        command = (
            [COMMAND, "play", rig]
            if runner == "play"
            else [COMMAND.replace("bin/linieblok", "bin/pytest"), f"--rig={rig}"]
        )
        with subprocess.Popen(
            [*command, steps, "--hardware"], stdin=terminal, stdout=subprocess.PIPE, text=True, cwd=tmp_path
        ) as test:
            assert f"Put {LEVER} on (reversed).\n" in test.stdout
            loom.panel.set(loom.channel[LEVER], True)
            os.write(keyboard, answer)
            assert f"Is {CLEAR} on panel:D8 on? [y/n]" in test.stdout.read()
        assert test.returncode == status
    os.close(keyboard)
    os.close(terminal)


def test_a_supply_powers_the_rig_for_the_test_and_reports_its_current(tmp_path):
    with crosswired("peer") as loom, Scpi("dp832") as supply:
        rig = loom.write_rig(tmp_path, board={"psu": supply.table()}, tester={"supply": "psu:CH1"})
        result = linieblok("play", rig, scenario(tmp_path, "expect normal"), "--hardware")
        assert result.returncode == 0
        assert float(result.stdout.split("the rig draws ")[1].split()[0]) > 0
        until(lambda: list(supply.history) == [("CH1", True), ("CH1", False)])


def test_a_relay_may_be_the_supply_though_it_cannot_measure(tmp_path):
    with crosswired("peer") as loom, Lcus() as relay:
        rig = loom.write_rig(tmp_path, board={"psu": relay.table()}, tester={"supply": "psu:1"})
        result = linieblok("play", rig, scenario(tmp_path, "expect normal"), "--hardware")
        assert "the current is not measured" in result.stdout
        assert result.stdout.endswith("1 passed, 0 failed\n")


def test_the_shipped_tested_bench_passes_when_joined_pin_to_pin(tmp_path):
    with Arduino() as panel, Arduino() as tester:
        # A stand-in's input is set by whether it is pulled to ground.
        tester.on_output = lambda pin, high: panel.set(pin, not high)
        panel.on_output = lambda pin, high: tester.set(pin, not high)
        for pin in range(8, 12):
            tester.set(f"D{pin}", True)
        text = RIGS["tested-bench"].read_text(encoding="utf-8")
        rig = tmp_path / "rig.toml"
        rig.write_text(
            text.replace("/dev/ttyACM0", panel.port).replace("/dev/ttyACM1", tester.port), encoding="utf-8"
        )
        result = run_pytest("hil_tests", "--rig", rig, "--hardware")
    assert " 7 passed" in result.stdout, result.stdout
