"""The next correct move at a post, by DK IV.2. It is the automatic signalman's mind, and the panel's hint.

It keeps no memory of its own, so it can take a post over, or hand it back, at any moment.
"""

from collections.abc import Iterator
from typing import NamedTuple

from emulator.apparatus.bell import CALLS
from emulator.apparatus.plan import TURN
from emulator.apparatus.post import Post
from emulator.rulebook.book import POSSESSION
from emulator.rulebook.railway import Railway
from emulator.rulebook.telephone import why_full_announcement, why_not_free
from emulator.rulebook.watches.bell import BellWatch
from emulator.rulebook.watches.instrument import InstrumentWatch


class Advice(NamedTuple):
    step: str
    why: str
    needs_judgement: bool = False  # a person may be told this, but an automaton does not do it unasked


def next_move(railway: Railway, post: Post) -> Advice | None:
    return next(_moves(railway, post), None)


def _moves(railway: Railway, post: Post) -> Iterator[Advice]:
    """All that is due, the most pressing first."""
    watches = [railway.supervisor.instruments[each] for each in post.instruments]
    bells = [railway.supervisor.bells[each] for each in post.bells.values()]
    danger = railway.supervisor.posts[post.name].state.danger
    for watch in watches:
        yield from _restore(watch, danger)
    for watch in watches:
        yield from _finish_blocking(railway, watch)
    for bell in bells:
        yield from _finish_ringing(bell)
    for bell in bells:
        yield from _answer(railway, bell)
    if danger:
        yield Advice(f"looked-into {post.name}", "Find out what the danger was, and say so.", True)
        return
    for watch in watches:
        yield from _telephone(railway, watch)
        if not watch.receiving:
            yield from _work(railway, watch)


def _restore(watch: InstrumentWatch, danger: bool) -> Iterator[Advice]:
    instrument = watch.instrument
    if instrument.state.lever and (danger or watch.state.passed):
        why = "Danger call: put the signal to stop." if danger else "The train has passed: restore the lever."
        yield Advice(f"restore {instrument.levers[instrument.state.lever - 1].name}", why)


def _finish_blocking(railway: Railway, watch: InstrumentWatch) -> Iterator[Advice]:
    instrument = watch.instrument
    if not instrument.state.key_down:
        return
    if instrument.state.finished or watch.state.cranked >= railway.full_blocking or watch.at.state.danger:
        yield Advice(f"release {instrument.name}", "Let the key go.")
    else:
        yield Advice(f"crank {instrument.post} 1", "Turn the crank until the eye has changed colour fully.")


def _finish_ringing(watch: BellWatch) -> Iterator[Advice]:
    if not watch.bell.state.button_down:
        return
    wanted = CALLS["understood" if watch.state.answer_owed else "train"][0]
    if watch.state.this_ring >= wanted * TURN:
        yield Advice(f"release {watch.bell.name}", "Let the bell button go.")
    else:
        yield Advice(f"crank {watch.post} 1", f"Turn the crank {wanted} times, to ring.")


def _answer(railway: Railway, watch: BellWatch) -> Iterator[Advice]:
    bell = watch.bell
    if bell.state.rings:
        return
    name = railway.posts[bell.neighbour].plan.name
    if bell.state.flap_down:
        yield Advice(f"reset {bell.name}", f"{name} has rung: push the flap up.")
    # A call too soon after the last would be heard as part of it.
    if watch.state.answer_owed and not watch.state.rings:
        yield Advice(f"press {bell.name}", f"Answer {name}: hold the bell button, to ring understood.")


def _work(railway: Railway, watch: InstrumentWatch) -> Iterator[Advice]:
    instrument, state = watch.instrument, watch.state
    approach = railway.trains.approaches[instrument.name]
    behind = state.behind is not None and state.behind.kind == "ordinary"
    if instrument.ahead and not state.rung and (behind or instrument.state.clear):
        bell = railway.supervisor.bells[railway.posts[watch.post].bells[instrument.ahead.post]]
        if not bell.state.rings and not bell.state.answer_owed:
            name = railway.posts[instrument.ahead.post].plan.name
            yield Advice(f"press {bell.bell.name}", f"Announce the train: hold the bell button to {name}.")
    # A full count of turns that did not finish it means a fault, and a second try might send current twice.
    tried = state.turns >= railway.full_blocking
    may_block = not (tried or approach.occupied or watch.why_not_block() or instrument.why_key_held())
    if behind and may_block:
        yield Advice(f"press {instrument.name}", "Block behind the train: hold the key down.")
    if not instrument.state.lever and _train_is_due(railway, watch):
        if not instrument.why_lever_held():
            yield Advice(f"clear {instrument.name}", "A train is due and the way is free: pull the lever.")
        elif approach.first and _signal_was_taken_back(watch):
            why = "The one pull of the lever is spent: shunt the train out, and block behind it (IV.3 b)."
            yield Advice(f"shunt {approach.first.number}", why, True)


def _signal_was_taken_back(watch: InstrumentWatch) -> bool:
    instrument = watch.instrument
    untouched = not instrument.rear and instrument.fields[0].eye == "white" and not instrument.cut_off
    return untouched and instrument.state.worked and not watch.state.behind


def _train_is_due(railway: Railway, watch: InstrumentWatch) -> bool:
    instrument, book = watch.instrument, watch.book
    train = railway.trains.approaches[instrument.name].first
    if book.state.obstructions or watch.given_to_another() or watch.unsealed():
        return False
    if train and train.kind != "ordinary":
        return False
    if instrument.to_rear:
        advised = not instrument.to_rear.state.position
        return (advised and (bool(train) or not watch.state.behind)) or (bool(train) and book.by_telephone)
    if not train:
        return False
    move = book.move_of(train.number)
    given = move is not None and move.stage == "clear" and not why_not_free(book, train.number)
    return given or not why_full_announcement(book)


def _telephone(railway: Railway, watch: InstrumentWatch) -> Iterator[Advice]:
    instrument, book = watch.instrument, watch.book
    at = instrument.name
    if instrument.rear and instrument.ahead:
        return
    if (arrived := book.state.arrived) and not (watch.state.behind and not watch.state.behind.tail):
        move = book.move_of(arrived)
        waited_for = book.by_telephone or bool(book.state.full_because)
        if (move.stage == "out" and move.origin != at and not move.returning) if move else waited_for:
            yield Advice(f"report-in {at} {arrived}", f"{arrived} has come in: report it.")
    for move in book.state.moves:
        free = not why_not_free(book, move.train, move.after if move.stage == "asked" else "")
        if move.origin != at and move.stage == "asked" and free and move.train != POSSESSION:
            yield Advice(f"line-clear {at} {move.train}", f"The line is free: give clear for {move.train}.")
        if move.origin == at and move.stage == "clear" and free and move.train in book.state.unreported:
            yield Advice(f"report-out {at} {move.train}", f"{move.train} has left: report it out.")
    train = railway.trains.approaches[at].first
    if not train or instrument.rear or not why_full_announcement(book):
        return
    if not book.move_of(train.number) and not why_not_free(book, train.number):
        yield Advice(f"ask {at} {train.number}", f"Ask whether {train.number} may leave.")
