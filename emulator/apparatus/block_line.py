"""A row of posts, and the wires between them."""

from collections.abc import Callable, Collection

from emulator.apparatus.instrument import Instrument
from emulator.apparatus.part import Letter, Site
from emulator.apparatus.plan import Plan
from emulator.apparatus.post import Post


class BlockLine:
    """Letters for posts that are not `here` wait in `outbox` for whoever carries them."""

    def __init__(self, plan: Plan, here: Collection[str] | None = None) -> None:
        self.plan = plan
        self.site = site = Site(self._send)
        ids = [post.id for post in plan.posts]
        self.here = set(ids if here is None else here)
        self.outbox: list[Letter] = []
        self.posts = {
            post.id: Post(site, post, ids[max(0, at - 1) : at] + ids[at + 1 : at + 2])
            for at, post in enumerate(plan.posts)
        }
        self.instruments: dict[str, Instrument] = {}
        for stretch in plan.stretches():
            for rear, place, ahead in zip([None, *stretch], stretch, [*stretch[1:], None], strict=False):
                instrument = self.instruments[place.name] = Instrument(site, plan, place, rear, ahead)
                self.posts[place.post].instruments.append(instrument)
        self.fields = {field.title: field for each in self.instruments.values() for field in each.fields}
        self.owners = {field: each for each in self.instruments.values() for field in each.fields}
        self.levers = {lever.name: lever for each in self.instruments.values() for lever in each.levers}
        self.bells = {bell.name: bell for post in self.posts.values() for bell in post.bells.values()}
        self.receivers: dict[str, Callable[[Letter], None]] = {
            "blocking": lambda letter: None,
            "current": lambda letter: self.fields[letter.to].receive(letter.amount),
            "ringing": lambda letter: self.bells[letter.to].ring(letter.amount),
            "ring-ends": lambda letter: self.bells[letter.to].end_ring(),
        }

    def _send(self, letter: Letter) -> None:
        if letter.post in self.here:
            self.receivers[letter.kind](letter)
        else:
            self.outbox.append(letter)
