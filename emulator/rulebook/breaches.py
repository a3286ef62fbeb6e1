"""The working rules that the supervisor watches over: what went wrong, what was due, and where it stands."""

from typing import NamedTuple

# The instruction says "at once"; how long that is, is ours.
KEY_MS = 5_000
DANGER_MS = 10_000
ANSWER_MS = 30_000
FLAP_MS = 30_000
DEBLOCKING_MS = 1_000  # a pause in the current up to this long is still one deblocking


class Rule(NamedTuple):
    wrong: str
    should: str
    source: str


RULES = {
    "two-keys": Rule("two keys were down together", "press one key at a time", "DK IV.1"),
    "key-held": Rule("the key was kept down after cranking", "let the key go at once", "DK II.2"),
    "eye-split": Rule("the eye was left split", "crank until the eye has turned fully", "DK II.2, IV.1"),
    "inductor-by-hand": Rule(
        "the inductor was used during a blocking by hand",
        "leave the crank alone until the key is up",
        "DK II.3, IV.4 c",
    ),
    "worked-while-receiving": Rule(
        "the apparatus was worked while a bell or a deblocking was coming in",
        "wait until it has ended",
        "DK IV.1",
    ),
    "danger-ignored": Rule(
        "a signal was left clear, cleared or blocked after a danger call",
        "put every signal to stop, and do no more until the matter is looked into",
        "DK IV.1",
    ),
    "no-bell": Rule(
        "it was blocked behind a train for which no bell call went ahead",
        "ring the next post, five turns, before blocking",
        "DK II.2, IV.2",
    ),
    "unanswered": Rule("a query or danger call was not answered", "ring understood, two turns", "DK II.2"),
    "flap-down": Rule("the flap was not reset", "push the flap up after every call", "DK II.2"),
    "no-tail": Rule(
        "it was blocked behind a train with no tail signal",
        "report the missing tail signal, and wait for word that the train is whole",
        "DK IV.2, IV.3 d",
    ),
    "no-order": Rule(
        "a seal was cut without the order that it needs",
        "get the stationmaster's order or, for a signal field, the guard's written one",
        "DK IV.1, IV.4",
    ),
    "unsealed": Rule(
        "a train was worked with a seal cut and no station-distance working",
        "have station-distance working ordered first",
        "DK IV.4",
    ),
    "signals-misused": Rule(
        "block signals were used for a train that must run without them",
        "keep the signal at stop and the field as it is, and shunt the train past",
        "DK IV.2; SE § 40:3",
    ),
    "obstructed": Rule(
        "it was blocked while an obstruction stood",
        "wait until the obstruction is withdrawn",
        "SE § 40:2",
    ),
    "no-line-clear": Rule(
        "a train left without line clear while the telephone governed the track",
        "ask, and wait for line clear",
        "SE § 40:6-7",
    ),
}


class Breach(NamedTuple):
    post: str
    part: str
    rule: str

    def __str__(self) -> str:
        rule = RULES[self.rule]
        return f"at {self.post}, {self.rule} ({self.part}): {rule.wrong}. Instead, {rule.should} ({rule.source})."
