"""The drills. Each opens with three comments: its title, its source, and the rig beside it that it is played on."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from wiring.mistakes import BadInput, unknown
from wiring.text import fold


class Drill(NamedTuple):
    name: str
    title: str
    source: str
    path: Path
    rig: Path


@cache
def all_drills() -> dict[str, Drill]:
    """In the rulebooks' order, which the numbers on the files keep."""
    drills = (_describe(path) for path in sorted(Path(__file__).parent.glob("*.scenario")))
    return {drill.name: drill for drill in drills}


def find_drill(name: str) -> Drill:
    if fold(name) not in all_drills():
        raise BadInput(unknown("drill", name, all_drills()))
    return all_drills()[fold(name)]


def _describe(path: Path) -> Drill:
    title, source, rig = (
        line.removeprefix("# ") for line in path.read_text(encoding="utf-8").split("\n")[:3]
    )
    rig_file = path.with_name(rig.removeprefix("Rig: "))
    return Drill(path.stem.partition("-")[2], title, source.removeprefix("Source: "), path, rig_file)
