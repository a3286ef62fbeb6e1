"""The line as plain data for the page. All of this runs on the line's thread."""

from typing import Any

from emulator.apparatus.instrument import Instrument
from emulator.apparatus.part import Indication
from emulator.rulebook.standstill import why_waiting
from emulator.runtime.box import SignalBox

View = dict[str, Any]


class Views:
    def __init__(self, box: SignalBox) -> None:
        self._box = box
        self._shown: dict[str, dict[str, Indication]] = {post: {} for post in box.model.posts}
        for part, shown in box.model.shown_by.items():
            self._shown[part.post] |= shown

    def layout(self) -> View:
        """What does not change while the line runs, and so may be asked for on any thread."""
        box, plan = self._box, self._box.model.plan
        posts: dict[str, View] = {
            name: {
                "id": name,
                "name": post.plan.name,
                "station": post.plan.station,
                "here": name in box.model.here,
                "neighbours": list(post.bells),
                "instruments": [self._instrument_layout(each) for each in post.instruments],
                "seals": [],
                "faults": [],
                "why_not_automatic": box.why_not_automatic(name),
            }
            for name, post in box.model.posts.items()
        }
        for kind, parts in (("seals", box.model.seals), ("faults", box.model.faults)):
            for name, part in parts.items():
                posts[part.post][kind].append({"part": name, "indication": part.name})
        return {
            "name": plan.name,
            "tracks": plan.tracks,
            "turns_to_block": plan.turns_to_block,
            "section_ms": box.traffic.section_ms,
            "posts": list(posts.values()),
            "wired": {name: wire.at for name, wire in box.real.items()},
        }

    def post(self, name: str) -> View:
        box = self._box
        post, automatic = box.model.posts[name], name in box.traffic.automatic
        advice = box.traffic.advice(name)
        for_a_person = advice and (advice.needs_judgement or not automatic)
        return {
            "indications": {each: indication.read() for each, indication in self._shown[name].items()},
            "instruments": {each.name: self._instrument(each) for each in post.instruments},
            "buttons_down": [bell.name for bell in post.bells.values() if bell.state.button_down],
            "automatic": automatic,
            "danger": box.model.supervisor.posts[name].state.danger,
            "on_duty": post.state.on_duty,
            "troubles": list(post.troubles.values()),
            "waiting": None if advice else why_waiting(box.model, post),
            "hint": {"step": advice.step, "why": advice.why} if advice and for_a_person else None,
        }

    def connections(self) -> list[View]:
        box = self._box
        in_use = dict.fromkeys(wire.board for wire in box.inputs + box.outputs)
        boards = [
            {
                "name": f"board {name}",
                "kind": box.rig.boards[name].driver,
                "trouble": box.contacts.lost.get(name, ""),
            }
            for name in in_use
        ]
        neighbours = box.exchange.neighbours.values()
        return boards + [
            {"name": f"post {each.name}", "kind": "link", "trouble": each.trouble} for each in neighbours
        ]

    @staticmethod
    def _instrument_layout(at: Instrument) -> View:
        return {
            "name": at.name,
            "track": at.place.track,
            "kind": at.place.kind,
            "fields": [
                {"name": each.title, "kind": each.kind, "neighbour": each.neighbour} for each in at.fields
            ],
            "levers": [lever.name for lever in at.levers],
            "fittings": vars(at.fittings),
        }

    def _instrument(self, at: Instrument) -> View:
        approach, book = (
            self._box.model.trains.approaches[at.name],
            self._box.model.telephone.books[at.name].state,
        )
        return {
            "lever": at.state.lever,
            "key_down": at.state.key_down,
            "aux_key_down": bool(at.aux_key and at.aux_key.state.down),
            "blocked": {each.title: each.state.position / each.travel for each in at.fields},
            "trains": [
                {**vars(train), "arrives": self._box.traffic.arrival(approach, train.number)}
                for train in approach.state.trains
            ],
            "moves": [dict(vars(move)) for move in book.moves],
            "obstructions": list(book.obstructions.values()),
        }
