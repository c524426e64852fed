"""Other solvers' tables of results, as rows of the table of runs."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from opp.formats.best_known.matching import InstanceName, SolverResults, read_results
from opp.formats.best_known.table import SolverResult
from opp.problem.result import Status, relative_gap
from opp.problem.wording import counted
from opp.report.options import option_error
from opp.report.runs.settings import CONFIG, UNSET, config_keys, shapes_the_instance
from opp.report.runs.tables import EXTERNAL, SIZES

_OF_THE_INSTANCE = [
    *("instance", "layout", "orders", "seed", "file", "folder", "instance_hash", "layout_json"),
    *("draw", "instance_settings", *SIZES),
]


class WithExternal(NamedTuple):
    """The table of runs with the external rows, and their files' notes, warnings and titles."""

    runs: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    titles: list[str]


def with_external(
    runs: pd.DataFrame,
    paths: Sequence[Path],
    instances: Mapping[int, InstanceName],
    columns: Mapping[str, str],
) -> WithExternal:
    """Add each table as a variant named by its file. `instances` are keyed by `problem`."""
    if not (paths and instances):
        return WithExternal(runs, [], [], [])
    shaping = [CONFIG + key for key in config_keys(runs) if shapes_the_instance(key)]
    problems = runs.groupby("problem", as_index=False)[[*_OF_THE_INSTANCE, *shaping]].first()
    facts = problems.set_index("problem", drop=False).to_dict("index")
    # A makespan without its lateness cannot be set against ours.
    with_due_times = set(runs["problem"][runs["lateness"].notna()])
    taken, rows, notes, titles = set(runs["variant"]), {}, [], []
    warnings: list[str] = []
    for path in paths:
        if (name := path.stem) in taken:
            raise option_error("results", f"{path}: another variant is called {name}; rename it")
        taken.add(name)
        table = read_results(path, instances, columns)
        for problem in with_due_times.intersection(table.results):
            del table.results[problem]
            table.unmatched[problem] = "its orders have due times, and the table has no lateness"
        for problem, results in table.results.items():
            for number, result in enumerate(results):
                row = facts[problem] | _row(path, result) | {"solver_seed": number}
                rows[f"{name}/{problem}/{number}"] = row
        notes += table.notes
        titles += table.titles
        warnings += _lacking(path, table, instances)
    if rows:
        added = pd.DataFrame.from_dict(rows, orient="index").rename_axis("key")
        runs = pd.concat([runs, added]).astype({"violations": "Int64"})
        runs = runs.fillna({CONFIG + key: UNSET for key in config_keys(runs)})
    return WithExternal(runs, notes, warnings, titles)


def _row(path: Path, result: SolverResult) -> dict[str, Any]:
    is_proved = result.makespan == result.lower_bound
    status = Status.UNKNOWN if pd.isna(result.makespan) else Status.FEASIBLE
    return {
        **dict.fromkeys(("method", "variant"), path.stem),
        **dict.fromkeys(("makespan", "objective"), result.makespan),
        **dict.fromkeys(("lower_bound", "bound"), result.lower_bound),
        **dict.fromkeys(("audit", "is_control_too_large", "is_of_open_model"), False),
        "gap": relative_gap(result.makespan, result.lower_bound),
        "seconds": result.seconds,
        "status": str(Status.OPTIMAL if is_proved else status),
        "proved": is_proved,
        "reading": "described",
        "caveat": "",
        "message": f"unchecked, from {path.name}",
        "source": EXTERNAL,
        "compared": True,
    }


def _lacking(
    path: Path, table: SolverResults[int], instances: Mapping[int, InstanceName]
) -> Iterator[str]:
    if table.unmatched:
        problem, reason = min(table.unmatched.items())
        count = counted(len(table.unmatched), "instance")
        yield f"{path.name} gives no result on {count}. For {instances[problem].name}, {reason}"
