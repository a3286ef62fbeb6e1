"""The proof for a whole line: each stretch on its own, and alike stretches only once."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from emulator.apparatus.block_line import BlockLine
from emulator.apparatus.part import Fault
from emulator.apparatus.plan import Place, Plan
from emulator.proof.machine import Machine
from emulator.proof.search import Stretch

# Deblocked, split and blocked: no lock tells one split position from another.
TRAVEL = 2

Way = list[tuple[Place, str]]


@dataclass
class Verdict:
    states: int = 0
    stretches: int = 0
    way: Way | None = None
    dangerous: dict[str, bool] = field(default_factory=dict)  # by fault


class Prover:
    def __init__(self, plan: Plan, progress: Callable[[str, int], None], travel: int = TRAVEL) -> None:
        self._line = BlockLine(replace(plan, turns_to_block=travel), here=())
        self._progress = progress

    def prove(self, may_fail: Collection[str] = (), fault_table: bool = True) -> Verdict:
        verdict = Verdict()
        alike: dict[object, list[list[Place]]] = {}
        for places in self._line.plan.stretches():
            shape = tuple(
                (self._line.plan.fittings_of(place), *(fault.of in may_fail for fault in self._faults(place)))
                for place in places
            )
            alike.setdefault(shape, []).append(places)
            verdict.stretches += 1
        for group in alike.values():
            self._prove_alike(group, may_fail, fault_table and not may_fail, verdict)
        return verdict

    def _prove_alike(
        self, group: list[list[Place]], may_fail: Collection[str], fault_table: bool, verdict: Verdict
    ) -> None:
        places = group[0]
        title = f"{places[0].name} to {places[-1].name}"
        stretch = Stretch(
            [
                Machine(self._line, at.name, [each for each in self._faults(at) if each.of in may_fail])
                for at in places
            ]
        )
        safe, way = stretch.search(partial(self._progress, title))
        verdict.states += len(safe)
        if way is not None:
            if verdict.way is None or len(way) < len(verdict.way):
                verdict.way = [(places[at], step) for at, step in way]
        elif fault_table:
            dangers = list(self._dangers(stretch, safe, places))
            for each in group:
                faults = [fault for place in each for fault in self._faults(place)]
                for fault, danger in zip(faults, dangers, strict=True):
                    verdict.dangerous[fault.of] = verdict.dangerous.get(fault.of, False) or danger

    def _dangers(self, sound: Stretch, safe: set[int], places: list[Place]) -> Iterator[bool]:
        for at, place in enumerate(places):
            for fault in self._faults(place):
                machines = list(sound.machines)
                machines[at] = Machine(self._line, place.name, failed=fault, like=machines[at])
                yield Stretch(machines).collides_after(
                    sound, safe, at, partial(self._progress, f"fault {fault.of}")
                )

    def _faults(self, place: Place) -> list[Fault]:
        """Every fault that can touch this instrument's track."""
        at = self._line.instruments[place.name]
        post = self._line.posts[place.post]
        own = [fault for each in at.fields for fault in (each.stuck, each.broken_wire)]
        own += filter(None, (at.dead_treadle, at.jammed_key, at.slack_key_lock, at.broken_arm))
        return [*own, post.dead_inductor, *(post.bells[each.neighbour].dead for each in at.fields)]
