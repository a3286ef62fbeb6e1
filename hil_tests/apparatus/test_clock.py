from functools import partial

from hypothesis import given
from hypothesis import strategies as st

from emulator.apparatus.clock import Clock

ORDERS = st.lists(st.tuples(st.sampled_from(["set", "cancel", "pass"]), st.integers(0, 2), st.integers(0, 9)))


@given(ORDERS)
def test_each_alarm_rings_once_at_the_last_time_set_for_it(orders):
    clock, rung, due, expected = Clock(), [], {}, []
    alarms = [partial(lambda number: rung.append((clock.now, number)), number) for number in range(3)]
    for order, number, delay in orders:
        if order == "set":
            clock.after(delay, alarms[number])
            due[number] = clock.now + delay
        elif order == "cancel":
            clock.cancel(alarms[number])
            due.pop(number, None)
        else:
            clock.advance_to(clock.now + delay)
            expected += [(due.pop(each), each) for each in list(due) if due[each] <= clock.now]
    assert sorted(rung) == sorted(expected)
    assert [time for time, _ in rung] == sorted(time for time, _ in rung)
