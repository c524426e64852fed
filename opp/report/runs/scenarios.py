"""Scenarios: runs grouped by the values that they vary, so that unlike runs are never averaged."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from opp.problem.errors import InputError
from opp.report.runs.selection import Selection
from opp.report.runs.settings import (
    Settings,
    config_keys,
    describe_settings,
    shapes_the_instance,
)
from opp.report.runs.tables import natural_order


@dataclass(frozen=True)
class Scenario:
    """The `keys` of the runs with equal `settings`: at most one per instance and method."""

    settings: Settings
    keys: pd.Index

    @property
    def label(self) -> str:
        return describe_settings(self.settings)


def group(settings: pd.Series) -> list[Scenario]:
    """Return the scenarios, given each run's settings by key. A run joins all it agrees with."""
    members: dict[frozenset[tuple[str, str]], list[str]] = defaultdict(list)
    for key, own in settings.items():
        members[frozenset(own.items())].append(key)
    shapes = {frozenset(own) for own in settings}
    parts = {}
    for whole in members:
        restrictions = {frozenset(item for item in whole if item[0] in keys) for keys in shapes}
        parts[whole] = [part for part in restrictions if part in members]
    contained = {part for whole, own in parts.items() for part in own if part != whole}

    def in_table_order(keys: list[str]) -> pd.Index:
        return settings.index[np.sort(settings.index.get_indexer(keys))]

    return [
        Scenario(dict(sorted(whole)), in_table_order([k for part in own for k in members[part]]))
        for whole, own in parts.items()
        if whole not in contained
    ]


def with_pairing(
    runs: pd.DataFrame, varied: pd.Series, selection: Selection, main: Scenario | None
) -> pd.DataFrame:
    """Return the runs with the columns by which a comparison pairs them.

    `instance_settings` are the `varied` settings that shape the instance. `problem` numbers the
    distinct instances, since one name may stand for several. `selected` marks the runs that
    `--where` leaves, and `compared` those of them on the instances that any `main` solves.
    """
    shaping_keys = set(filter(shapes_the_instance, config_keys(runs)))
    shaping = varied.map(lambda own: {k: v for k, v in own.items() if k in shaping_keys})
    runs = runs.assign(instance_settings=shaping.map(describe_settings).astype(str))
    problems = runs.groupby(["instance", "instance_hash", "instance_settings"], sort=False)
    # No variant is to blame for an instance that could not be read.
    compared = selection.rows & (runs["instance_hash"] != "")
    for key, values in selection.settings.items():
        compared &= pd.Series([key not in own or own[key] in values for own in varied], runs.index)
    runs = runs.assign(selected=compared.copy())
    if main is not None:
        chosen = max(group(shaping), key=lambda one: len(one.keys.intersection(main.keys)))
        compared &= runs.index.isin(chosen.keys)
    return runs.assign(problem=problems.ngroup(), compared=compared)


def instance_labels(runs: pd.DataFrame) -> pd.Series:
    """Return each instance's name by `problem`, with its settings if scenarios share it."""
    instances = runs.groupby("problem")[["instance", "instance_settings"]].first()
    names, settings = instances["instance"], instances["instance_settings"]
    is_shared = names.duplicated(keep=False) & (settings != "")
    return names.mask(is_shared, names + " (" + settings + ")")


def main_first(
    scenarios: list[Scenario],
    limits: pd.Series,
    allowed: Mapping[str, Collection[str]],
    just_run: Collection[str],
) -> list[Scenario]:
    """Return the scenarios with the main one first, whose settings have `allowed` values.

    Of several, it is that of the keys `just_run`; else the largest; else that from which the others
    vary; else that with the most time by `limits`.
    """
    usage = Counter(item for scenario in scenarios for item in scenario.settings.items())

    def agreement(scenario: Scenario) -> int:
        """Count the conditions that it meets, or return -1 if it breaks one."""
        met = [value in allowed[key] for key, value in scenario.settings.items() if key in allowed]
        return len(met) if all(met) else -1

    wanted = [scenario for scenario in scenarios if agreement(scenario) >= 0]
    if not wanted:
        asked = " ".join(f"{key}={','.join(sorted(values))}" for key, values in allowed.items())
        choices = "; ".join(sorted(f"{key}={value}" for key, value in usage)[:20])
        raise InputError(f"--where {asked}: no scenario has that; the runs vary {choices}")
    main = max(
        sorted(wanted, key=lambda scenario: scenario.label),
        key=lambda scenario: (
            agreement(scenario),
            sum(key in just_run for key in scenario.keys),
            len(scenario.keys),
            sum(usage[item] for item in scenario.settings.items()),
            limits[scenario.keys].sum(),
        ),
    )

    def by_difference(scenario: Scenario) -> list[str | int]:
        difference = dict(sorted(scenario.settings.items() - main.settings.items()))
        return natural_order(describe_settings(difference))

    return [main, *sorted((one for one in scenarios if one is not main), key=by_difference)]
