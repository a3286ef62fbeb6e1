"""What is asked of a board, and what a board reports. "On" is always after `invert`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from firmware_bridge.settings import Settings


class BoardError(Exception):
    """A board cannot be had. The message names the board, the port and the cause."""


@dataclass(frozen=True)
class Input:
    debounce_ms: float = 10
    invert: bool = False
    pulses: bool = False  # a pulse sensor is meant to change fast, which is not chatter


@dataclass(frozen=True)
class Output:
    invert: bool = False


@dataclass(frozen=True)
class Hookup:
    """One board and the channels in use on it."""

    name: str
    settings: Settings
    inputs: Mapping[str, Input] = field(default_factory=dict)
    outputs: Mapping[str, Output] = field(default_factory=dict)


class Reading(NamedTuple):
    board: str
    channel: str
    on: bool
    first: bool  # found so, rather than seen to change


class Lost(NamedTuple):
    board: str
    why: str


class Back(NamedTuple):
    """The board is open again and every output is written. First readings follow."""

    board: str


class Chatter(NamedTuple):
    """An input changes too fast to be believed, or has calmed down. A first reading follows the calm."""

    board: str
    channel: str
    chattering: bool


Event = Reading | Lost | Back | Chatter
Report = Callable[[Event], None]
