"""Benchmarks of `auto` against other solvers. Each suite is a sweep with a report of its own."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import opp
from experiments import hard_set
from experiments.scheduleopt import Family
from opp.cli.run import sweep
from opp.formats.atomic import write_file
from opp.formats.csv_text import encode_csv
from opp.problem.errors import SolverError
from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS, PAPER_SEEDS
from opp.report.build import write_report
from opp.report.options import ReportOptions
from opp.report.runs.excess import contradictions
from opp.report.runs.results import load_results
from opp.report.runs.tables import EXTERNAL
from opp.study.sweep.configs import quoted
from opp.study.sweep.folders import folder_value

METHODS = ("auto", "full", "pyjobshop", "file_order")

_ROOT = Path(__file__).parents[1]
_PEERS = ("full", "pyjobshop")
_LAWRENCE = [f"la{number}" for number in range(21, 41)]
_TAILLARD = [f"ta0{number}" for number in range(1, 6)]
# Each has its time limit, its peers, and its files in the folder of public instances.
_PUBLIC = {
    **{
        kind: (5, _PEERS, [f"fjsp/{kind}-{name}.fjs" for name in _LAWRENCE])
        for kind in ("edata", "rdata", "vdata")
    },
    "job-shop": (5, _PEERS, [f"jsp/{name}.txt" for name in (*_LAWRENCE, *_TAILLARD)]),
    "ta11-50": (10, (), [f"hard/ta{number}.fjs" for number in range(11, 51)]),
    "dmu41-80": (10, (), [f"hard/dmu{number}.fjs" for number in range(41, 81)]),
    "100x100": (30, (), [f"hard/tai_100_100_{number}.fjs" for number in range(1, 11)]),
    "long-10k": (30, (), [f"hard/dct-long-100-10000-{number}.fjs" for number in (1, 2, 3)]),
    "long-100k": (60, (), [f"hard/dct-long-1000-100000-{number}.fjs" for number in (1, 2, 3)]),
}
# These take a minute for each instance and each of three seeds.
_MINUTE = {"ta11-50-minute": "ta11-50", "dmu41-80-minute": "dmu41-80"}
SUITES = ("paper", "waves", "wide", "hard", *_PUBLIC, *_MINUTE)


class Suite(NamedTuple):
    """A set of instances, with the settings at which the solvers are compared on it.

    Attributes:
        name: The name of the suite and of its results folder.
        instances: The sweep's overrides that choose the instances. Empty if files are missing.
        time_limit: The seconds for each run.
        peers: The methods that run beside `auto`, each with one seed.
        best_known: A table of best known makespans.
        seeds: The number of runs of `auto` on each instance.
        family: The family of ScheduleOpt/benchmarks that it is, which brings its own best known.
    """

    name: str
    instances: list[str]
    time_limit: float
    peers: tuple[str, ...] = _PEERS
    best_known: Path | None = None
    seeds: int = 1
    family: Family | None = None


def suites(name: str, public: Path | None) -> Iterator[Suite]:
    """Yield the suites that go by one of the names in `SUITES`."""
    layouts = _axis("layout", PAPER_LAYOUTS)
    if name == "paper":
        sizes = _axis("orders", PAPER_ORDER_COUNTS)
        yield Suite(name, [layouts, sizes, f"seed=range({PAPER_SEEDS})"], 5)
    elif name == "waves":
        for orders in (200, 1000):
            yield Suite(f"{orders}-orders", [layouts, f"orders={orders}"], 5)
    elif name == "wide":
        yield Suite(name, _files((_ROOT / "tests" / "data").glob("wide-*.json")), 10)
    elif name == "hard":
        paths, known = sorted(hard_set.FOLDER.glob("instances/*")), "best_known.csv"
        floors = [path for path in paths if opp.read(path).features]
        plain = [path for path in paths if path not in floors]
        yield Suite(name, _files(plain), 5, _PEERS, hard_set.FOLDER / known)
        # The peers cannot model a floor of this size.
        yield Suite("hard-floor", _files(floors), 5, ("file_order",), hard_set.FOLDER / known)
    elif name in _MINUTE:
        for short in suites(_MINUTE[name], public):
            yield short._replace(name=name, seeds=3, time_limit=60)
    elif public is not None:
        limit, peers, names = _PUBLIC[name]
        files = _files(public / file for file in names)
        yield Suite(name, files, limit, peers, public / "best_known.csv")


def family_suite(family: Family) -> Suite:
    """Return the suite of one family of ScheduleOpt/benchmarks."""
    return Suite(family.name, _files(family.files.values()), 10, ("pyjobshop",), family=family)


def run_suite(suite: Suite, methods: Sequence[str], workers: int, out: Path) -> pd.DataFrame:
    """Run the suite, one run at a time, write its report, and return a row for each method.

    Raises:
        SolverError: A run failed, or a result contradicts a published bound or another run.
    """
    chosen = ["auto", *(peer for peer in suite.peers if peer in methods)]
    folder = out / suite.name
    settings = ["engine=cpsat", f"time_limit={suite.time_limit}", f"workers={workers}", "jobs=1"]
    arguments = ["--config-dir", str(_ROOT / "experiments" / "conf"), "-m", *suite.instances]
    arguments += [*settings, f"out={folder_value(folder)}"]
    axes = [[_axis("method", chosen)]]
    if suite.seeds > 1:
        axes.append(["method=auto", _axis("solver_seed", range(1, suite.seeds))])
    keys: list[str] = []
    failed = False
    for axis in axes:
        summary = sweep([*arguments, *axis])
        assert summary is not None
        keys, failed = [*keys, *summary.keys], failed or bool(summary.failed)
    best_known = suite.best_known
    if suite.family is not None:
        best_known = folder / "best_known.csv"
        rows = [(name, *bounds) for name, bounds in suite.family.best_known().items()]
        write_file(best_known, encode_csv(("instance", "lower", "upper"), rows))
    tables = suite.family.solver_tables() if suite.family else {}
    options = ReportOptions(best_known=[best_known] if best_known else [], results=list(tables))
    results = load_results([folder], just_run=keys, options=options)
    write_report(results, folder)
    # The report also lists a makespan below the best known, but that is no fault.
    runs = results.finished
    upper = runs[["best", "found"]].min(axis="columns")
    if failed or len(contradictions(runs, runs["known_lower"], upper, "the least")):
        raise SolverError(
            f"a run failed or contradicts what is known; see {folder / 'report.html'}"
        )
    runs = results.runs[results.runs.index.isin(keys) | (results.runs["source"] == EXTERNAL)]
    runs = runs if best_known else runs.assign(best=None)
    listed = {path.stem: f"{solver}, unchecked" for path, solver in tables.items()}
    table = summarise(runs).reindex([*chosen, *listed]).rename(listed)
    table = table.rename_axis("method").reset_index()
    return table.assign(suite=suite.name, limit_s=suite.time_limit)


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method of one suite's runs.

    The excess is over the `best` known makespan, or else over the best bound of any run, and
    `at_best` counts the runs that reach it. The gap is to the run's own bound. `wins` counts the
    runs of a peer whose schedule is shorter than the mean of `auto`.
    """
    runs = runs.astype(dict.fromkeys(("makespan", "lower_bound", "best"), float))
    target = runs["best"].fillna(runs.groupby("instance")["lower_bound"].transform("max"))
    ours = runs[runs["method"] == "auto"].groupby("instance")["makespan"].mean()
    runs = runs.assign(
        excess=100 * (runs["makespan"] / target - 1),
        proved=runs["status"] == "optimal",
        has_caveat=runs["caveat"].fillna("") != "",
        at_best=runs["makespan"] <= target,
        gap=100 * (1 - runs["lower_bound"] / runs["makespan"]),
        win=(runs["method"] != "auto") & (runs["makespan"] < runs["instance"].map(ours)),
    )
    table = runs.groupby("method").agg(
        instances=("instance", "nunique"),
        runs=("instance", "size"),
        schedules=("makespan", "count"),
        proved=("proved", "sum"),
        excess_pct=("excess", "mean"),
        at_best=("at_best", "sum"),
        gap_pct=("gap", "mean"),
        caveats=("has_caveat", "sum"),
        wins=("win", "sum"),
        total_s=("seconds", "sum"),
    )
    # Times from another machine are not compared.
    is_external = (runs["source"] == EXTERNAL).groupby(runs["method"]).any()
    per_run = (table["total_s"] / table["runs"]).mask(is_external)
    return table.assign(time_to_auto=per_run / per_run["auto"])


def side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each suite of the tables of `run_suite`, with each method's excess."""
    rows = []
    for (suite, limit), methods in table.groupby(["suite", "limit_s"], sort=False):
        ours = methods.iloc[0]
        cells = {
            row["method"]: _excess_cell(row, ours["instances"]) for _, row in methods.iterrows()
        }
        rows.append(
            {"Suite": suite, "Instances": int(ours["instances"]), "Limit": f"{limit:g} s"}
            | {"Runs of auto": int(ours["runs"]), "Best known or better": int(ours["at_best"])}
            | {"Proved": int(ours["proved"]), "Gap to own bound": f"{ours['gap_pct']:.2f}%"}
            | cells
        )
    return pd.DataFrame(rows)


def _excess_cell(row: "pd.Series[float]", instances: int) -> str:
    if not row["schedules"]:
        return "no schedule"
    counts = {
        "without a schedule": row["runs"] - row["schedules"],
        "not listed": instances - row["instances"],
        "with a caveat": row["caveats"],
    }
    notes = ", ".join(f"{count:.0f} {words}" for words, count in counts.items() if count > 0)
    return f"{row['excess_pct']:.2f}%" + (f" ({notes})" if notes else "")


def _axis(key: str, values: Iterable[object]) -> str:
    return f"{key}={','.join(map(str, values))}"


def _files(paths: Iterable[Path]) -> list[str]:
    present = [quoted(path) for path in sorted(paths) if path.is_file()]
    return [_axis("instance", present)] if present else []
