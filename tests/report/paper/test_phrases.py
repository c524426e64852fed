import pandas as pd

from opp.report.paper import phrases


def test_both_sides_of_a_count_group_their_thousands():
    leads = pd.Series([10.0] * 2500 + [None] * 2500)
    assert phrases.wins(leads) == "2,500 of 5,000 instances, by 10% on average"
    assert phrases.wins_with_intervals(leads) == (
        "2,500 of 5,000 instances, by 10% on average "
        "(95% intervals: 2,431 to 2,569 instances, and 10 to 10%)"
    )
