"""The telephone block: which message may be given when (SE §§ 40-43, 105-106; DK IV.4).

A station judges by its own book alone, so the rules hold when messages are slow or cross on the
wire. Only the departure station ever sends a train unasked, and a station that has asked for the
line cannot give it away; so two stations can never both believe that they have it.
"""

from collections.abc import Callable

from emulator.apparatus.block_line import BlockLine
from emulator.apparatus.instrument import Instrument
from emulator.apparatus.part import Letter, Refused
from emulator.rulebook.book import NOTHING, POSSESSION, Book, Message, Move
from emulator.rulebook.register import Entry, entry_for

MOST_OBSTRUCTIONS = 20
_STAGES = {"asked": "has been asked for", "clear": "has been given the line", "out": "is out"}


def why_full_announcement(book: Book) -> str:
    """SE § 40:6-7 and § 41:6."""
    if not book.instrument.ahead:
        return "it runs on the wrong line"
    if book.state.single_line:
        return "the line is worked as single"
    return "the block is out of order" if book.state.station_distance else book.state.full_because


def why_not_free(book: Book, train: str, after: str = "") -> str | None:
    """What keeps the stretch from this train, leaving aside one that it is to wait for."""
    state = book.state
    for what in state.obstructions.values():
        return f"an obstruction stands ({what or 'no detail'}); 'obstruction-removed' withdraws it"
    for move in state.moves:
        # A request from the far end binds nobody until it is answered.
        binds = move.stage != "asked" or move.origin == book.instrument.name
        if binds and move.train not in (train, after):
            return f"{move.train} {_STAGES[move.stage]}; it must be reported in or withdrawn"
    for other in reversed(state.unreported):
        if other not in (train, after):
            return f"{other} has left and is not reported in; 'report-in' at the far end frees the line"
    return None


class Telephone:
    def __init__(self, block: BlockLine, still_out: Callable[[Instrument, str], bool]) -> None:
        self.books = {
            place.name: Book(block.instruments[place.name], len(stretch) - 1)
            for stretch in block.plan.stretches()
            for place in stretch
        }
        self.entries: list[Entry] = []
        self._block = block
        self._still_out = still_out
        block.receivers["message"] = lambda letter: self.hear(block.instruments[letter.to], letter.words)
        self._to_pass_on: list[Letter] = []
        self._passing_on = False

    def ask(self, at: Instrument, train: str, how: str | None = None, after: str | None = None) -> None:
        book = self.books[at.name]
        if move := book.move_of(train):
            raise Refused(f"{train} {_STAGES[move.stage]} already")
        if after:
            opposing = book.move_of(after)
            if not opposing or opposing.stage != "out" or opposing.origin == at.name or opposing.returning:
                raise Refused(
                    f"{after} is not out towards {at.post}; a conditional clear waits for one that is"
                )
        self._require_free(book, train, after or "")
        self._say(book, "ask", book.new_row(), train, f"{how or ''} {after or ''}".strip())

    def line_clear(self, at: Instrument, train: str) -> None:
        book = self.books[at.name]
        move = book.move_of(train)
        if not move or move.origin == at.name or move.stage != "asked":
            raise Refused(f"the far station is not asking for {train}; it must 'ask' first")
        if at.ahead and at.state.lever:
            raise Refused(f"the lever of {at.name} is reversed for another train; restore it first")
        self._require_free(book, train, move.after, own_row=move.row)
        self._say(book, "clear", move.row, train)

    def report_out(self, at: Instrument, train: str, banked: str | None = None) -> None:
        book = self.books[at.name]
        move = book.move_of(train)
        if move and (move.origin != at.name or move.stage != "clear"):
            raise Refused(f"{train} {_STAGES[move.stage]}, and has no line clear to leave {at.post} on")
        if not move and (why := why_full_announcement(book)):
            raise Refused(f"{train} needs the full announcement, as {why}; 'ask' first")
        self._require_free(book, train, own_row=move.row if move else "")
        self._say(book, "out", move.row if move else book.new_row(), train, banked or "")

    def report_in(self, at: Instrument, train: str) -> None:
        book = self.books[at.name]
        move = book.move_of(train)
        if move and move.stage == "out":
            due_here = (move.origin == at.name) == move.returning
            if not (due_here or train == POSSESSION or (move.returning and train in book.state.arrived)):
                raise Refused(f"{train} is due at the other station, which reports it in")
        elif move or train not in book.state.arrived:
            raise Refused(f"{train} has neither been reported out nor been seen to come in")
        if train == book.state.came_short:
            raise Refused(f"{train} came in with no tail signal; 'train-whole' must say that it is whole")
        self._require_off_the_line(at, train)
        self._say(book, "in", move.row if move else book.new_row(), train)

    def withdraw(self, at: Instrument, train: str) -> None:
        book = self.books[at.name]
        move = self._own_move(book, train)
        if not move:
            raise Refused(f"{at.post} has neither asked for {train} nor reported it out")
        if move.stage == "out" or train != POSSESSION:
            self._require_off_the_line(at, train)
        self._say(book, "withdraw", move.row, train)

    def obstruction(self, at: Instrument, what: str | None = None) -> None:
        book = self.books[at.name]
        if len(book.state.obstructions) >= MOST_OBSTRUCTIONS:
            raise Refused(f"{MOST_OBSTRUCTIONS} obstructions stand already; withdraw one first")
        self._say(book, "obstruction", book.new_row(), detail=what or "")

    def obstruction_removed(self, at: Instrument) -> None:
        book = self.books[at.name]
        if not book.state.obstructions:
            raise Refused(f"no obstruction has been reported to {at.name}")
        row, what = next(iter(book.state.obstructions.items()))
        self._say(book, "obstruction-removed", row, detail=what)

    def order_working(self, at: Instrument, kind: str, begins: bool) -> None:
        book = self.books[at.name]
        in_force = book.state.single_line if kind == "single-line" else book.state.station_distance
        if in_force == begins:
            raise Refused(f"{kind} working is {'already' if begins else 'not'} in force from {at.name}")
        if not begins:
            for train in [move.train for move in book.state.moves] + book.state.unreported[-1:]:
                raise Refused(f"{kind} working ends only when {train} is reported in or withdrawn")
        self._say(book, kind, book.new_row(), detail="begins" if begins else "ends")

    def tell(self, at: Instrument, kind: str, train: str) -> None:
        book = self.books[at.name]
        self._say(book, kind, book.new_row(), train)

    def hear(self, at: Instrument, words: tuple[str, ...]) -> None:
        """The first word says which side the message came from; it is passed on to the other."""
        self._enter(self.books[at.name], Message.from_words(words[1:]), came_from=words[0])

    def _say(self, book: Book, kind: str, row: str, train: str = NOTHING, detail: str = "") -> None:
        self._enter(book, Message(kind, book.instrument.name, row, train, detail), came_from="here")

    def _enter(self, book: Book, message: Message, came_from: str) -> None:
        at = book.instrument
        if entry := entry_for(book, message, self._block.posts[at.post]):
            self.entries.append(entry)
        book.enter(message, from_rear=came_from == "rear")
        for side, place, seen_as in (("rear", at.rear, "ahead"), ("ahead", at.ahead, "rear")):
            if place and side != came_from:
                words = (seen_as, *message.words())
                self._to_pass_on.append(Letter(at.post, place.post, "message", place.name, words=words))
        self._pass_on()

    def _pass_on(self) -> None:
        # A loop, since a stretch of a thousand posts is too deep to recurse through.
        if not self._passing_on:
            self._passing_on = True
            while self._to_pass_on:
                self._block.site.send(self._to_pass_on.pop(0))
            self._passing_on = False

    @staticmethod
    def _own_move(book: Book, train: str) -> Move | None:
        own = (move for move in book.state.moves if move.origin == book.instrument.name)
        return next((move for move in own if move.train == train), None)

    @staticmethod
    def _require_free(book: Book, train: str, after: str = "", own_row: str = "") -> None:
        if why := why_not_free(book, train, after):
            raise Refused(f"the line is not free for {train}: {why}")
        # Both stations may have spoken of one number at once, meaning two trains.
        if any(move.train == train and move.row != own_row for move in book.state.moves):
            raise Refused(f"both stations have announced a train {train}; one must withdraw it")

    def _require_off_the_line(self, at: Instrument, train: str) -> None:
        # The book knows what has left even where the line itself is on another computer.
        left = [each for each in self.books[at.name].state.unreported if train in (each, POSSESSION)]
        if left or self._still_out(at, train):
            what = left[-1] if left else "a vehicle" if train == POSSESSION else f"{train}, or a part of it,"
            raise Refused(
                f"{what} is still out on the line, as far as {at.post} knows; it must reach a station"
            )
