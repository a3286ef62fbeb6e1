import pytest

from emulator import BadInput, Line


def rung(*rings):
    line = Line()
    for turns in rings:
        line.do("press a.bell.b", f"crank a {turns}", "release a.bell.b", "wait 0.5")
    return line


def test_the_gong_sounds_while_the_neighbour_holds_and_cranks():
    line = Line()
    line.do("press a.bell.b", "expect b.bell.a.gong silent", "expect b.bell.a.flap up", "crank a 1")
    assert (line["b.bell.a.gong"], line["b.bell.a.flap"]) == ("ringing", "down")
    assert (line["a.bell.b.gong"], line["b.bell.c.gong"]) == ("silent", "silent")
    line.do("wait 1", "expect b.bell.a.gong silent", "crank a 1", "expect b.bell.a.gong ringing")
    line.do("release a.bell.b", "expect b.bell.a.gong silent")


@pytest.mark.parametrize(
    ("rings", "call"),
    [
        ([0.25], "understood"),
        ([3], "understood"),
        ([3.01], "train"),
        ([11.99], "train"),
        ([12], "danger"),
        ([1, 1], "query"),
        ([11, 11, 11], "query"),
        ([1, 12, 1], "danger"),
    ],
)
def test_a_call_is_known_by_its_rings(rings, call):
    line = rung(*rings)
    line.do("wait 1")
    assert line["b.bell.a.heard"] == call


def test_a_call_ends_after_a_second_and_a_half_of_silence():
    line = rung(5)
    line.do("wait 0.999", "expect b.bell.a.heard nothing", "wait 0.001", "expect b.bell.a.heard train")
    line.do("ring a b understood", "expect b.bell.a.heard understood")


def test_danger_is_heard_at_once():
    Line().do(
        "press a.bell.b",
        "crank a 11",
        "expect b.bell.a.heard nothing",
        "crank a 1",
        "expect b.bell.a.heard danger",
    )


@pytest.mark.parametrize("call", ["understood", "train", "query", "danger"])
def test_resetting_the_flap_leaves_what_was_heard(call):
    line = Line()
    line.do(f"ring c b {call}", "reset b.bell.c")
    assert (line["b.bell.c.flap"], line["b.bell.c.heard"]) == ("up", call)


def test_only_neighbours_have_bells():
    with pytest.raises(BadInput, match="unknown neighbour 'c'"):
        Line().do("ring a c train")
