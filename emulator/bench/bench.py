"""The `bench` fixture's object: one new line, on mock boards or on the real ones."""

from collections import deque
from os import PathLike
from pathlib import Path
from types import TracebackType
from typing import Self

from emulator.bench.hardware import LIMIT_S, Hardware
from emulator.bench.operator import Operator
from emulator.runtime.rigs import new_model
from emulator.scenario.model import ExpectationFailed
from emulator.scenario.script import Outcome, Script, play, play_on_model, read_script
from firmware_bridge.hookup import BoardError
from wiring.rig import Rig


class Bench:
    """Takes steps on a new line. With hardware, wired inputs and outputs go through the tester's wires."""

    def __init__(self, rig: Rig, operator: Operator | None = None, limit_s: float = LIMIT_S) -> None:
        """For linieblok's own use; tests get one from the fixture. With an operator, it is on hardware."""
        self._hardware = operator and Hardware(rig, operator, limit_s)
        self._model = self._hardware.runtime.model if self._hardware else new_model(rig)
        self._trace: deque[str] = deque(maxlen=40)

    @property
    def hardware(self) -> bool:
        return self._hardware is not None

    def do(self, *steps: str) -> None:
        """Take each step in turn. Raises `Refused` or `ExpectationFailed`."""
        for step in [self._model.parse(text) for text in steps]:
            self._trace.append(step.text)
            (self._hardware.take if self._hardware else self._model.play)(step)

    def __getitem__(self, indication: str) -> str:
        """What the model shows. To judge the lamp itself, take an `expect` step."""
        if self._hardware:
            return self._hardware.look(lambda: self._model.read(indication))
        return self._model.read(indication)

    def play(self, scenario: str | PathLike[str], *, strict: bool = False) -> None:
        outcome = self._play(read_script(Path(scenario), self._model))
        if not outcome.passed(strict):
            raise ExpectationFailed("\n".join(outcome.report()))

    def current(self) -> float:
        """Amperes that the rig draws from the tester's supply."""
        if not self._hardware:
            raise BoardError("there is no current to measure on mock boards; use --hardware")
        return self._hardware.current()

    def _play(self, script: Script) -> Outcome:
        if not self._hardware:
            return play_on_model(script, self._model)
        outcome = play(script, self._hardware.take, self._hardware.breaches)
        if not outcome.failure:
            outcome.breaches += [(script.numbers[-1], breach) for breach in self._hardware.left_undone()]
        return outcome

    def __enter__(self) -> Self:
        if self._hardware:
            self._hardware.open()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._hardware:
            self._hardware.close()
