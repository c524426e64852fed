"""The rule for which runs are a reproduction of the paper."""

import pandas as pd

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.report.paper.methods import FULL_MODELS, MATHEURISTICS
from opp.report.paper.reported import PICKER_COUNTS
from opp.report.runs.results import Results
from opp.report.runs.settings import UNSET, setting

_BUFFERS = 6
# The keys of a layout study, at the values that leave the paper's experiment as it is.
_UNCHANGED = {
    "generator.common_orders": "false",
    "layout.travel_scale": "1",
    "layout.picker_count": "null",
}


def is_paper_experiment(results: Results) -> bool:
    """Return whether the runs repeat some of the paper's experiment.

    They do if all of their generated instances have its layouts and order counts, and their main
    scenario has a printed model, or two of the paper's methods and none of a researcher's own.
    """
    if not results.scenarios:
        return False
    every = pd.concat(results.runs.loc[scenario.keys] for scenario in results.scenarios)
    if not _are_the_papers(every.dropna(subset="layout")):
        return False
    main = results.runs.loc[results.scenarios[0].keys].dropna(subset="layout")
    has_own = (setting(main, "method._target_") != UNSET).any()
    has_two = len(set(main["method"]) & {*FULL_MODELS, *MATHEURISTICS}) > 1
    return bool((main["reading"] == "printed").any() or (has_two and not has_own))


def has_a_method_of_the_paper(results: Results) -> bool:
    """Return whether the main scenario has anything to set against the paper."""
    if not results.scenarios:
        return False
    main = results.runs.loc[results.scenarios[0].keys].dropna(subset="layout")
    is_the_papers = main["method"].isin([*FULL_MODELS, *MATHEURISTICS])
    return bool((is_the_papers | (main["reading"] == "printed")).any())


def _are_the_papers(runs: pd.DataFrame) -> bool:
    """Return whether each run has one of the paper's order counts and layouts, not only by name."""
    pickers = runs["layout"].map(PICKER_COUNTS)
    # The sizes of an instance whose file is lost are not known.
    is_same = (runs["pickers"].fillna(pickers) == pickers) & runs["orders"].isin(PAPER_ORDER_COUNTS)
    is_same &= runs["buffers"].fillna(_BUFFERS) == _BUFFERS
    for key, value in _UNCHANGED.items():
        is_same &= setting(runs, key, value) == value
    return bool(is_same.all())
