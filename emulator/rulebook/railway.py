"""The apparatus at work: each thing that a signalman does, done under the supervisor's eye."""

from collections.abc import Collection

from emulator.apparatus.bell import CALLS, Bell
from emulator.apparatus.block_line import BlockLine
from emulator.apparatus.extras import AuxKey
from emulator.apparatus.field import Field
from emulator.apparatus.instrument import Instrument
from emulator.apparatus.lever import Lever
from emulator.apparatus.part import Seal
from emulator.apparatus.plan import TURN, Plan
from emulator.apparatus.post import Post
from emulator.rulebook.book import POSSESSION
from emulator.rulebook.supervisor import Supervisor
from emulator.rulebook.telephone import Telephone
from emulator.rulebook.trains import Trains

Key = Instrument | Bell | AuxKey
PRESCRIBED_TURNS = 10


class Railway(BlockLine):
    def __init__(self, plan: Plan, here: Collection[str] | None = None) -> None:
        super().__init__(plan, here)
        self.telephone = Telephone(self, self._still_out)
        self.supervisor = Supervisor(self, self.telephone.books)
        self.trains = Trains(self, self.supervisor.train_passed, self.supervisor.train_passed_backwards)
        self.full_blocking = max(PRESCRIBED_TURNS, plan.turns_to_block) * TURN
        self.receivers["current"] = lambda letter: self.current(self.fields[letter.to], letter.amount)
        self._stretches = {place.name: stretch for stretch in plan.stretches() for place in stretch}

    def clear(self, lever: Lever) -> None:
        if lever.clear():
            self.supervisor.instruments[lever.instrument].lever_moved(cleared=True)

    def nudge(self, lever: Lever) -> None:
        lever.nudge()
        if not lever.reversed:
            self.supervisor.instruments[lever.instrument].lever_moved(cleared=False)

    def press(self, key: Key) -> None:
        if key.press() and not isinstance(key, Bell):
            self.supervisor.key_pressed(key)
            if isinstance(key, Instrument):
                self.supervisor.instruments[key].pressed()

    def release(self, key: Key) -> None:
        if key.release():
            if isinstance(key, Instrument):
                self.supervisor.instruments[key].released()
            elif isinstance(key, Bell):
                self.supervisor.bells[key].released()
            else:
                self.supervisor.aux_keys[key].released()

    def crank(self, post: Post, amount: int) -> None:
        if not amount:
            return
        watches = [self.supervisor.instruments[each] for each in post.instruments if each.state.key_down]
        under_way = [watch for watch in watches if not watch.instrument.state.finished]
        for watch in watches:
            watch.cranking(amount)
        for each in post.instruments:
            if each.aux_key and each.aux_key.state.down:
                self.supervisor.aux_keys[each.aux_key].cranked(amount)
        for bell in post.bells.values():
            if bell.state.button_down:
                self.supervisor.bells[bell].cranked(amount)
        post.crank(amount)
        for watch in under_way:
            if watch.instrument.state.finished:
                watch.finished()

    def block(self, instrument: Instrument) -> None:
        self.press(instrument)
        self.crank(self.posts[instrument.post], self.full_blocking)
        self.release(instrument)

    def ring(self, bell: Bell, call: str) -> None:
        for turns in CALLS[call]:
            self.press(bell)
            self.crank(self.posts[bell.post], turns * TURN)
            self.release(bell)

    def hand_block(self, field: Field) -> None:
        instrument = self.owners[field]
        instrument.hand_block(field)
        watch = self.supervisor.instruments[instrument]
        watch.blocked_by_hand()
        if instrument.state.finished:
            watch.finished()

    def cut_seal(self, seal: Seal) -> None:
        if seal.cut():
            self.supervisor.seal_cut(seal)

    def current(self, field: Field, amount: int) -> None:
        field.receive(amount)
        self.supervisor.instruments[self.owners[field]].current_came(field)

    def missed_call(self, bell: Bell) -> None:
        bell.drop_flap()
        self.supervisor.bells[bell].flap_dropped()

    def restart(self) -> None:
        for part in self.site.parts.values():
            if part.post in self.here:
                part.restart()

    def _still_out(self, at: Instrument, number: str) -> bool:
        """Whether the train or its wagons are on this stretch; for a possession, whether anything is."""
        stretch = self._stretches[at.name]
        out = {
            train.number
            for place in stretch
            for train in self.trains.approaches[place.name].state.trains
            if not train.in_station
        }
        return bool(out if number == POSSESSION else out & {number, f"{number}-wagons"})
