"""`make bench`: against the release and other solvers, with equal workers and limits."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.comparison import SOLVERS, run_cases, score
from experiments.floor_bench import measure_floors, measure_planning
from experiments.harness_bench import measure_harness, measure_store
from experiments.processes import measure_processes
from experiments.scoreboard import draw_gap_over_time, summarise, to_markdown
from experiments.suites import SUITES, cases
from opp.cli.console import SUCCESS, guarded, say
from opp.formats.atomic import require_writable, write_files
from opp.methods.common.cores import available_cores
from opp.study.store.provenance import provenance
from opp.views.style import render

_Table = Callable[[int], Iterator[dict[str, Any]]]


def _own_tables(public: Path | None) -> dict[str, _Table]:
    """Those that measure memory come first, while this process is small."""
    return {
        "processes": measure_processes,
        "harness": measure_harness,
        "store": measure_store,
        "planning": partial(measure_planning, public=public),
        "floor": partial(measure_floors, public=public),
    }


def main() -> int:
    everything = [*SUITES, *_own_tables(None)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="the folder of docs/benchmarks.md")
    parser.add_argument("--out", type=Path, default=Path("results/bench"))
    parser.add_argument("--suites", nargs="+", choices=everything, default=everything)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--workers", type=int, default=available_cores())
    options = parser.parse_args()
    require_writable([options.out / "tables.md"])
    if options.public is None:
        say("No folder of public instances was given, so only the project's own are run.")

    files: dict[str, bytes | str] = {}
    tables = []
    for name, measure in _own_tables(options.public).items():
        if name in options.suites:
            table = pd.DataFrame(measure(options.workers))
            files[f"{name}.csv"] = table.to_csv(index=False)
            tables.append(to_markdown(table))
            say(tables[-1])
    suites = [suite for suite in options.suites if suite in SUITES]
    if chosen := [case for suite in suites for case in cases(suite, options.public)]:
        runs = score(run_cases(chosen, options.solvers, options.workers))
        files["runs.csv"] = runs.drop(columns="trace").to_csv(index=False)
        figure = draw_gap_over_time(runs)
        files |= {f"gap-over-time.{kind}": render(figure, kind) for kind in ("png", "pdf")}
        tables.insert(0, to_markdown(summarise(runs)))
    origin = provenance()
    method = f"{origin.cpu}, {options.workers} workers, commit {origin.commit}.\n"
    files["tables.md"] = "\n".join([method, *tables])
    write_files({options.out / name: content for name, content in files.items()})
    print(files["tables.md"])
    return SUCCESS


if __name__ == "__main__":
    sys.exit(guarded(main))
