import sys
from pathlib import Path
from time import monotonic

import click

from emulator.cli.shared import FILE, count, rig_argument, table
from emulator.proof.trace import as_scenario
from emulator.proof.verdict import Prover, Verdict
from emulator.runtime.rigs import load_rig, new_model
from wiring.mistakes import BadInput, unknown
from wiring.text import fold

_PROGRESS_S = 2


@click.command()
@rig_argument
@click.option(
    "--fault", "faults", metavar="PART", multiple=True, help="Let this part fail at any moment. Repeatable."
)
@click.option("--trace", type=FILE, metavar="FILE", help="Write the counter-example here, as a scenario.")
@click.option(
    "--no-fault-table", is_flag=True, help="Leave out the table of single faults, which takes longest."
)
@click.option("--max-states", type=click.IntRange(1), default=10_000_000, metavar="N", show_default=True,
              help="Give up on a search beyond this. A million states take about 100 MiB.")  # fmt: skip
def verify(
    rig_file: Path, faults: tuple[str, ...], trace: Path | None, no_fault_table: bool, max_states: int
) -> None:
    """Search every state for two trains in one section.

    Signalmen do all that the apparatus allows, with seals whole; trains obey signals and work treadles.
    If the line is unsafe, the output is a scenario that `play` replays.
    """
    model = new_model(load_rig(rig_file))
    may_fail = [fold(each) for each in faults]
    for each in may_fail:
        if each not in model.faults:
            raise BadInput(f"{rig_file}: --fault: {unknown('part', each, model.faults)}")
    if trace and trace.exists() and trace.samefile(rig_file):
        raise BadInput(f"{trace}: --trace would overwrite the rig itself; give another name")
    verdict = Prover(model.plan, _Progress(rig_file, max_states)).prove(may_fail, not no_fault_table)
    if verdict.way is None:
        _show_safe(verdict, may_fail)
        return
    scenario = as_scenario(model.plan, verdict.way)
    click.echo(f"{scenario}# {count(verdict.states, 'state')} searched.")
    if trace:
        trace.write_text(scenario, encoding="utf-8")
    sys.exit(1)


def _show_safe(verdict: Verdict, may_fail: list[str]) -> None:
    given = f", even if {' and '.join(may_fail)} should fail" if may_fail else ""
    click.echo(f"Safe: nothing that the signalmen do puts two trains in one section{given}.")
    stretches = count(verdict.stretches, "stretch", "stretches")
    click.echo(
        f"{count(verdict.states, 'state')} searched, for {stretches} of track; alike ones are searched once."
    )
    if verdict.dangerous:
        click.echo("\nSingle faults, each beginning at any moment (--fault PART shows how):")
        click.echo(
            table([(part, "dangerous" if bad else "safe") for part, bad in verdict.dangerous.items()], "  ")
        )


class _Progress:
    def __init__(self, rig_file: Path, most: int) -> None:
        self._rig_file, self._most = rig_file, most
        self._told = monotonic()

    def __call__(self, what: str, states: int) -> None:
        if states > self._most:
            raise BadInput(
                f"{self._rig_file}: no verdict: {what} has over {self._most:,} states. "
                "Each intermediate post between two stations multiplies them by about nine; see --max-states"
            )
        if monotonic() - self._told > _PROGRESS_S:
            self._told = monotonic()
            click.echo(f"searching {what}: {count(states, 'state')}", err=True)
