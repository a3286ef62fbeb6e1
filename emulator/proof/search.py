"""Breadth-first search of one stretch.

A state is one integer with a slot for each instrument: its state's number, and the trains in the section
in rear of it. A move changes at most three neighbouring slots, so it is kept as a number to add.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from emulator.proof.machine import Machine

_STATE_BITS = 13
_SLOT_BITS = _STATE_BITS + 2
_STATE = (1 << _STATE_BITS) - 1
_TRAIN = 1 << _STATE_BITS
_WINDOW = (1 << 3 * _SLOT_BITS) - 1

Progress = Callable[[int], None]  # told the number of states so far; it may raise to stop the search


class _Table(dict[int, tuple[int, ...]]):
    """What one instrument's moves add to a state, by the three slots around it."""

    def __init__(self, stretch: "Stretch", at: int) -> None:
        self.shift = max(0, at - 1) * _SLOT_BITS
        self._stretch, self._at = stretch, at

    def __missing__(self, window: int) -> tuple[int, ...]:
        changes = {change for _, change in self._stretch.moves(window << self.shift, self._at)}
        self[window] = tuple(changes - {0})
        return self[window]


class Stretch:
    def __init__(self, machines: list[Machine]) -> None:
        self.machines = machines
        self._tables = [_Table(self, at) for at in range(len(machines))]
        self._two_trains = sum(2 * _TRAIN << at * _SLOT_BITS for at in range(len(machines)))

    def moves(self, state: int, at: int) -> Iterator[tuple[str, int]]:
        shift = at * _SLOT_BITS
        own = state >> shift & _STATE
        for step, after, to_rear, to_ahead in self.machines[at].moves(own):
            if after > _STATE:
                raise OverflowError("an instrument has more states than its slot can number")
            change = after - own << shift
            if step == "train":
                if at and not state >> shift & _TRAIN:
                    continue
                change -= _TRAIN << shift if at else 0
                change += _TRAIN << shift + _SLOT_BITS if at + 1 < len(self.machines) else 0
            for other, turns in ((at - 1, to_rear), (at + 1, to_ahead)):
                if turns:
                    before = state >> other * _SLOT_BITS & _STATE
                    change += (
                        self.machines[other].receive(before, other > at, turns) - before << other * _SLOT_BITS
                    )
            yield step, change

    def search(self, progress: Progress) -> tuple[set[int], list[tuple[int, str]] | None]:
        """Every state reached and, if two trains meet, the fewest moves that bring it about."""
        seen: set[int] = set()
        layers = []
        for layer in self._spread({0}, seen, set(), progress):
            layers.append(layer)
            if collisions := self._collisions(layer):
                return seen, self._way_to(min(collisions), layers[:-1])
        return seen, None

    def collides_after(self, sound: "Stretch", safe: set[int], at: int, progress: Progress) -> bool:
        """Whether this stretch, whose instrument `at` has failed, is dangerous from any of a sound one's states.

        `safe` is closed under the sound stretch's moves, so only moves that the fault alters can lead out of it.
        """
        start: set[int] = set()
        for near in range(max(0, at - 1), min(at + 2, len(self.machines))):
            table, usual = self._tables[near], sound._tables[near]
            new = {window: odd for window in usual if (odd := set(table[window]) - set(usual[window]))}
            if new:
                shift = table.shift
                start |= {
                    state + change for state in safe for change in new.get(state >> shift & _WINDOW, ())
                }
        # A dangerous fault shows itself from a few states as well as from all, and much sooner.
        seen: set[int] = set()
        starts = sorted(start - safe)
        for stride in (len(starts) // 4 + 1, 1):
            layers = self._spread(set(starts[::stride]) - seen, seen, safe, progress)
            if any(self._collisions(layer) for layer in layers):
                return True
        return False

    def _spread(
        self, layer: set[int], seen: set[int], known: set[int], progress: Progress
    ) -> Iterator[list[int]]:
        while layer:
            seen |= layer
            states = list(layer)
            yield states
            layer = set()
            for table in self._tables:
                shift = table.shift
                reached = {state + change for state in states for change in table[state >> shift & _WINDOW]}
                layer |= reached - seen - known
                progress(len(seen) + len(layer))

    def _collisions(self, layer: list[int]) -> list[int]:
        two_trains = self._two_trains
        return [state for state in layer if state & two_trains]

    def _way_to(self, state: int, layers: list[list[int]]) -> list[tuple[int, str]]:
        way: list[tuple[int, str]] = []
        for layer in reversed(layers):
            before, at = min(
                chain.from_iterable(
                    ((each, at) for each in layer if state - each in table[each >> table.shift & _WINDOW])
                    for at, table in enumerate(self._tables)
                ),
                # Keeping to one instrument at a time makes the way read as a signalman would tell it.
                key=lambda found: (bool(way) and found[1] != way[-1][0], found),
            )
            way.append(
                (at, next(step for step, change in self.moves(before, at) if before + change == state))
            )
            state = before
        return way[::-1]
