"""`make bench`: measure `auto` against other solvers, and time the commands and the planner."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.commands import measure_harness, measure_processes, measure_store
from experiments.floor_bench import measure_floors, measure_planning
from experiments.peers import METHODS, SUITES, Suite, family_suite, run_suite, side_by_side, suites
from experiments.promises import measure_advice, measure_promises
from experiments.punctual import measure_lateness
from experiments.scheduleopt import find_families
from opp.cli.console import SUCCESS, guarded, say
from opp.formats.atomic import require_writable, write_file
from opp.methods.catalog import all_versions
from opp.methods.common.cores import available_cores
from opp.problem.errors import InputError, unknown
from opp.study.identity.provenance import provenance

_Measurement = Callable[[int], Iterator[dict[str, Any]]]


def main() -> int:
    options = _parse_arguments()
    require_writable([options.out / "tables.md"])
    if options.public is None:
        say("No folder of public instances was given, so only the project's own are run.")
    origin = provenance(all_versions())
    parts = {"": f"{origin.cpu}, {options.workers} workers, commit {origin.commit}.\n"}
    for name, table in _tables(options):
        parts[name] = to_markdown(table)
        write_file(options.out / f"{name}.csv", table.to_csv(index=False))
        write_file(options.out / "tables.md", "\n".join(parts.values()))
    print("\n".join(parts.values()))
    return SUCCESS


def to_markdown(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: f"{value:.2f}" if isinstance(value, float) else str(value))
    rows = [list(table.columns), ["---"] * table.shape[1], *cells.replace("nan", "–").to_numpy()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="a download of ScheduleOpt/benchmarks")
    parser.add_argument("--out", type=Path, default=Path("results/bench"))
    parser.add_argument(
        "--suites", nargs="+", help="suites, families and measurements; all by default"
    )
    parser.add_argument("--solvers", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--workers", type=int, default=available_cores())
    parser.add_argument("--seeds", type=int, help="the runs of auto on each instance")
    parser.add_argument("--time-limit", type=float, help="seconds, in place of each suite's own")
    options = parser.parse_args()
    if any(value is not None and not value > 0 for value in (options.seeds, options.time_limit)):
        parser.error("--seeds and --time-limit must be above 0")
    return options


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
    """Yield each table by name. Those of the suites come again after each suite, a row longer."""
    chosen = _choose_suites(options.suites, options.public)
    for name, measure in _measurements(options.public).items():
        if name in (options.suites or [name]) and (rows := list(measure(options.workers))):
            yield name, pd.DataFrame(rows)
    tables = []
    for suite in chosen:
        suite = suite._replace(
            time_limit=options.time_limit or suite.time_limit, seeds=options.seeds or suite.seeds
        )
        tables.append(run_suite(suite, options.solvers, options.workers, options.out))
        every = pd.concat(tables).set_index(["suite", "limit_s"]).reset_index()
        yield "peers", every
        yield "excess", side_by_side(every)


def _choose_suites(names: list[str] | None, public: Path | None) -> list[Suite]:
    """Return the named suites in turn, or all. "hurink" also names "hurink-edata" and its like."""
    families = {family.name: family for family in find_families(public)} if public else {}
    chosen = []
    for name in [*SUITES, *families] if names is None else names:
        found = [family_suite(f) for own, f in families.items() if f"{own}-".startswith(f"{name}-")]
        if name in SUITES:
            found = [suite for suite in suites(name, public) if suite.instances]
            if names and not found:
                raise InputError(
                    f"the suite {name} needs its files in PUBLIC; see docs/benchmarks.md"
                )
        elif not found and name not in _measurements(None):
            raise InputError(unknown("suite", name, [*SUITES, *families, *_measurements(None)]))
        chosen += found
    return list({suite.name: suite for suite in chosen}.values())


if __name__ == "__main__":
    sys.exit(guarded(main))
