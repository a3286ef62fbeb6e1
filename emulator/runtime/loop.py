"""The one thread that owns a running line. Everything else puts jobs in its queue."""

import threading
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic, sleep, time
from typing import Any, NamedTuple, TypeVar

from emulator.apparatus.part import Refused
from emulator.rulebook.register import Entry
from emulator.runtime.box import SignalBox
from emulator.runtime.desk import Batch
from emulator.runtime.journal import RECENT_ENTRIES, Journal
from emulator.runtime.lamps import Lamps
from emulator.runtime.link.mqtt import Mqtt
from emulator.runtime.logbook import Logbook, LogLine
from emulator.runtime.points import paced
from emulator.scenario.model import ExpectationFailed, Step
from firmware_bridge.bridge import Bridge
from firmware_bridge.hookup import Event
from wiring.mistakes import BadInput
from wiring.rig import Rig

T = TypeVar("T")
_MOST_A_BATCH = 200


class Stopped(RuntimeError):
    """The line is no longer running."""


class News(NamedTuple):
    batch: Batch
    lines: list[LogLine]


class Runtime:
    def __init__(
        self,
        rig: Rig,
        *,
        posts: Collection[str] = (),
        automatic: Collection[str] = (),
        state: Path | None = None,
        fresh: bool = False,
        tester: bool = False,
    ) -> None:
        own = posts if 0 < len(posts) < len(rig.layout.posts) else None
        if own and not rig.link:
            raise BadInput(
                f'{rig.path}: link: running only some posts needs a [link] with broker = "mqtt://HOST:1883"'
            )
        self.box = box = SignalBox(rig, own)
        self.model = box.model
        self.journal = Journal(state) if state else None
        self.bridge = Bridge(rig.hookups(own, tester), self._report)
        self.register: deque[tuple[float, Entry]] = deque(maxlen=RECENT_ENTRIES)
        # These are called on the line's thread, and must not block.
        self.listeners: list[Callable[[News], None]] = []
        self.on_event: Callable[[Event], None] | None = None
        self.failure: BaseException | None = None
        self.stopped = threading.Event()
        self._fresh, self._automatic = fresh, automatic
        self._mqtt = Mqtt(rig.link, box.exchange, self._soon) if own and rig.link else None
        self._lamps = Lamps(box.model, box.outputs, self.bridge.write)
        self._logbook = Logbook(box.model)
        self._jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._after_commit: list[Callable[[], None]] = []
        self._awaited: set[Future[Any]] = set()
        self._closing = ExitStack()
        self._thread = threading.Thread(target=self._run, name="line", daemon=True)
        self._running = True
        self._epoch = 0.0

    def start(self, once_locked: Callable[[], object] = lambda: None) -> None:
        """Returns when the boards are open and driven. `once_locked` can still fail without touching them."""
        with ExitStack() as closing:
            for post in self._automatic:
                try:
                    self.box.set_automatic(post, True)
                except Refused as refusal:
                    raise BadInput(f"{self.box.rig.path}: {refusal}") from None
            if self.journal:
                closing.callback(self.journal.close)
                self.journal.lock()
            once_locked()
            if self._mqtt:
                closing.callback(self._mqtt.close)
            # The boards come before the saved state, so that a refused file leaves no lamp of the last run lit.
            closing.callback(self.bridge.close)
            self.bridge.open()
            self._begin()
            self._closing = closing.pop_all()
        try:
            self._thread.start()
            self.bridge.flush()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Every output is off when this returns."""
        if self._thread.is_alive():
            self._soon(self._end)
            self._thread.join(5)
        elif not self._thread.ident:
            self._closing.close()
        self.bridge.close()

    def now(self) -> int:
        """The line's own time, which stands still while nothing runs it."""
        return int((monotonic() - self._epoch) * 1000)

    def submit(self, act: Callable[[], T]) -> "Future[T]":
        """Run on the line's thread. The answer comes once whatever it changed is saved and shown."""
        future: Future[T] = self._future()
        self._soon(partial(self._attempt, act, future))
        return future

    def look(self, see: Callable[[], T]) -> "Future[T]":
        """Run on the line's thread, at a moment when it holds nothing that is unsaved."""
        future: Future[T] = self._future()
        self._soon(lambda: self._after_commit.append(lambda: future.set_result(see())))
        return future

    def jobs_for(self, step: Step, source: str) -> Iterator[tuple[Callable[[], None], float]]:
        """A person's step in real time: what to submit in turn, and the seconds to wait after each."""
        if step.verb == "ring":  # so that no part of a call is taken if another would be refused
            yield partial(self.box.check, step), 0
        for movement, pause in paced(self.model, step):
            yield partial(self.box.take, movement, source), pause / 1000

    def do(self, step: Step, source: str) -> None:
        for job, seconds in self.jobs_for(step, source):
            self.submit(job).result()
            if seconds:
                sleep(seconds)

    def _future(self) -> "Future[Any]":
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()  # whoever stops waiting cannot take a step back
        self._awaited.add(future)
        future.add_done_callback(self._awaited.discard)
        if self.stopped.is_set():
            raise Stopped(str(self.failure or "the line has stopped"))
        return future

    def _soon(self, job: Callable[[], object]) -> None:
        self._jobs.put(job)

    def _report(self, event: Event) -> None:
        self._jobs.put(partial(self._handle, event))

    def _handle(self, event: Event) -> None:
        self.box.contacts.handle(event)
        if self.on_event:
            self.on_event(event)

    def _attempt(self, act: Callable[[], T], future: "Future[T]") -> None:
        try:
            self._after_commit.append(partial(future.set_result, act()))
        except (Refused, ExpectationFailed, BadInput) as error:
            self._after_commit.append(partial(future.set_exception, error))

    def _begin(self) -> None:
        if self.journal:
            self.register.extend(self.journal.open(self.model, self._fresh))
            if self.journal.begins_fresh:
                self.box.exchange.doubt_until_heard()
        self._epoch = monotonic() - self.model.site.clock.now / 1000
        self.box.begin()
        for _ in range(self._jobs.qsize()):
            self._jobs.get()()
        self._settle()
        self._lamps.show_all()
        if self._mqtt:
            self._mqtt.open()

    def _end(self) -> None:
        self._running = False

    def _run(self) -> None:
        try:
            while self._running:
                self._work()
                self._settle()
        except BaseException as error:
            self.failure = error
        try:
            self._closing.close()
        finally:
            self.stopped.set()
            for future in list(self._awaited):
                future.set_exception(Stopped(str(self.failure or "the line has stopped")))

    def _work(self) -> None:
        desk = self.box.desk
        due = desk.next_due()
        try:
            job = self._jobs.get(
                timeout=None if due is None else max(0, self._epoch + due / 1000 - monotonic()) + 1e-4
            )
        except Empty:
            job = None
        desk.advance_to(self.now())
        if job:
            job()
            for _ in range(min(self._jobs.qsize(), _MOST_A_BATCH)):
                self._jobs.get()()

    def _settle(self) -> None:
        """The order is the point: the disk, then the lamps and the link, and last whoever is watching."""
        batch, now = self.box.close_batch(), time()
        entries, self.model.telephone.entries = self.model.telephone.entries, []
        if self.journal:
            self.journal.commit(batch, entries, self.model.site.clock.now, now)
        self._lamps.show(batch.changed)
        if self._mqtt:
            self._mqtt.send()
        if batch.changed or batch.records:
            self.register.extend((now, entry) for entry in entries)
            news = News(batch, self._logbook.lines(batch, now))
            for listener in self.listeners:
                listener(news)
        answers, self._after_commit = self._after_commit, []
        for answer in answers:
            answer()
        if self.journal:
            self.journal.tidy()
