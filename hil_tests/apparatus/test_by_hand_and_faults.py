import pytest

from emulator import Line, Refused
from hil_tests.support import ADVICE, A, B, C, past, worked


@pytest.mark.parametrize(
    "step", [f"hand-deblock {A}", f"hand-deblock {C}", f"hand-block {A}", f"hand-release {B}"]
)
def test_a_hand_needs_the_seal_cut_even_to_change_nothing(step):
    with pytest.raises(Refused, match=r"seal of .* is whole"):
        Line().do(step)


def test_a_seal_stays_cut_until_it_is_renewed():
    line = Line()
    line.do(f"cut-seal {C}.field", f"hand-deblock {C}", f"hand-deblock {C}", f"expect {C}.field_seal cut")
    line.do(f"seal {C}.field", f"refuse hand-deblock {C}", f"expect {C}.field_seal whole")


def test_deblocking_by_hand_moves_no_partner():
    line = Line()
    line.do(*past(A), f"cut-seal {A}.field", f"hand-deblock {A}")
    assert (line[f"{A}.eye"], line[f"{ADVICE}.eye"], line[f"{A}.lever_bolt"]) == ("white", "red", "free")


def test_blocking_by_hand_is_a_move_under_the_key_and_moves_no_partner():
    line = Line()
    line.do(*past(A), *worked(B), f"cut-seal {B}.field", f"cut-seal {ADVICE}.field", f"refuse hand-block {B}")
    line.do(f"press {B}", f"hand-block {B}", f"expect {B}.tableau white", f"release {B}", f"press {B}")
    line.do(f"hand-block {ADVICE}", f"expect {B}.tableau red", f"refuse hand-block {B}")
    assert [line[f"{each}.eye"] for each in (A, ADVICE, B, C)] == ["red", "white", "red", "white"]


def test_releasing_by_hand():
    line = Line()
    line.do(f"cut-seal {B}.key_lock", f"hand-release {B}", f"refuse hand-release {A}")
    assert line[f"{B}.tableau"] == "white"


def test_a_field_at_fault_stays_while_its_partner_moves_and_yields_to_a_hand():
    line = Line()
    line.do(f"fault {A}.field", *past(A))
    assert (line[f"{A}.eye"], line[f"{ADVICE}.eye"]) == ("white", "red")
    line.do(
        f"cut-seal {A}.field",
        f"press {A}",
        f"hand-block {A}",
        f"release {A}",
        *past(B),
        f"expect {A}.eye red",
    )
    line.do(f"mend {A}.field", f"expect {A}.eye red")


def test_a_broken_wire_stops_the_partners_current_but_not_its_own_keys():
    line = Line()
    line.do(f"fault {A}.wire", *past(A))
    assert (line[f"{A}.eye"], line[f"{ADVICE}.eye"]) == ("red", "red")
    line.do(*past(B), f"expect {A}.eye red", f"expect {C}.eye red")


def test_a_dead_treadle_neither_releases_nor_stops():
    line = Line()
    line.do(f"fault {A}.treadle", f"fault {B}.treadle", f"clear {A}", f"treadle {A}", *worked(B))
    assert (line[f"{A}.aspect"], line[f"{B}.tableau"]) == ("clear", "red")


def test_a_jammed_key():
    Line().do(
        *worked(A),
        f"fault {A}.key",
        f"expect {A}.key_bolt held",
        f"refuse press {A}",
        f"mend {A}.key",
        f"press {A}",
    )


def test_a_slack_key_lock_does_not_hold_again_and_mending_moves_nothing():
    line = Line()
    line.do(f"fault {B}.key_lock", *past(A, B), f"mend {B}.key_lock")
    assert line[f"{B}.tableau"] == "white"


def test_a_broken_arm_drops_and_stays_down_while_the_lever_moves():
    line = Line()
    line.do(
        f"clear {B}",
        f"fault {B}.arm",
        f"expect {B}.aspect stop",
        f"restore {B}",
        f"clear {B}",
        f"treadle {B}",
    )
    line.do(f"mend {B}.arm", f"expect {B}.aspect stop", f"expect {B}.tableau red")
    line.do(f"restore {B}", f"clear {B}", f"expect {B}.aspect clear")


def test_a_dead_inductor_moves_neither_fields_nor_bells():
    line = Line()
    line.do("fault a.inductor", *past(A), "ring a b train")
    assert (line[f"{A}.eye"], line[f"{ADVICE}.eye"], line["b.bell.a.flap"]) == ("white", "white", "up")


def test_a_dead_bell_hears_nothing_but_its_button_still_rings():
    line = Line()
    line.do("fault b.bell.a", "ring a b danger", "ring b a train")
    assert (line["b.bell.a.flap"], line["b.bell.a.heard"], line["a.bell.b.heard"]) == (
        "up",
        "nothing",
        "train",
    )


def test_several_exit_signals_share_one_field_and_one_repeat_lock():
    line = Line(fittings={A: {"signals": 3}})
    line.do(f"clear {A}-2", f"refuse clear {A}", f"restore {A}", f"expect {A}-3.lever_bolt held")
    assert [line[f"{A}{each}.aspect"] for each in ("", "-2", "-3")] == ["stop", "clear", "stop"]
    line.do(
        f"treadle {A}", f"restore {A}-2", f"refuse clear {A}-3", f"block {A}", *past(B, C), "expect normal"
    )


def test_a_route_stays_locked_until_the_train_or_a_hand_releases_it():
    line = Line(fittings={A: {"route_lock": True}})
    line.do(f"clear {A}", f"restore {A}", f"expect {A}.route_lock locked", f"refuse press {A}")
    line.do(f"refuse hand-release {A}.route_lock", f"cut-seal {A}.route_lock", f"hand-release {A}.route_lock")
    line.do(f"block {A}", *past(B, C), f"clear {A}", f"treadle {A}", f"expect {A}.route_lock free")


def test_the_auxiliary_key_is_sealed_and_deblocks_only_its_own_field():
    line = Line(fittings={A: {"aux_key": True}})
    line.do(*past(A), f"refuse press {A}.aux_key", f"cut-seal {A}.aux_key", f"press {A}.aux_key", "crank a 5")
    line.do(f"expect {A}.eye split", f"refuse seal {A}.aux_key", "crank a 5", f"release {A}.aux_key")
    assert (line[f"{A}.eye"], line[f"{ADVICE}.eye"]) == ("white", "red")


def test_a_signal_field_is_sealed_only_with_the_pliers_at_hand():
    line, pliers = Line(fittings={B: {"pliers": True}}), f"{B}.pliers"
    line.do(
        f"cut-seal {B}.field", f"refuse seal {B}.field", f"refuse take-pliers {pliers}", f"cut-seal {pliers}"
    )
    line.do(f"take-pliers {pliers}", f"seal {B}.field", f"hand-over-pliers {pliers}", f"expect {pliers} away")
    line.do(
        f"refuse take-pliers {pliers}", f"refuse seal {pliers}", f"return-pliers {pliers}", f"seal {pliers}"
    )
