"""A plan's web page."""

from pathlib import Path
from typing import Any

from opp.formats.warehouse.definition import SECONDS_IN
from opp.planner.summary.facts import facts
from opp.planner.summary.occupancy import Occupancy
from opp.planner.summary.plan_summary import Summary
from opp.views.absences import absences
from opp.views.pages import fill

_TEMPLATE = Path(__file__).parent / "templates" / "plan.html"
_SLICES, _SHOWN_LATE = 400, 200


def plan_page(summary: Summary) -> str:
    wave = summary.wave
    due = {order.id: order.due for order in wave.instance.orders if order.id in summary.late}
    late = [(order, due[order], delay) for order, delay in summary.late.items()]
    return fill(
        _TEMPLATE,
        summary=summary,
        facts=facts(summary),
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
        "buffers": instance.buffers,
        "pickers": list(summary.lists),
        "absences": [absences(instance, picker, makespan) for picker in summary.lists],
        "late": list(summary.late),
        "picks": [
            [
                (p.start, p.end, position[p.buffer], p.order, row.product, p.quantity)
                for p, row in zip(picks, summary.rows[picker], strict=True)
            ]
            for picker, picks in summary.lists.items()
        ],
    }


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
        "underWay": [row("Line", summary.under_way, floor.max_containers if floor else None)],
        "queues": [row(name, queue, places.get(name)) for name, queue in summary.queues.items()],
    }
