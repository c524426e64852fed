"""The sentences and phrases of `opp advise`."""

from collections.abc import Sequence
from itertools import groupby

from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.shifts import shift_texts
from opp.planner.advice.trials import gain, noise, score, warehouse_of
from opp.planner.summary.estimates import chance, estimate_text, orders_at_risk
from opp.planner.summary.plan_summary import Summary
from opp.problem.wording import counted, listed

_MAX_NAMED = 12


def finish(plan: Summary) -> str:
    """Return the likely finish, or the exact one if times do not vary."""
    scale = plan.wave.timescale
    return (
        estimate_text(scale, plan.likely.mean)
        if plan.likely
        else scale.moment(plan.schedule.makespan)
    )


def p90_finish(plan: Summary) -> str:
    """Return the time by which nine runs in ten are done."""
    return estimate_text(plan.wave.timescale, plan.likely.p90) if plan.likely else finish(plan)


def outcome(plan: Summary, today: Summary | None) -> str:
    """Return a sentence on a plan's finish, its difference from today's, and its late orders."""
    scale, likely = plan.wave.timescale, plan.likely
    parts = [f"finish {'after' if scale.start is None else 'at'} {finish(plan)}"]
    if likely:
        parts[0] = f"likely {parts[0]}"
    if today:
        parts.append(difference(plan, today))
    if "due" in plan.wave.instance.features:
        late = counted(len(plan.late), "late order")
        parts.append(f"{counted(len(orders_at_risk(plan)), 'order')} at risk" if likely else late)
    if likely and likely.overtime:
        parts.append(f"overtime in {chance(likely.overtime)} of the runs")
    return ", ".join(parts)


def difference(plan: Summary, today: Summary) -> str:
    """Return how much sooner or later than today a plan ends. Noise is never called a gain."""
    share = gain(plan, today)
    if not share:
        return "as today"
    if plan.likely and 0 < share * score(today).finish <= noise(plan, today).finish:
        return "about as today"
    # Cut off, not rounded, so that a cost under 1% never reads as 1.0%.
    size = f"{int(abs(share) * 1000) / 10}%" if abs(share) >= 0.001 else "under 0.1%"
    return f"{size} {'sooner' if share > 0 else 'later'}"


def changes(today: Warehouse, plan: Summary) -> str:
    """Return what to change in today's warehouse to get that of a plan."""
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
    """Return a zone as its runs of buffers, such as "A–C + F"."""
    runs = [list(run) for inside, run in groupby(buffers, set(zone).__contains__) if inside]
    return " + ".join(f"{run[0]}–{run[-1]}" if run[1:] else run[0] for run in runs) or "none"


def _limits(today: Warehouse, new: Warehouse) -> list[str]:
    def places(warehouse: Warehouse) -> int | None:
        everywhere = len(warehouse.places) == len(warehouse.buffers)
        return sum(warehouse.places.values()) if everywhere else None

    limits = {
        "container": (today.max_containers, new.max_containers),
        "place": (places(today), places(new)),
    }
    return [
        counted(after, noun) + (f" instead of {before:,}" if before else "")
        for noun, (before, after) in limits.items()
        if after and after != before
    ]


def _some(items: list[str]) -> str:
    more = len(items) - _MAX_NAMED
    return listed([*items[:_MAX_NAMED], f"{more:,} more"] if more > 1 else items)
