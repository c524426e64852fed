"""Small tables from our other stored experiments, which every report on the paper quotes.

`experiments/publish.py` writes them from the records in `results/reference`, and a test compares
them with those records. All runs had one worker.
"""

from functools import cache

import pandas as pd

from opp.report.paper.measures import INSTANCE
from opp.report.paper.reported import DATA

ASSUMPTIONS, ONE_MINUTE = DATA / "assumptions.csv", DATA / "one_minute_runs.csv"
SECOND_SEED, REPAIRS = DATA / "second_seed_runs.csv", DATA / "repairs_runs.csv"


@cache
def assumptions() -> pd.DataFrame:
    """Return the wins and the lead in each variant of `opp reproduce assumptions`."""
    return pd.read_csv(ASSUMPTIONS)


@cache
def one_minute_runs() -> pd.DataFrame:
    """Return a `measures.wide_table` of the 120 instances at one minute per segment."""
    return pd.read_csv(ONE_MINUTE, header=[0, 1], index_col=list(range(len(INSTANCE))))


@cache
def second_seed_runs() -> pd.DataFrame:
    """Return the runs of Buffers with solver seed 1, on the instances of `opp reproduce paper`."""
    return pd.read_csv(SECOND_SEED)


@cache
def repairs_runs() -> pd.DataFrame:
    """Return the runs of `opp reproduce repairs`."""
    return pd.read_csv(REPAIRS)
