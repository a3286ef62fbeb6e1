from pathlib import Path

import click

from emulator.cli.shared import rig_argument, table
from emulator.runtime.points import inputs_of, outputs_of
from emulator.runtime.rigs import load_rig, new_model


@click.command()
@rig_argument
def names(rig_file: Path) -> None:
    """List every input and output that can be wired.

    One to a line, with where it is wired now, so that grep finds what you want.
    """
    rig = load_rig(rig_file)
    model = new_model(rig)
    order = {post: at for at, post in enumerate(model.posts)}
    wired: dict[str, list[str]] = {}
    for wire in rig.inputs + rig.outputs:
        wired.setdefault(wire.name, []).append(wire.at)

    def rows(meanings: dict[str, str]) -> str:
        ordered = sorted(meanings, key=lambda name: (order[name.partition(".")[0]], name))
        return table([(name, meanings[name], " ".join(wired.get(name, ()))) for name in ordered], "  ")

    click.echo("Inputs, and what on means:")
    click.echo(rows({name: point.meaning for name, point in inputs_of(model).items()}))
    click.echo("\nOutputs, each on while its indication has that value:")
    click.echo(rows(dict.fromkeys(outputs_of(model), "")))
