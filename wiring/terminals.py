"""The terminal list: where each wire of a rig goes."""

import re
from typing import NamedTuple

from wiring.rig import Rig, Wire


class Terminal(NamedTuple):
    board: str
    driver: str
    direction: str  # input or output
    channel: str
    terminal: str
    name: str
    notes: str


def terminals(rig: Rig) -> list[Terminal]:
    panel_ends = {wire.name: wire for wire in rig.inputs + rig.outputs[::-1]}
    found = []
    for section, wire, output in rig.sections():
        board = rig.boards[wire.board]
        notes = [f"tester, to {panel_ends[wire.name].at}"] if section.startswith("tester.") else []
        label = board.terminal(wire.channel, output=output)
        direction = "output" if output else "input"
        found.append(
            Terminal(wire.board, board.driver, direction, wire.channel, label, wire.name, _notes(notes, wire))
        )
    order = {name: at for at, name in enumerate(rig.boards)}
    return sorted(found, key=lambda each: (order[each.board], each.direction, _by_number(each.channel)))


def _notes(notes: list[str], wire: Wire) -> str:
    if wire.invert:
        notes.append("inverted")
    if wire.is_pulse_crank and not notes:
        notes.append(f"{wire.pulses_per_turn} a turn")
    if wire.turns_per_second:
        notes.append(f"{wire.turns_per_second:g} turns a second")
    return ", ".join(notes)


def _by_number(channel: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(8), channel)
