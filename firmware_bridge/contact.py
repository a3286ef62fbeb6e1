"""One input, from the levels that its driver sees to readings: debounce, `invert` and chatter.

A level counts once it has lasted the debounce width. Where edges are pushed, the next edge proves
that as well as a timer does, so a late timer loses no pulse. Where the board is polled, only a later
sample proves it.
"""

from collections.abc import Callable
from math import inf
from threading import RLock

from firmware_bridge.hookup import Chatter, Input, Reading, Report
from firmware_bridge.timers import Timers

CALM_S = 1.0


class Allowance:
    """A steady rate of changes a second, and a burst on top of it."""

    def __init__(self, rate: float, burst: float) -> None:
        self._rate, self._burst = rate, burst
        self._used = self._at = 0.0

    def exceeded(self, now: float) -> bool:
        self._used = max(0.0, self._used - (now - self._at) * self._rate) + 1
        self._at = now
        return self._used > self._burst

    def reset(self) -> None:
        self._used = 0


class Contact:
    def __init__(
        self, board: str, channel: str, spec: Input, report: Report, timers: Timers, lock: RLock
    ) -> None:
        self.peek: Callable[[], bool] | None = None  # set by a driver that can read the pin at once
        self._board, self._channel, self._invert = board, channel, spec.invert
        self._report, self._timers, self._lock = report, timers, lock
        self._width = spec.debounce_ms / 1000
        self._edges = Allowance(10_000, 20_000) if spec.pulses else Allowance(1000, 2000)
        # Mains hum is slow enough to pass the debounce, yet faster than any hand.
        self._changes = Allowance(25, 100 if spec.debounce_ms >= 2 and not spec.pulses else inf)
        self._calm_edges = 1000 if spec.pulses else 4
        self._level: bool | None = None  # as last seen
        self._since = 0.0
        self._counted: bool | None = None  # as last reported
        self._doubted: float | None = None
        self._live = self._muted = self._timing = False
        self._muted_edges = 0

    def start(self) -> None:
        """The board is up: report from now on."""
        with self._lock:
            self._live = True
            self._first()

    def stop(self) -> None:
        """The board is lost, and the level with it."""
        with self._lock:
            self._live = False
            self._level = self._counted = None

    def found(self, level: bool) -> None:
        """The input is at this level, and nobody saw it get there."""
        with self._lock:
            self._level, self._since = level, self._timers.now()
            self._first()

    def unknown(self) -> None:
        """The source has withdrawn its word. The input counts as off, and its next level is only found."""
        with self._lock:
            if self._level is not None:
                self.found(self._invert)
                self._level = self._counted = None

    def edge(self, level: bool, held: float | None = None) -> None:
        """The input has changed. `held` is how long the old level lasted, if the hardware timed it."""
        with self._lock:
            since = self._since
            if not self._moved(level):
                return
            if not self._width:
                self._count(level)
                return
            if (self._since - since if held is None else held) >= self._width:
                self._count(not level)
            self._settle_at(self._since + self._width)

    def settled(self, level: bool) -> None:
        """The input has changed, and the board has debounced it."""
        with self._lock:
            if self._moved(level):
                self._count(level)

    def sample(self, level: bool) -> None:
        """A poll found the input at this level."""
        with self._lock:
            self._moved(level)
            if self._timers.now() - self._since >= self._width:
                self._count(level)

    def recheck(self) -> None:
        """Read the pin, in case an edge was dropped. One look may only have overtaken the edge."""
        with self._lock:
            if self.peek is None or (level := self.peek()) == self._level:
                self._doubted = None
            elif self._level is None or self._doubted == self._since:
                self.found(level)
            else:
                self._doubted = self._since

    def _moved(self, level: bool) -> bool:
        """Note the level, and say whether it is a change that may count."""
        if self._level is None:
            self.found(level)
        if level == self._level:
            return False
        self._level, self._since = level, self._timers.now()
        if self._muted:
            self._muted_edges += 1
        elif self._live and self._edges.exceeded(self._since):
            self._mute()
        return self._counted is not None

    def _first(self) -> None:
        if self._live and not self._muted and self._level is not None:
            self._counted = self._level
            self._report(Reading(self._board, self._channel, self._level != self._invert, True))

    def _count(self, level: bool) -> None:
        if self._counted is None or level == self._counted:
            return
        if self._changes.exceeded(self._timers.now()):
            self._mute()
        else:
            self._counted = level
            self._report(Reading(self._board, self._channel, level != self._invert, False))

    def _settle_at(self, when: float) -> None:
        if not self._timing:
            self._timing = True
            self._timers.at(when, self._settle)

    def _settle(self) -> None:
        with self._lock:
            self._timing = False
            if self._level is None or self._counted in (None, self._level):
                return
            now = self._timers.now()
            if now < self._since + self._width:
                self._settle_at(self._since + self._width)
            elif self.peek and self.peek() != self._level:
                self._settle_at(now + 0.005)  # the edge that ended it is still on its way
            elif self._level is not None:
                self._count(self._level)

    def _mute(self) -> None:
        self._muted, self._counted = True, None
        self._report(Chatter(self._board, self._channel, True))
        self._listen_for_calm()

    def _listen_for_calm(self) -> None:
        self._muted_edges = 0
        self._timers.at(self._timers.now() + CALM_S, self._unmute_if_calm)

    def _unmute_if_calm(self) -> None:
        with self._lock:
            if self._muted_edges > self._calm_edges:
                self._listen_for_calm()
                return
            self._muted = False
            self._edges.reset()
            self._changes.reset()
            self._report(Chatter(self._board, self._channel, False))
            self._first()
