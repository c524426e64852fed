"""The planner's lines as an instance, and the way back to their rows and their times."""

from collections import defaultdict
from dataclasses import dataclass

from opp.formats.numbers import decimal_places
from opp.formats.text import naming
from opp.planner.intake import Intake
from opp.planner.timescale import Timescale
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE, Instance, Line, Order


@dataclass(frozen=True)
class PlannedWave:
    """`rows` gives the row of the orders file for each order and line number."""

    instance: Instance
    timescale: Timescale
    rows: dict[tuple[str, int], int]


def build_wave(intake: Intake, start: int | None) -> PlannedWave:
    warehouse = intake.warehouse
    times = {*warehouse.segments, *(line.pick_time for line in intake.lines)}
    timescale = Timescale(warehouse.time_unit, max(map(decimal_places, times)), start)
    scale = 10**timescale.decimals
    tick = warehouse.time_unit if scale == 1 else f"{timescale.amount(1):f} {warehouse.time_unit}"
    orders = defaultdict(list)
    for line in intake.lines:
        orders[line.order].append(line)
    for lines in orders.values():
        lines.sort(key=lambda line: line.sequence)
    with naming(intake.source):
        if (longest := max(*times, sum(warehouse.segments))) * scale > MAX_VALUE:
            raise InputError(f"{longest} is too long to count in steps of {tick}; round the times")
        layout = warehouse.layout(scale)
        instance = Instance(
            name=intake.source.stem,
            time_unit=tick,
            stock_rule=intake.stock_rule,
            depot_travel=layout.depot_travel(),
            travel=layout.travel(),
            pickers=layout.pickers,
            stock=intake.stock,
            orders=[
                Order(
                    name, tuple(Line(x.product, x.quantity, int(x.pick_time * scale)) for x in own)
                )
                for name, own in orders.items()
            ],
        )
    rows = {
        (name, number): line.row
        for name, lines in orders.items()
        for number, line in enumerate(lines, start=1)
    }
    return PlannedWave(instance, timescale, rows)
