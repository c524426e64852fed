"""Grouping runs by every config value that they vary, so that unlike runs are never averaged."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from opp.problem.errors import InputError
from opp.problem.result import Reading
from opp.report.paper.measures import winning_leads
from opp.report.paper.readings import READINGS, wide_table
from opp.report.paper.reported import on_paper_grid
from opp.report.runs.table import method_order
from opp.study.job import UNUSED_SECTIONS
from opp.study.store.record import Record

Settings = dict[str, str]

_IDENTITY = ("layout.name", "orders", "seed", "method.name")
_OF_A_METHOD = ("method", "engine", "time_limit", "workers", "solver_seed", "iterations")
_ENGINES = {"cpo": "CP Optimizer", "cpsat": "CP-SAT"}


@dataclass(frozen=True)
class Scenario:
    """Runs that can be compared: at most one for each instance and method."""

    settings: Settings
    runs: pd.DataFrame

    @property
    def label(self) -> str:
        return describe_settings(self.settings)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The runs of the problem as described. No printed model is ever ranked among them."""
        return self.runs[self.runs["reading"] == "described"]

    @cached_property
    def methods(self) -> list[str]:
        return sorted(set(self.compared["method"]), key=method_order)

    @cached_property
    def tables(self) -> dict[Reading, pd.DataFrame]:
        return {reading: wide_table(self.runs, reading) for reading in READINGS}

    @property
    def wide(self) -> pd.DataFrame:
        return self.tables["described"]

    @cached_property
    def on_paper_grid(self) -> dict[Reading, pd.DataFrame]:
        return {reading: on_paper_grid(wide) for reading, wide in self.tables.items()}

    @cached_property
    def winning_leads(self) -> dict[Reading, pd.Series]:
        """The paper's headline under each reading, against `full` and on the paper's grid."""
        return {reading: winning_leads(wide) for reading, wide in self.on_paper_grid.items()}

    @cached_property
    def setups(self) -> dict[str, tuple[str, float]]:
        """Each method's engine and time limit."""
        runs = self.runs.drop_duplicates("method")
        found = {run.method: (run.engine, run.time_limit) for run in runs.itertuples()}
        return {method: found[method] for method in sorted(found, key=method_order)}

    def name_of(self, method: str) -> str:
        """A control never appears without its time limit."""
        if method.endswith("pairwise") and method in self.setups:
            return f"{method} ({self.setups[method][1]:g} s)"
        return method

    def setup_of(self, method: str) -> str:
        engine, limit = self.setups[method]
        return f"{_ENGINES.get(engine, engine)}, {limit:g} s"


def describe_settings(settings: Settings) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items())


def varied_settings(records: Sequence[Record]) -> list[Settings]:
    """For each run, the values that set it apart from other runs of its layout or its method."""
    configs = [dict(_flatten(UNUSED_SECTIONS | record.config)) for record in records]
    keys = sorted({key for config in configs for key in config}.difference(_IDENTITY))
    seen = defaultdict(set)
    for config in configs:
        for key in keys:
            seen[key, _scope(config, key)].add(config.get(key, "unset"))
    return [
        {key: config.get(key, "unset") for key in keys if len(seen[key, _scope(config, key)]) > 1}
        for config in configs
    ]


def group(runs: pd.DataFrame, settings: list[Settings]) -> list[Scenario]:
    """A run joins every scenario that it does not contradict."""
    rows: dict[frozenset[tuple[str, str]], list[int]] = defaultdict(list)
    for row, own in enumerate(settings):
        rows[frozenset(own.items())].append(row)
    shapes = {frozenset(own) for own in settings}
    parts = {}
    for whole in rows:
        restrictions = {frozenset(item for item in whole if item[0] in keys) for keys in shapes}
        parts[whole] = [part for part in restrictions if part in rows]
    contained = {part for whole, own in parts.items() for part in own if part != whole}
    return [
        Scenario(dict(sorted(whole)), runs.iloc[sorted(row for part in own for row in rows[part])])
        for whole, own in parts.items()
        if whole not in contained
    ]


def main_first(
    scenarios: list[Scenario], where: Sequence[str], just_run: Collection[str]
) -> list[Scenario]:
    """That of the keys just run; the largest; the base of the others; that with most time."""
    usage = Counter(item for scenario in scenarios for item in scenario.settings.items())
    wanted = [s for s in scenarios if set(where) <= {f"{k}={v}" for k, v in s.settings.items()}]
    if not wanted:
        choices = "; ".join(sorted(f"{key}={value}" for key, value in usage)[:20])
        known = f"the runs vary {choices}" if choices else "the runs have only one scenario"
        raise InputError(f"--where {' '.join(where)}: no scenario has that; {known}")
    main = max(
        sorted(wanted, key=lambda scenario: scenario.label),
        key=lambda scenario: (
            sum(key in just_run for key in scenario.runs["key"]),
            len(scenario.runs),
            sum(usage[item] for item in scenario.settings.items()),
            scenario.runs["time_limit"].sum(),
        ),
    )
    others = (scenario for scenario in scenarios if scenario is not main)
    return [main, *sorted(others, key=lambda scenario: _natural_order(scenario, main))]


def _natural_order(scenario: Scenario, main: Scenario) -> list[str | int]:
    """By what differs from `main`, and so that 5 comes before 10."""
    own = dict(sorted(scenario.settings.items() - main.settings.items()))
    parts = re.split(r"([0-9]+)", describe_settings(own))
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def _scope(config: Settings, key: str) -> str | None:
    section = key.partition(".")[0]
    if section == "layout":
        return config["layout.name"]
    return config["method.name"] if section in _OF_A_METHOD else None


def _flatten(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in config.items():
        key = f"{prefix}{name}"
        if key == "layout.pickers":
            yield key, " ".join(f"{picker}:{'+'.join(served)}" for picker, served in value.items())
        elif isinstance(value, Mapping):
            yield from _flatten(value, f"{key}.")
        else:
            yield key, value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
