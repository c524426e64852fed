import pandas as pd
import pytest

import opp
from experiments.comparison import require_consistent, score
from experiments.scoreboard import summarise
from experiments.suites import Case
from opp.problem.errors import SolverError
from tests.support.instances import DATA


@pytest.mark.parametrize(("lower", "upper", "message"), [(17, 20, "below"), (10, 15, "above")])
def test_a_result_that_contradicts_a_published_bound_stops_the_benchmark(lower, upper, message):
    instance = opp.read(DATA / "tiny.json")
    with pytest.raises(SolverError, match=message):
        require_consistent(Case("suite", instance, 1, lower, upper), opp.solve(instance))


def test_a_relaxation_sets_no_target_and_wins_nothing():
    runs = pd.DataFrame(
        {
            "solver": ["auto", "full", "pyjobshop"],
            "relaxed": [False, False, True],
            "makespan": [110, 105, 104],
            "bound": [90, 100, 104],
            "seconds": [1, 2, 4],
        }
    ).assign(suite="s", instance="i", upper=float("nan"), proved=False)
    table = summarise(score(runs))
    assert table["excess_pct"].tolist() == pytest.approx([10, 5, 4])
    assert (table["wins"].tolist(), table["time_to_auto"].tolist()) == ([0, 1, 0], [1, 2, 4])
