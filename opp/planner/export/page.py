"""A plan's HTML page, and the data for its charts."""

from bisect import bisect_left
from pathlib import Path
from typing import Any

from opp.formats.warehouse.definition import SECONDS_IN
from opp.planner.intake.wall_clock import Start, named_zone
from opp.planner.summary.estimates import AT_RISK, chance, orders_at_risk
from opp.planner.summary.facts import EXACT_TIMES, exact_facts, leading_facts
from opp.planner.summary.occupancy import Occupancy
from opp.planner.summary.plan_summary import Summary
from opp.planner.timescale import Timescale
from opp.views.chart import absences
from opp.views.pages import fill

_TEMPLATE = Path(__file__).parent / "templates" / "plan.html"
_SLICES, _SHOWN_LATE = 400, 200


def plan_page(summary: Summary) -> str:
    """Return the page, which needs no other file."""
    wave, risks = summary.wave, orders_at_risk(summary)
    due = {order.id: order.due for order in wave.instance.orders}
    late = [(order, due[order], delay) for order, delay in summary.late.items()]
    return fill(
        _TEMPLATE,
        summary=summary,
        leading=leading_facts(summary),
        exact=exact_facts(summary),
        exact_times=EXACT_TIMES,
        at_risk=[(order, due[order], share) for order, share in risks.items()][:_SHOWN_LATE],
        risks=len(risks),
        threshold=AT_RISK,
        chance=chance,
        late=late[:_SHOWN_LATE],
        skipped=len(wave.intake.rejections),
        chart=_gantt_data(summary) | _queue_data(summary),
    )


def _gantt_data(summary: Summary) -> dict[str, Any]:
    wave, makespan = summary.wave, summary.schedule.makespan
    scale, instance = wave.timescale, wave.instance
    position = {buffer: number for number, buffer in enumerate(instance.buffers)}
    return {
        "makespan": makespan,
        "unit": scale.unit,
        "ticksPerUnit": scale.scale,
        "secondsPerUnit": SECONDS_IN[scale.unit],
        "start": scale.start,
        "clockChange": _clock_change(scale, makespan),
        "buffers": instance.buffers,
        "pickers": list(summary.lists),
        "absences": [absences(instance, picker, makespan) for picker in summary.lists],
        "late": list(summary.late),
        "picks": [
            [
                (p.start, p.end, position[p.buffer], p.order, row.product, str(row.amount))
                for p, row in zip(picks, summary.rows[picker], strict=True)
            ]
            for picker, picks in summary.lists.items()
        ],
    }


def _clock_change(scale: Timescale, until: int) -> tuple[int, int]:
    """Return the second of the wave at which the clocks change, and by how many seconds."""
    start = Start(scale.start or 0, scale.day, named_zone(scale.zone) if scale.zone else None)
    seconds = until * SECONDS_IN[scale.unit] // scale.scale

    def jump(elapsed: int) -> int:
        return start.wall_time(elapsed) - start.seconds - elapsed

    return bisect_left(range(seconds), True, key=lambda second: bool(jump(second))), jump(seconds)


def _queue_data(summary: Summary) -> dict[str, Any]:
    floor = summary.wave.instance.floor

    def row(name: str, occupancy: Occupancy, limit: int | None) -> dict[str, Any]:
        means, peaks = occupancy.profile(max(summary.schedule.makespan, 1), _SLICES)
        return {
            "name": name,
            "limit": limit,
            "peak": occupancy.peak,
            "means": means,
            "peaks": peaks,
        }

    places = floor.places if floor else {}
    return {
        "underWay": [row("Line", summary.under_way, summary.cap)],
        "queues": [row(name, queue, places.get(name)) for name, queue in summary.queues.items()],
    }
