"""The supervisor looks over the signalman's shoulder. It reports breaches, and never hinders the apparatus."""

from typing import Any

from emulator.apparatus.block_line import BlockLine
from emulator.apparatus.instrument import Instrument
from emulator.apparatus.part import Part, Refused, Seal
from emulator.rulebook.book import POSSESSION, Book
from emulator.rulebook.breaches import Breach
from emulator.rulebook.telephone import why_full_announcement
from emulator.rulebook.trains import Train
from emulator.rulebook.watches.aux_key import AuxKeyWatch
from emulator.rulebook.watches.bell import BellWatch
from emulator.rulebook.watches.instrument import InstrumentWatch
from emulator.rulebook.watches.post import PostWatch


class Supervisor:
    def __init__(self, block: BlockLine, books: dict[str, Book]) -> None:
        self.breaches: list[Breach] = []
        self._block = block
        report = self._report
        self.posts = {name: PostWatch(post, report) for name, post in block.posts.items()}
        self.bells = {bell: BellWatch(bell, self.posts[bell.post], report) for bell in block.bells.values()}
        self.instruments = {
            book.instrument: InstrumentWatch(book, self.posts[book.post], block.posts[book.post], report)
            for book in books.values()
        }
        self.aux_keys = {
            each.aux_key: AuxKeyWatch(each.aux_key, report) for each in self.instruments if each.aux_key
        }
        for instrument, watch in self.instruments.items():
            if instrument.ahead:
                self.bells[block.posts[instrument.post].bells[instrument.ahead.post]].announces.append(watch)

    def key_pressed(self, key: Part[Any]) -> None:
        instruments = self._block.posts[key.post].instruments
        down = [each for each in instruments if each.state.key_down]
        down += [each for each in instruments if each.aux_key and each.aux_key.state.down]
        if len(down) > 1:
            self._report(key, "two-keys")

    def train_passed(self, instrument: Instrument, train: Train | None) -> None:
        watch = self.instruments[instrument]
        watch.train_passed(train)
        if train:
            self._crossed_boundary(watch.book, train, leaving=not instrument.rear)

    def train_passed_backwards(self, instrument: Instrument, train: Train) -> None:
        watch = self.instruments[instrument]
        watch.train_came_back(train)
        self._crossed_boundary(watch.book, train, leaving=not instrument.ahead)

    def order(self, seal: Seal) -> None:
        """The stationmaster's order, or the guard's written one, to cut this seal once."""
        instrument = self._instrument_of(seal)
        if seal.guards in (f"{instrument.name}.field", f"{instrument.name}.aux_key") and not instrument.rear:
            for train in self.instruments[instrument].book.state.unreported[-1:]:
                raise Refused(
                    f"the stationmaster gives no such order until {train} is reported in (DK IV.4 a)"
                )
        watch = self.posts[seal.post]
        if seal.guards not in watch.state.orders:
            watch.state.orders.append(seal.guards)
            watch.touch()

    def order_dummy(self, instrument: Instrument) -> None:
        watch = self.instruments[instrument]
        watch.state.dummy = True
        watch.touch()

    def seal_cut(self, seal: Seal) -> None:
        watch = self.posts[seal.post]
        if seal.guards in watch.state.orders:
            watch.state.orders.remove(seal.guards)
            watch.touch()
        elif self._needs_order(seal):
            self.breaches.append(Breach(seal.post, seal.guards, "no-order"))

    def _needs_order(self, seal: Seal) -> bool:
        """Alone on the open line, a signalman may see to his advice field and key lock (DK IV.4 b)."""
        instrument = self._instrument_of(seal)
        if not (instrument.to_rear and instrument.to_ahead):
            return True
        signal_field = instrument.to_ahead.seal
        opens_pliers = instrument.pliers is not None and seal is instrument.pliers.seal
        return seal is signal_field or (opens_pliers and not signal_field.state.cut)

    def _instrument_of(self, seal: Seal) -> Instrument:
        return self._block.owners[self._block.fields[seal.guards.rpartition(".")[0]]]

    def _crossed_boundary(self, book: Book, train: Train, leaving: bool) -> None:
        # A relief train goes to an obstruction unannounced (SE § 89:7).
        if train.kind == "relief" or (book.instrument.rear and book.instrument.ahead):
            return
        if not leaving:
            book.see_arrive(train.number, train.tail)
            return
        move = book.move_of(train.number) or (book.move_of(POSSESSION) if train.kind == "works" else None)
        given = move is not None and move.stage != "asked"
        if not given and (
            why_full_announcement(book) or self.instruments[book.instrument].given_to_another()
        ):
            self._report(book.instrument, "no-line-clear")
        book.see_leave(train.number)

    def _report(self, part: Part[Any], rule: str) -> None:
        self.breaches.append(Breach(part.post, part.name, rule))
