"""`make bench` measures `auto` against its peers, the commands, the harness and the planner."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.commands import measure_harness, measure_processes, measure_store
from experiments.floor_bench import measure_floors, measure_planning
from experiments.peers import METHODS, SUITES, run_suite, suites
from experiments.promises import measure_advice, measure_promises
from experiments.punctual import measure_lateness
from opp.cli.console import SUCCESS, guarded, say
from opp.formats.atomic import require_writable, write_file
from opp.methods.common.cores import available_cores
from opp.study.store.provenance import provenance

_Measurement = Callable[[int], Iterator[dict[str, Any]]]


def main() -> int:
    options = _parse_arguments()
    require_writable([options.out / "tables.md"])
    if options.public is None:
        say("No folder of public instances was given, so only the project's own are run.")
    origin = provenance()
    parts = [f"{origin.cpu}, {options.workers} workers, commit {origin.commit}.\n"]
    for name, table in _tables(options):
        parts.append(to_markdown(table))
        print(parts[-1], flush=True)
        write_file(options.out / f"{name}.csv", table.to_csv(index=False))
        write_file(options.out / "tables.md", "\n".join(parts))
    return SUCCESS


def to_markdown(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: f"{value:.2f}" if isinstance(value, float) else str(value))
    rows = [list(table.columns), ["---"] * table.shape[1], *cells.replace("nan", "–").to_numpy()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _parse_arguments() -> argparse.Namespace:
    everything = [*SUITES, *_measurements(None)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="the folder of docs/benchmarks.md")
    parser.add_argument("--out", type=Path, default=Path("results/bench"))
    parser.add_argument("--suites", nargs="+", choices=everything, default=everything)
    parser.add_argument("--solvers", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--workers", type=int, default=available_cores())
    return parser.parse_args()


def _measurements(public: Path | None) -> dict[str, _Measurement]:
    """Return the measurements by name."""
    return {
        "processes": measure_processes,
        "harness": measure_harness,
        "store": measure_store,
        "planning": partial(measure_planning, public=public),
        "advice": partial(measure_advice, public=public),
        "promises": partial(measure_promises, public=public),
        "floor": partial(measure_floors, public=public),
        "lateness": measure_lateness,
    }


def _tables(options: argparse.Namespace) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, measure in _measurements(options.public).items():
        if name in options.suites and (rows := list(measure(options.workers))):
            yield name, pd.DataFrame(rows)
    tables = [
        run_suite(suite, options.solvers, options.workers, options.out)
        for name in options.suites
        if name in SUITES
        for suite in suites(name, options.public)
        if suite.instances
    ]
    if tables:
        yield "peers", pd.concat(tables).set_index(["suite", "limit_s"]).reset_index()


if __name__ == "__main__":
    sys.exit(guarded(main))
