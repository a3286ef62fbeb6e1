"""One instrument as a table of moves, filled in by working the real code once from each state."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any, NamedTuple

from emulator.apparatus.block_line import BlockLine
from emulator.apparatus.part import Fault, Part, Refused
from emulator.apparatus.plan import TURN

Snapshot = tuple[tuple[Any, ...], ...]


class Move(NamedTuple):
    step: str
    after: int
    to_rear: int = 0  # turns of current
    to_ahead: int = 0


class Machine:
    """`may_fail` can begin at any moment. `failed` has begun, and so is no part of the state."""

    def __init__(
        self,
        line: BlockLine,
        name: str,
        may_fail: Collection[Fault] = (),
        failed: Fault | None = None,
        like: "Machine | None" = None,
    ) -> None:
        self.instrument = at = line.instruments[name]
        self._line, self._may_fail, self._failed = line, may_fail, failed
        extras = [part for part in (at.route_lock, at.aux_key) if part]
        self._parts: list[Part[Any]] = [at, *at.fields, *extras, *may_fail]
        self._snapshots: list[Snapshot] = like._snapshots if like else []
        self._numbers: dict[Snapshot, int] = like._numbers if like else {}
        self._moves: dict[int, list[Move]] = {}
        self._received: dict[tuple[int, bool, int], int] = {}
        if not like:
            self._number()

    def moves(self, state: int) -> list[Move]:
        if state not in self._moves:
            tried = (self._try(state, step, act) for step, act in self._all_that_can_be_done())
            self._moves[state] = [move for move in tried if move]
        return self._moves[state]

    def receive(self, state: int, from_rear: bool, turns: int) -> int:
        key = (state, from_rear, turns)
        if key not in self._received:
            field = self.instrument.fields[0 if from_rear else -1]
            move = self._try(state, "", lambda: field.receive(turns * TURN))
            self._received[key] = move.after if move else state
        return self._received[key]

    def _all_that_can_be_done(self) -> Iterator[tuple[str, Callable[[], object]]]:
        at = self.instrument
        for lever in at.levers:
            yield f"clear {lever.name}", lever.clear
            yield f"restore {lever.name}", lever.restore
            yield f"nudge {lever.name}", lever.nudge
        for key in (at, at.aux_key):
            if key:
                yield f"press {key.name}", key.press
                yield f"release {key.name}", key.release
        yield f"crank {at.post}", partial(self._line.posts[at.post].crank, TURN)
        yield "train", self._pass_train
        for fault in self._may_fail:
            yield f"fault {fault.of}", partial(fault.set, True)
        if self._failed:
            yield f"fault {self._failed.of}", partial(self._fail_now, self._failed)

    def _pass_train(self) -> None:
        if not self.instrument.state.clear:
            raise Refused("trains obey signals")
        self.instrument.treadle()

    @staticmethod
    def _fail_now(fault: Fault) -> None:
        fault.state.on = False
        fault.set(True)

    def _try(self, state: int, step: str, act: Callable[[], object]) -> Move | None:
        self._load(state)
        if self._failed:
            self._failed.state.on = True
        try:
            act()
            at, letters = self.instrument, self._line.outbox
            currents = [
                sum(each.amount for each in letters if field and each.to == field.partner) // TURN
                for field in (at.to_rear, at.to_ahead)
            ]
            return Move(step, self._number(), *currents)
        except Refused:
            return None
        finally:
            # The line is shared: a key left down here would take current at the next instrument's crank.
            self._line.outbox.clear()
            self._load(0)
            if self._failed:
                self._failed.state.on = False

    def _load(self, state: int) -> None:
        for part, values in zip(self._parts, self._snapshots[state], strict=True):
            part.state = type(part.state)(*values)

    def _number(self) -> int:
        snapshot = tuple(tuple(vars(part.state).values()) for part in self._parts)
        if snapshot not in self._numbers:
            self._numbers[snapshot] = len(self._snapshots)
            self._snapshots.append(snapshot)
        return self._numbers[snapshot]
