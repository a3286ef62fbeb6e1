"""A wiring diagram of one board: its contacts on the left, its loads on the right."""

from collections.abc import Iterator
from html import escape

from firmware_bridge.settings import Settings
from wiring.terminals import Terminal

_ROW, _TOP, _MARGIN, _WIRE, _LETTER = 46, 104, 24, 120, 8.6
_STYLE = """
text { font: 14px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #1d2329 }
.title { font-size: 20px; font-weight: bold } .note { font-size: 12px; fill: #55606a }
.pin { fill: #fff } .board { fill: #1f5c45; stroke: #123a2b; stroke-width: 2 }
path, circle { fill: none; stroke: #1d2329; stroke-width: 1.6 } .screw { fill: #e4c261 } .open { fill: #fff }
"""
_ENDS = {"ground": "v10m-9 0h18m-15 4h12m-9 4h6", "supply": "v-10m-7 0h14m-7 -4v-10m-5 5h10"}
_PIN_ADVICE = "A pin feeds an LED through a resistor; a coil needs a driver and a diode."
_RELAY_ADVICE = "Ground is the common. Loads go on the normally open contact; a coil needs a diode."


def diagram(name: str, board: Settings, terminals: list[Terminal]) -> str:
    inputs = [each for each in terminals if each.direction == "input"]
    outputs = [each for each in terminals if each.direction == "output"]
    left = _MARGIN + _width(inputs) + _WIRE * bool(inputs)
    right = left + 2 * max([len(each.terminal) for each in terminals] + [8]) * _LETTER + 70
    bottom = _TOP + max(len(inputs), len(outputs), 1) * _ROW
    title = f"Board {name}: {board.driver}{f' on {port}' if (port := board.connection()) else ''}"
    advice = _RELAY_ADVICE if board.has_relays() else _PIN_ADVICE if board.shares_pins() else ""
    width = (
        max(right + _WIRE + _width(outputs), len(title) * 12.2 + _MARGIN, len(advice) * 7.3 + _MARGIN)
        + _MARGIN
    )
    shapes = [
        f'<rect width="100%" height="100%" fill="#fff"/><title>{escape(title)}</title><style>{_STYLE}</style>',
        _text(_MARGIN, 38, title, "title"),
        _text(_MARGIN, 60, advice, "note"),
        f'<path class="board" d="M{left:.0f} {_TOP - 26}H{right:.0f}V{bottom - 18}H{left:.0f}z"/>',
        *(shape for at, each in enumerate(inputs) for shape in _row(each, left, _TOP + at * _ROW, -1)),
        *(shape for at, each in enumerate(outputs) for shape in _row(each, right, _TOP + at * _ROW, 1)),
    ]
    size = f'width="{width:.0f}" height="{bottom + 10}" viewBox="0 0 {width:.0f} {bottom + 10}"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *shapes, "</svg>\n"])


def _width(terminals: list[Terminal]) -> float:
    return max((len(text) for each in terminals for text in (each.name, _note(each))), default=0) * _LETTER


def _row(terminal: Terminal, edge: float, y: int, side: int) -> Iterator[str]:
    outwards, inwards = ("start", "end") if side > 0 else ("end", "start")
    x, middle = round(edge), round(edge + side * 56)
    if terminal.other_end not in _ENDS:
        yield f'<path d="M{x} {y}h{side * 100}m{-side * 8} -5l{side * 8} 5l{-side * 8} 5"/>'
    else:
        end = _ENDS[terminal.other_end]
        yield f'<path d="M{x} {y}H{middle - side * 12}M{middle + side * 12} {y}h{side * 26}{end}"/>'
        yield _load(terminal.name, middle, y) if side > 0 else f'<path d="M{middle - 12} {y}l22 -12"/>'
    yield f'<circle class="screw" cx="{x}" cy="{y}" r="6"/>'
    yield _text(x - side * 14, y + 5, terminal.terminal, "pin", inwards)
    yield _text(x + side * (_WIRE - 6), y + 5, terminal.name, "", outwards)
    if note := _note(terminal):
        yield _text(x + side * (_WIRE - 6), y + 21, note, "note", outwards)


def _note(terminal: Terminal) -> str:
    return terminal.notes if terminal.other_end in _ENDS else f"{terminal.notes}, to {terminal.other_end}"


def _load(name: str, x: int, y: int) -> str:
    if "_bolt." in name or ".gong." in name:
        return f'<path class="open" d="M{x - 12} {y - 9}h24v18h-24zm4 18l16 -18"/>'
    return f'<circle class="open" cx="{x}" cy="{y}" r="12"/><path d="M{x - 8} {y - 8}l16 16m0 -16l-16 16"/>'


def _text(x: float, y: int, text: str, style: str, anchor: str = "start") -> str:
    printable = "".join(each if each.isprintable() else "?" for each in text)
    return f'<text x="{x:.0f}" y="{y}" class="{style}" text-anchor="{anchor}">{escape(printable)}</text>'
