from hypothesis import given, settings
from hypothesis import strategies as st

from opp.methods.common.clock import Clock
from opp.methods.stock import allocate, share_time, split_quantities

AMOUNTS = st.lists(st.integers(1, 12), min_size=1, max_size=4)


def test_only_what_does_not_fit_is_split():
    assert split_quantities([3, 7], {"A": 4, "B": 6}, Clock(5)) == [[3], [1, 6]]
    # Largest first would split a 2 here.
    assert split_quantities([3, 2, 2, 2, 3], {"A": 5, "B": 7}, Clock(5)) == [
        [3],
        [2],
        [2],
        [2],
        [3],
    ]


@settings(max_examples=40)
@given(AMOUNTS, AMOUNTS)
def test_the_parts_add_up_and_fit(quantities, units):
    held = {f"B{at}": count for at, count in enumerate(units)}
    held["last"] = max(0, sum(quantities) - sum(units))
    parts = split_quantities(quantities, held, Clock(5))
    assert [sum(own) for own in parts] == quantities
    assert allocate([part for own in parts for part in own], held, Clock(5)).solution


@given(st.integers(0, 100), AMOUNTS)
def test_the_time_is_shared_in_proportion(time, parts):
    shares = share_time(time, parts)
    assert sum(shares) == time
    assert all(abs(s - time * p / sum(parts)) <= 1 for s, p in zip(shares, parts, strict=True))
