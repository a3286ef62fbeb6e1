"""The way to a collision, told as a scenario that `play` replays on the same rig."""

from collections.abc import Iterator
from itertools import groupby

from emulator.apparatus.plan import TURN, Place, Plan, turns_text
from emulator.proof.verdict import TRAVEL, Way


def as_scenario(plan: Plan, way: Way) -> str:
    return "\n".join(_lines(plan, way)) + "\n"


def _lines(plan: Plan, way: Way) -> Iterator[str]:
    stretch = next(places for places in plan.stretches() if way[0][0] in places)
    waiting: dict[Place, list[int]] = {place: [] for place in stretch}
    levers = {place: place.name for place in stretch}
    sent = 0
    yield f"# UNSAFE: the shortest way to two trains in one section takes {len(way)} moves."
    for (place, step), same in groupby(way):
        repeats = len(list(same))
        if step.startswith("crank"):
            yield f"{step} {turns_text(repeats * plan.turns_to_block * TURN // TRAVEL)}"
        elif step != "train":
            if step.startswith("clear"):
                levers[place] = step.split()[1]
            yield step
        for _ in range(repeats if step == "train" else 0):
            sent += place.kind == "exit"
            train = sent if place.kind == "exit" else waiting[place].pop(0)
            yield f"expect {levers[place]}.aspect clear"
            yield f"treadle {place.name}  # train {train} passes"
            if place.kind != "entry":
                ahead = stretch[stretch.index(place) + 1]
                waiting[ahead].append(train)
                if len(waiting[ahead]) > 1:
                    both = " and ".join(map(str, waiting[ahead]))
                    yield f"# Trains {both} are now both in the section from {place.post} to {ahead.post}."
