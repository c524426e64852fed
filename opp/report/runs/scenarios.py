"""This module groups runs by the values that they vary, so that unlike runs are never averaged."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from opp.problem.errors import InputError
from opp.report.runs.run_table import natural_order
from opp.report.runs.variants import Settings, describe_settings


@dataclass(frozen=True)
class Scenario:
    """A scenario holds runs of equal settings, and at most one for each instance and method."""

    settings: Settings
    runs: pd.DataFrame

    @property
    def label(self) -> str:
        return describe_settings(self.settings)


def group(runs: pd.DataFrame, settings: list[Settings]) -> list[Scenario]:
    """Return the scenarios, given each run's settings. A run joins all that it agrees with."""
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
    """Return the scenarios with the main one first, which has each KEY=VALUE of `where`.

    Of several, it is that of the keys `just_run`; else the largest; else that from which the others
    vary; else that with the most time.
    """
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

    def by_difference(scenario: Scenario) -> list[str | int]:
        difference = dict(sorted(scenario.settings.items() - main.settings.items()))
        return natural_order(describe_settings(difference))

    return [main, *sorted((one for one in scenarios if one is not main), key=by_difference)]
