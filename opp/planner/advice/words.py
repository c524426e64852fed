"""A piece of advice in words."""

from collections.abc import Sequence
from itertools import groupby

from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.shifts import shift_texts
from opp.planner.advice.trials import score, warehouse_of
from opp.planner.summary.plan_summary import Summary

_MAX_NAMED = 12


def gain(plan: Summary, today: Summary) -> float:
    """The share of today's finish that the plan saves. A cost is negative."""
    before = score(today).finish
    return float(1 - score(plan).finish / before) if before else 0.0


def finish(plan: Summary) -> str:
    return plan.wave.timescale.moment(plan.schedule.makespan)


def outcome(plan: Summary, today: Summary | None) -> str:
    text = f"finish {'after' if plan.wave.timescale.start is None else 'at'} {finish(plan)}"
    if today:
        text += f", {difference(plan, today)}"
    if "due" in plan.wave.instance.features:
        text += f", {count(len(plan.late), 'late order')}"
    return text


def difference(plan: Summary, today: Summary) -> str:
    share = gain(plan, today)
    if not share:
        return "as today"
    # Cut off, not rounded, so that a cost under 1% never reads as 1.0%.
    size = f"{int(abs(share) * 1000) / 10}%" if abs(share) >= 0.001 else "under 0.1%"
    return f"{size} {'sooner' if share > 0 else 'later'}"


def changes(today: Warehouse, plan: Summary) -> str:
    new, buffers = warehouse_of(plan), today.buffers
    added, moved = [], []
    for name, zone in new.pickers.items():
        if name not in today.pickers:
            hours = f" ({', '.join(shift_texts(new.shifts[name]))})" if name in new.shifts else ""
            added.append(f"{name} at {zone_text(zone, buffers)}{hours}")
        elif set(zone) != set(today.pickers[name]):
            moved.append(f"{name} to {zone_text(zone, buffers)}")
    served, were_served = ({b for z in each.pickers.values() for b in z} for each in (new, today))
    parts = {
        "Do without": [name for name in today.pickers if name not in new.pickers],
        "Add": added,
        "Move": moved,
        "Use": _limits(today, new),
        "This wave needs nobody at": [b for b in buffers if b in were_served - served],
    }
    text = " ".join(f"{verb} {_some(items)}." for verb, items in parts.items() if items)
    return text or "Change nothing."


def zone_text(zone: Sequence[str], buffers: Sequence[str]) -> str:
    runs = [list(run) for inside, run in groupby(buffers, set(zone).__contains__) if inside]
    return " + ".join(f"{run[0]}–{run[-1]}" if run[1:] else run[0] for run in runs) or "none"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def pickers(number: int) -> str:
    return count(number, "picker")


def _limits(today: Warehouse, new: Warehouse) -> list[str]:
    def places(warehouse: Warehouse) -> int | None:
        everywhere = len(warehouse.places) == len(warehouse.buffers)
        return sum(warehouse.places.values()) if everywhere else None

    limits = {
        "container": (today.max_containers, new.max_containers),
        "place": (places(today), places(new)),
    }
    return [
        count(after, noun) + (f" instead of {before:,}" if before else "")
        for noun, (before, after) in limits.items()
        if after and after != before
    ]


def _some(items: list[str]) -> str:
    more = len(items) - _MAX_NAMED
    *others, last = [*items[:_MAX_NAMED], f"{more:,} more"] if more > 1 else items
    return f"{', '.join(others)} and {last}" if others else last
