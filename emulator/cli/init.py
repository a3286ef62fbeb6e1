import sys
from pathlib import Path

import click

from emulator.cli.shared import FILE, table
from wiring.mistakes import BadInput
from wiring.shipped import RIGS, describe


@click.command(epilog="\b\n" + table([(name, describe(name)) for name in RIGS]))
@click.argument("file", type=FILE, default="rig.toml")
@click.option(
    "--from", "shipped", type=click.Choice(list(RIGS), case_sensitive=False), help="The rig to start from."
)
def init(file: Path, shipped: str | None) -> None:
    """Write a commented starter rig to FILE (rig.toml).

    On a terminal it asks which one; otherwise it takes the first. It never overwrites a file.
    """
    if file.exists():
        raise BadInput(f"{file}: it exists already, and is left as it is; give another name")
    if not shipped and sys.stdin.isatty():
        click.echo(table([(name, describe(name)) for name in RIGS]))
        shipped = click.prompt(
            "Start from", type=click.Choice(list(RIGS)), default="demo", show_choices=False
        )
    with file.open("xb") as new:
        new.write(RIGS[shipped or "demo"].read_bytes())
    click.echo(f"Wrote {file}. Edit it, and then:\n  linieblok check {file}\n  linieblok run {file} --mock")
