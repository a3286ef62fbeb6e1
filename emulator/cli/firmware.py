from pathlib import Path

import click

from emulator.cli.shared import FILE
from firmware_bridge.firmware import write_sketch


@click.command()
@click.argument("folder", metavar="[DIR]", type=FILE, default=".")
def firmware(folder: Path) -> None:
    """Write the Arduino sketch for the Uno, Nano and Mega into DIR."""
    click.echo(f"Wrote {write_sketch(folder)}. Open it in the Arduino IDE, choose your board, and upload.")
