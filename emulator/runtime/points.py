"""The points that can be wired, and the step that each contact stands for."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from emulator.apparatus.bell import CALLS
from emulator.apparatus.instrument import Instrument
from emulator.apparatus.plan import TURN, turns_text
from emulator.scenario.model import Model, Step

_TURN_MS = 100


class Point(NamedTuple):
    kind: str  # lever, moved, key, button, pulse, crank or switch
    meaning: str  # of being on
    on: str = ""
    off: str = ""


def inputs_of(model: Model) -> dict[str, Point]:
    return dict(_inputs(model))


def outputs_of(model: Model) -> Collection[str]:
    """In the line's own order, which an error keeps when it lists them."""
    return dict.fromkeys(
        f"{name}.{value}" for name, each in model.indications.items() for value in each.values
    )


def lights(value: str, shown: str) -> bool:
    """Whether the output for a value is on. Only an eye is ever split, and then it shows both colours."""
    return shown in (value, "split")


def instrument_of(model: Model, point: str) -> Instrument | None:
    name = ".".join(point.split(".")[:3])
    if lever := model.levers.get(name):
        return lever.instrument
    field = model.fields.get(name)
    return model.owners[field] if field else None


def hand_movements(model: Model, step: Step) -> list[Step]:
    """A step taken apart into the movements that each work one contact."""
    if step.verb == "block":
        name, post = step.args[0].name, step.args[0].post
        texts = [f"press {name}", f"crank {post} {turns_text(model.full_blocking)}", f"release {name}"]
    elif step.verb == "ring":
        post, bell, call = step.args
        rings = [
            (f"press {bell.name}", f"crank {post.name} {turns}", f"release {bell.name}")
            for turns in CALLS[call]
        ]
        texts = [text for ring in rings for text in ring]
    elif step.verb in ("pass", "shunt") and (found := model.trains.locate(step.args[0])):
        instrument = found[0].instrument
        on_signal = instrument.state.clear and found[1] is found[0].first
        texts = [f"treadle {instrument.name}" if on_signal else step.text]
    else:
        return [step]
    return [model.parse(text) for text in texts]


def paced(model: Model, step: Step, slowly: Collection[str] = ("ring",)) -> list[tuple[Step, int]]:
    """A step in real time, with the milliseconds after each part. Cranking turn by turn lets a gong sound."""
    if step.verb not in slowly:
        return [(step, step.pause)]
    turn = model.parse(f"crank {step.args[0].post} 1")
    *parts, last = (
        part
        for each in hand_movements(model, step)
        for part in ([turn] * (each.args[1] // TURN) if each.verb == "crank" else [each])
    )
    return [*((part, _TURN_MS) for part in parts), (last, step.pause)]


class Keyboard:
    """Finds the contact that a movement works."""

    def __init__(self, points: dict[str, Point]) -> None:
        self._by_step = {point.on: name for name, point in points.items() if point.on}
        self._by_step |= {point.off: name for name, point in points.items() if point.off}

    def contact_for(self, movement: Step) -> str | None:
        if movement.verb == "crank":
            return f"{movement.args[0].name}.crank"
        if movement.verb == "nudge":
            return self._by_step.get(movement.text) or self._by_step.get(f"clear {movement.args[0].name}")
        return self._by_step.get(movement.text)


def _inputs(model: Model) -> Iterator[tuple[str, Point]]:
    for name in model.levers:
        yield f"{name}.lever", Point("lever", "reversed", f"clear {name}", f"restore {name}")
        yield f"{name}.lever_moved", Point("moved", "off its normal position", off=f"nudge {name}")
    for name, instrument in model.instruments.items():
        yield f"{name}.key", Point("key", "down", f"press {name}", f"release {name}")
        yield f"{name}.treadle", Point("pulse", "a train is on it", f"treadle {name}")
        if instrument.fittings.key_lock:
            yield f"{name}.hand_release", Point("pulse", "worked by hand", f"hand-release {name}")
        if lock := instrument.route_lock:
            yield f"{lock.name}_release", Point("pulse", "worked by hand", f"hand-release {lock.name}")
        if key := instrument.aux_key:
            yield key.name, Point("key", "down", f"press {key.name}", f"release {key.name}")
    for name in model.posts:
        yield f"{name}.crank", Point("crank", "one pulse, or cranking")
    for name in model.bells:
        yield f"{name}.button", Point("button", "pressed", f"press {name}", f"release {name}")
        yield f"{name}.reset", Point("pulse", "pressed", f"reset {name}")
    for name in model.fields:
        yield f"{name}.hand_deblock", Point("pulse", "worked by hand", f"hand-deblock {name}")
        yield f"{name}.hand_block", Point("pulse", "worked by hand", f"hand-block {name}")
    for name in model.pliers:
        yield name, Point("switch", "out of their box", f"take-pliers {name}", f"return-pliers {name}")
    for name, seal in model.seals.items():
        yield seal.name, Point("switch", "cut", f"cut-seal {name}", f"seal {name}")
    for name, fault in model.faults.items():
        yield fault.name, Point("switch", "at fault", f"fault {name}", f"mend {name}")
