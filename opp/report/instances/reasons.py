"""Why each of an instance's runs ends when it does, in numbers and in sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import pandas as pd

from opp.problem.instance import Instance
from opp.problem.wording import counted, listed, plural
from opp.report.instances.lookup import record_of
from opp.report.runs.tables import EXTERNAL, FAILED, STORED
from opp.study.results.record import CAVEATS
from opp.views.chart import Chart

ACTIVITIES = {"pick": "picking", "ride": "riding", "wait": "waiting"}
_MAX_NAMED = 3


@dataclass(frozen=True)
class ShownRun:
    """A `row` of the table of runs, under a `name` of its own, with its chart if it has one."""

    row: Any
    name: str
    chart: Chart | None

    @cached_property
    def times(self) -> Counter[str]:
        """The time on its critical path, by kind of activity. Empty if it has no such path."""
        times: Counter[str] = Counter()
        for activity in self.chart.path if self.chart else ():
            times[activity.kind] += activity.end - activity.start
        return times

    @property
    def end(self) -> int:
        return self.chart.schedule.makespan if self.chart else 0

    @property
    def violations(self) -> list[str]:
        return list(map(str, self.chart.violations)) if self.chart else []


def shown_runs(instance: Instance, runs: pd.DataFrame, names: Mapping[str, str]) -> list[ShownRun]:
    """Return the runs on an instance with their schedules. `names` has texts for variants."""
    # `itertuples` would take longer than the rest of this, as the table is short and wide.
    cells, shown = zip(runs.index, runs.to_numpy(object).tolist(), strict=True), []
    columns = runs.columns.tolist()
    rows = [SimpleNamespace(Index=key, **dict(zip(columns, x, strict=True))) for key, x in cells]
    twins = Counter((row.variant, row.source) for row in rows)
    has_seeds = runs["solver_seed"].nunique() > 1
    for row in rows:
        name = names.get(row.variant, row.variant)
        if twins[row.variant, row.source] > 1:
            seed = f"solver_seed={row.solver_seed:.0f}" * has_seeds
            name += f" ({', '.join(filter(None, [seed, row.instance_settings]))})"
        name += " (stored)" * (row.source == STORED and "stored" not in name)
        name += " (unchecked)" * (row.source == EXTERNAL and "unchecked" not in name)
        record, chart = record_of(row), None
        if record and not record.error and record.result and record.result.picks:
            chart = Chart(instance, record.result.schedule(), name)
        shown.append(ShownRun(row, name, chart))
    return shown


def best_of(runs: list[ShownRun]) -> ShownRun | None:
    """Return the first run whose valid schedule has the least lateness, and then makespan."""
    valid = [run for run in runs if run.chart and not run.violations]
    return min(valid, key=lambda run: (max(0, run.row.lateness), run.end), default=None)


def describe_instance(instance: Instance, runs: pd.DataFrame) -> str:
    """Return an instance's size, and the varied settings under which these runs made it."""
    sizes = len(instance.orders), instance.line_count, len(instance.pickers), len(instance.buffers)
    size = listed(map(counted, sizes, ("order", "line", "picker", "buffer")))
    return "; ".join([size, *filter(None, runs["instance_settings"].dropna().unique())])


def reasons(run: ShownRun, best: ShownRun | None) -> Iterator[str]:
    """Yield the sentences that say when a run ends and why, set against the `best` one."""
    row = run.row
    if run.chart is None:
        yield _why_no_schedule(row)
    else:
        unit = run.chart.instance.time_unit
        late = f", with a lateness of {row.lateness:,.0f}" if row.lateness >= 0 else ""
        yield f"It ends at {run.end:,} {unit}{late}{_against(run, best)}."
        if run.times:
            picking, riding, waiting = (f"{run.times[kind]:,}" for kind in ACTIVITIES)
            yield (
                f"Its critical path is {picking} {unit} of picking, {riding} of riding"
                f"{_laps(run.chart)} and {waiting} of waiting."
            )
        if best and run.times and run.end > best.end:
            kind = max(ACTIVITIES, key=lambda kind: run.times[kind] - best.times[kind])
            more = run.times[kind] - best.times[kind]
            yield f"That is {more:,} {unit} more {ACTIVITIES[kind]} than in the best run."
        yield from _as_printed(run)
        if run.violations:
            yield f"The checker rejects it, with {counted(len(run.violations), 'violation')}."
    if isinstance(row.caveat, str) and row.caveat:
        yield f"Caveat: it {listed(CAVEATS[word] for word in row.caveat.split())}."


def _why_no_schedule(row: Any) -> str:
    if row.source == EXTERNAL:
        end = f"ends at {row.makespan:,.0f}" if pd.notna(row.makespan) else "has no schedule"
        return f"It {end}, by another solver's table, which is unchecked."
    message = f": {row.message.rstrip('.')}" if isinstance(row.message, str) else ""
    if row.status == FAILED:
        return f"It failed{message}."
    return f"Its record has no schedule, and the status {row.status}{message}."


def _against(run: ShownRun, best: ShownRun | None) -> str:
    if best is None or run is best:
        return ""
    if run.end == best.end:
        return f", as does {best.name}"
    side = "after" if run.end > best.end else "before"
    return f", {abs(run.end - best.end):,} {side} {best.name}"


def _laps(chart: Chart) -> str:
    laps: Counter[str] = Counter()
    for ride in (activity.ride for activity in chart.path):
        if ride and ride.laps and ride.start < ride.end:
            laps[ride.pick.order] += ride.laps
    if not laps:
        return ""
    orders = f"{plural(len(laps), 'order')} {listed(laps)}"
    whose = orders if len(laps) <= _MAX_NAMED else counted(len(laps), "order")
    return f" (with {counted(laps.total(), 'lap')} by {whose})"


def _as_printed(run: ShownRun) -> Iterator[str]:
    # The printed matheuristics have two steps, and no copies in the second.
    if run.row.reading == "printed" and pd.isna(run.row.step2_status):
        if run.times["wait"]:
            yield "This model also schedules each line's unchosen copies, which can cause waits."
        if run.row.objective > run.end:
            yield f"Its objective is {run.row.objective:,.0f}, the end of the last copy."
