import pytest
from hypothesis import given
from hypothesis import strategies as st

from opp.planner.summary.occupancy import Occupancy


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 12)), max_size=8))
def test_the_profile_agrees_with_counting_tick_by_tick(stays):
    counts = [sum(begin <= t < begin + length for begin, length in stays) for t in range(45)]
    occupancy = Occupancy([begin for begin, _ in stays], [sum(stay) for stay in stays])
    means, peaks = occupancy.profile(until=30, slices=6)
    slices = [counts[first : first + 5] for first in range(0, 30, 5)]
    assert occupancy.peak == max(counts)
    assert peaks == [max(part) for part in slices]
    assert means == pytest.approx([sum(part) / 5 for part in slices])
