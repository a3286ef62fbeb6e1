"""What a line is built from: its row of posts, its tracks and each instrument's fittings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# Cranking is counted in millionths of a turn, so that fractions add up exactly.
TURN = 1_000_000


def turns_text(amount: int) -> str:
    return f"{amount // TURN}.{amount % TURN:06d}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Fittings:
    key_lock: bool = False
    repeat_lock: bool = False
    auto_stop: bool = False
    signals: int = 1
    route_lock: bool = False
    aux_key: bool = False
    pliers: bool = False


USUAL_FITTINGS = {
    "exit": Fittings(repeat_lock=True, auto_stop=True),
    "signal": Fittings(key_lock=True),
    "entry": Fittings(key_lock=True),
}

POSSIBLE_FITTINGS = {
    "exit": ("key_lock", "repeat_lock", "auto_stop", "signals", "route_lock", "aux_key"),
    "signal": ("key_lock", "repeat_lock", "auto_stop", "pliers"),
    "entry": ("key_lock", "repeat_lock", "auto_stop", "route_lock", "aux_key"),
}


class PostPlan(NamedTuple):
    id: str
    name: str
    station: bool


class Place(NamedTuple):
    """Where an instrument stands."""

    post: str
    track: str
    kind: str

    @property
    def name(self) -> str:
        return ".".join(self)

    @property
    def field_to_rear(self) -> str:
        return f"{self.post}.{self.track}.{'advice' if self.kind == 'signal' else 'entry'}"


@dataclass(frozen=True)
class Plan:
    posts: tuple[PostPlan, ...]
    name: str = ""
    tracks: tuple[str, ...] = ("down", "up")
    turns_to_block: int = 10
    fittings: Mapping[str, Fittings] = field(default_factory=dict)

    def fittings_of(self, place: Place) -> Fittings:
        return self.fittings.get(place.name, USUAL_FITTINGS[place.kind])

    def stretches(self) -> Iterator[list[Place]]:
        """Each run of instruments from one station's exit to the next one's entry, in running order."""
        for track in self.tracks:
            stretch: list[Place] = []
            for post in self.posts if track == "down" else reversed(self.posts):
                if stretch:
                    stretch.append(Place(post.id, track, "entry" if post.station else "signal"))
                if post.station:
                    if stretch:
                        yield stretch
                    stretch = [Place(post.id, track, "exit")]

    def ids_by_name(self) -> dict[str, str]:
        return {post.name.casefold(): post.id for post in self.posts}

    def row(self) -> str:
        """What makes two lines the same line. Names, fittings and wires are no part of it."""
        posts = " ".join(post.id if post.station else f"({post.id})" for post in self.posts)
        return f"{posts}; {' and '.join(sorted(self.tracks))}; {self.turns_to_block} turns"
