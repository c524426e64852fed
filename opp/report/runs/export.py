"""The two tables as users get them: in runs.csv, and from `opp.load_runs` and `load_traces`."""

import pandas as pd

from opp.problem.run_columns import FIRST_COLUMNS, LAST_COLUMNS, RUN_COLUMNS
from opp.report.runs.measures import all_measures, public_names
from opp.report.runs.settings import describe_settings, varied_settings
from opp.report.runs.tables import EXTERNAL, FAILED, SIZES, STORED, THIS_RUN, finished

_WHOLE_NUMBERS = [
    *("lower_bound", "objective", "objective_bound", "step1_objective", "step2_objective"),
    *SIZES,
]


def export_runs(runs: pd.DataFrame, all_runs: bool = False) -> pd.DataFrame:
    """Return the public columns of the finished and external runs, or with `all_runs` of all."""
    varied = varied_settings(finished(runs))
    if all_runs:
        of_failed = varied_settings(runs[runs["source"] == THIS_RUN])[runs["status"] == FAILED]
        varied = pd.concat([varied, of_failed])
    else:
        runs = runs[runs.index.isin(varied.index) | (runs["source"] == EXTERNAL)]
    table = _typed(runs)
    first = table[FIRST_COLUMNS].assign(
        scenario=varied.map(describe_settings).reindex(runs.index, fill_value="").to_numpy(),
        variant=table["variant"],
        excess=table["excess"].where(table["reading"] == "described"),
    )
    settings = pd.DataFrame(list(varied), varied.index).reindex(runs.index).reset_index(drop=True)
    settings = settings.drop(columns=["engine", "time_limit"], errors="ignore")
    settings.columns = [f"config.{key}" if key in first else key for key in settings.columns]
    # A user's own config key keeps its column, even if a later column of ours has that name.
    last = table[last_columns(runs)]
    last = last.rename(columns=lambda name: f"run.{name}" if name in settings else name)
    last = last.rename(columns=public_names(runs, [*first, *settings, *last]))
    return pd.concat([first, settings, last], axis="columns")


def last_columns(runs: pd.DataFrame) -> list[str]:
    """Return the columns that follow the varied settings. A new measure joins their end."""
    return [*LAST_COLUMNS, *(m.column for m in all_measures(runs) if m.column not in RUN_COLUMNS)]


def export_stored(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the stored runs, with the columns of published.csv."""
    return _typed(runs[runs["source"] == STORED])[[*FIRST_COLUMNS, "source"]]


def export_traces(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return the makespans and bounds over time, and the lateness if any instance has due times."""
    table = traces[~traces["is_objective"]].join(runs[["instance", "variant"]], on="key")
    values = ["makespan", "lower_bound", *(["lateness"] if runs["lateness"].notna().any() else [])]
    table = table[["key", "instance", "variant", "seconds", *values]]
    return table.astype(dict.fromkeys(values, "Int64")).reset_index(drop=True)


def _typed(runs: pd.DataFrame) -> pd.DataFrame:
    of_the_generator = int if runs["layout"].notna().all() else "Int64"
    whole = [*_WHOLE_NUMBERS, *(m.column for m in all_measures(runs) if m.is_whole)]
    minimised = runs["objective"].mask(runs["is_of_open_model"], runs["step1_objective"])
    runs = runs.assign(objective=minimised)
    # A changed model's objective may be fractional, and so may another solver's mean or bound.
    whole = [name for name in whole if not (runs[name] % 1 > 0).any()]
    types = dict.fromkeys(whole, "Int64") | dict.fromkeys(("orders", "seed"), of_the_generator)
    return runs.reset_index().astype(types)
