import pytest

from emulator import Line, Refused
from hil_tests.support import ADVICE, A, B, C, past, worked


def refused(line, step, because):
    before = line.indications()
    with pytest.raises(Refused, match=because):
        line.do(step)
    assert line.indications() == before


def test_a_new_line_has_white_eyes_whatever_is_blocked():
    shown = Line().indications()
    assert [value for name, value in shown.items() if name.endswith(".eye")] == ["white"] * 8
    assert {value for name, value in shown.items() if name.endswith(".aspect")} == {"stop"}
    tableaux = {name: value for name, value in shown.items() if name.endswith(".tableau")}
    assert tableaux == dict.fromkeys(
        [f"{each}.tableau" for each in (B, C, "b.up.signal", "a.up.entry")], "red"
    )


def test_up_runs_against_the_order_and_leaves_down_alone():
    line = Line()
    line.do(*past("c.up.exit"))
    assert {name for name, value in line.indications().items() if value == "red" and "eye" in name} == {
        "c.up.exit.eye",
        "b.up.advice.eye",
    }


def test_a_station_in_the_middle_has_an_entry_and_an_exit_that_do_not_hold_each_other():
    line = Line({"a": "station", "m": "station", "c": "station"})
    line.do(*past(A, "m.down.exit"))
    assert [line[f"{each}.eye"] for each in (A, "m.down.entry", "m.down.exit", C)] == ["red"] * 4
    line.do(*past(C, "m.down.entry"), "expect normal")


def test_restoring_puts_the_signal_to_stop_and_counts_as_worked():
    line = Line()
    refused(line, f"press {A}", "no signal has been given")
    line.do(f"clear {A}", f"expect {A}.aspect clear", f"restore {A}")
    assert (line[f"{A}.aspect"], line[f"{A}.key_bolt"]) == ("stop", "free")


def test_restoring_a_normal_lever_is_not_working_it():
    Line().do(f"restore {A}", "expect normal")


@pytest.mark.parametrize("verb", ["clear", "nudge"])
def test_no_lever_moves_while_its_key_is_down(verb):
    line = Line()
    line.do(*past(A, B), *worked(C), f"press {C}")
    refused(line, f"{verb} {C}", "its key is down; release")


def test_an_entry_lever_has_no_other_lock():
    line = Line()
    line.do(f"clear {C}", f"restore {C}", *past(A, B), *worked(C), f"press {C}", "crank c 3", f"release {C}")
    line.do(f"clear {C}", f"expect {C}.aspect clear")


@pytest.mark.parametrize("verb", ["clear", "nudge"])
def test_a_blocked_field_holds_its_lever_until_it_is_fully_deblocked(verb):
    line = Line()
    line.do(*past(A))
    refused(line, f"{verb} {A}", "its field is blocked; b frees it")
    line.do(*worked(B), f"press {B}", "crank b 9.999")
    refused(line, f"{verb} {A}", "its field is blocked")
    line.do("crank b 0.001", f"{verb} {A}")


def test_an_unfinished_blocking_holds_the_lever_even_with_its_own_field_deblocked():
    line = Line()
    line.do(*past(A), *worked(B), f"press {B}", "crank b 4", f"release {B}")
    line.do(f"cut-seal {B}.field", f"hand-deblock {B}")
    refused(line, f"clear {B}", "unfinished")
    line.do(f"cut-seal {ADVICE}.field", f"hand-deblock {ADVICE}", f"clear {B}")


def test_the_repeat_lock_allows_one_pull_for_each_blocking():
    line = Line()
    line.do(f"clear {A}", f"restore {A}")
    refused(line, f"clear {A}", "repeat lock")
    line.do(f"block {A}", *past(B), f"clear {A}")


def test_a_lever_without_a_repeat_lock_can_be_pulled_again():
    Line().do(f"clear {B}", f"restore {B}", f"clear {B}", f"expect {B}.aspect clear")


def test_a_nudge_trips_the_repeat_lock_and_otherwise_does_nothing():
    line = Line()
    line.do(f"nudge {B}", f"nudge {C}", "expect normal", f"nudge {A}", f"expect {A}.aspect stop")
    refused(line, f"clear {A}", "repeat lock")
    line.do(f"block {A}")


def test_asking_for_what_is_so_does_nothing():
    line = Line()
    line.do(
        f"clear {A}", f"treadle {A}", f"clear {A}", f"nudge {A}", f"expect {A}.aspect stop", f"restore {A}"
    )
    line.do(f"press {A}", "crank a 10", f"press {A}", f"release {A}", f"release {A}", f"expect {A}.eye red")


def test_a_treadle_acts_only_under_a_clear_signal():
    line = Line()
    line.do(f"treadle {B}", "expect normal", f"clear {B}", f"treadle {B}")
    assert (line[f"{B}.tableau"], line[f"{B}.aspect"]) == ("white", "clear")


def test_auto_stop_drops_the_arm_and_leaves_the_lever_reversed():
    line = Line()
    line.do(f"clear {A}", f"treadle {A}", f"expect {A}.aspect stop", f"expect {A}.lever_bolt free")
    refused(line, f"press {A}", "the lever is reversed")


def test_the_key_lock_holds_until_a_train_has_passed():
    line = Line()
    line.do(*past(A), f"clear {B}", f"restore {B}")
    refused(line, f"press {B}", "key lock holds; a train")
    line.do(*worked(B), f"press {B}")


def test_a_key_waits_for_all_its_fields_to_be_deblocked():
    line = Line()
    line.do(*worked(B))
    refused(line, f"press {B}", "advice field is not fully deblocked; a must block")


def test_bolts_follow_what_may_be_moved():
    line = Line()
    seen = []
    for step in (f"clear {A}", f"restore {A}", f"press {A}", "crank a 10", f"release {A}"):
        line.do(step)
        seen.append((line[f"{A}.lever_bolt"], line[f"{A}.key_bolt"]))
    assert seen == [("free", "held"), ("held", "free"), ("held", "free"), ("held", "free"), ("held", "held")]


def test_one_blocking_frees_the_rear_and_advises_ahead():
    line = Line()
    line.do(*past(A), *worked(B), f"press {B}", "crank b 5")
    assert [line[f"{each}.eye"] for each in (A, ADVICE, B, C)] == ["split"] * 4
    line.do("crank b 5")
    assert [line[f"{each}.eye"] for each in (A, ADVICE, B, C)] == ["white", "white", "red", "red"]
    assert line[f"{B}.tableau"] == "red"


def test_cranking_with_no_key_down_moves_nothing():
    line = Line()
    line.do(*worked(A), "crank a 20")
    assert line[f"{A}.eye"] == "white"


@pytest.mark.parametrize("turns", [1, 3, 10, 25])
def test_a_blocking_takes_the_turns_that_the_line_sets(turns):
    line = Line(turns_to_block=turns)
    line.do(*worked(A), f"press {A}", f"crank a {turns - 0.25}", f"expect {A}.eye split", "crank a 0,25")
    line.do(f"expect {A}.eye red", f"release {A}", *past(B, C), "expect normal")


def test_one_crank_serves_every_key_that_is_down():
    line = Line()
    line.do(*past("c.up.exit", "b.up.signal"), *worked(A), *worked("a.up.entry"))
    line.do(f"press {A}", "press a.up.entry", "crank a 10")
    assert (line[f"{A}.eye"], line["b.up.signal.eye"]) == ("red", "white")


def test_a_press_that_has_finished_carries_no_more_current():
    line = Line()
    line.do(*past(A), *worked(B), f"press {B}", "crank b 10", *past(A), "crank b 10")
    assert line[f"{A}.eye"] == "red"


def test_turns_beyond_the_finish_never_reach_the_partner():
    line = Line()
    line.do(*past(A), *worked(B), f"press {B}", "crank b 6", f"release {B}", f"cut-seal {A}.field")
    line.do(f"hand-deblock {A}", *past(A), f"cut-seal {ADVICE}.field", f"press {B}", f"hand-block {ADVICE}")
    line.do("crank b 20")
    assert line[f"{A}.eye"] == "split"
