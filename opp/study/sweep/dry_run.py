"""What `opp-run --dry-run` says of a sweep: how much of it is done, and what the rest can take."""

import math
from pathlib import Path

from opp.problem.wording import counted
from opp.study.results.ledger import Plan
from opp.study.run.client import GRACE_SECONDS


def describe_plan(plan: Plan, folder: Path, at_once: int) -> str:
    """Return the state of a sweep into `folder`, which solves up to `at_once` runs at a time."""
    lines = [
        f"{counted(len(plan.jobs), 'run')} in {folder}: {len(plan.done):,} done, "
        f"{len(plan.reusable):,} reusable from another time limit, {len(plan.pending):,} to solve"
    ]
    if not plan.pending:
        return lines[0]
    others = {job.key for job in plan.pending} - plan.stale.keys()
    failed, again = others & plan.failed_before, others & set(plan.results.run_keys())
    states = [
        (len(others - failed - again), "not yet solved"),
        (len(failed), "failed before"),
        (len(again - failed), "stale, as rerun=all asks or the record is damaged"),
        *((count, f"stale, {why}") for why, count in plan.stale_reasons()),
    ]
    lines += [f"  {count:,} {state}" for count, state in states if count]
    limits = [job.options.time_limit for job in plan.pending]
    at_once = min(at_once, len(limits))
    lines.append(
        f"At their time limits they take at most {_duration(_longest_span(limits, at_once))}, "
        f"with {at_once:,} at once."
    )
    if any(job.own for job in plan.pending):
        lines.append(f"An own method that ignores its limit may take {GRACE_SECONDS} s more a run.")
    return "\n".join(lines)


def _longest_span(seconds: list[float], machines: int) -> float:
    """Bound the makespan of any list schedule, by full rounds or by Graham's bound."""
    longest = max(seconds)
    in_rounds = math.ceil(len(seconds) / machines) * longest
    return min(in_rounds, (sum(seconds) - longest) / machines + longest)


def _duration(seconds: float) -> str:
    """Return a time in the largest unit of which it has two, rounded up."""
    units = ("days", 86_400), ("hours", 3600), ("minutes", 60)
    name, size = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{math.ceil(round(10 * seconds / size, 6)) / 10:,g} {name}"
