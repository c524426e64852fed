"""Many runs of a plan, each beside the same wave in file order with the same pick times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from tqdm import tqdm

from opp.problem.checker import check
from opp.problem.counts import require_count
from opp.problem.errors import SolverError
from opp.problem.instance import Instance
from opp.problem.schedule import Schedule
from opp.simulation.chance import draw_pick_times
from opp.simulation.conveyor import run_policy
from opp.simulation.itineraries import in_file_order, lists_of, routes_of
from opp.simulation.pick_lists import run_lists
from opp.simulation.replay import schedule_of
from opp.simulation.settings import Settings
from opp.simulation.site import Site
from opp.simulation.stays import Trip
from opp.simulation.tally import Run, Spread, Tally, measure
from opp.simulation.workers import map_in_order

# A batch takes about a second: long against sending it the wave, short against a progress bar.
_LINES_PER_BATCH = 20_000
_LOG_SECONDS = 30

_Way = Callable[[Sequence[float]], list[Trip]]


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """How a plan fares under chance.

    `planned` is the plan's own finish. `steady` is the run in which each pick takes its planned
    time. It has passed the checker, and is None if that run needs overtime.
    """

    cv: float
    runs: int
    seed: int
    planned: float
    finish: Spread
    file_order: Spread
    steady: Schedule | None = field(repr=False)

    def divided(self, ticks: int) -> Self:
        """In a unit of so many of the instance's. `steady` stays a schedule of the instance."""
        return replace(
            self,
            planned=self.planned / ticks,
            finish=self.finish.divided(ticks),
            file_order=self.file_order.divided(ticks),
        )


def run_experiment(
    instance: Instance, schedule: Schedule, settings: Settings, workers: int, progress: bool = False
) -> Simulation:
    """`schedule` must be valid. The result does not depend on the number of workers."""
    cv, runs, seed = settings.cv, settings.runs, settings.seed
    workers = require_count(workers, "workers", minimum=1)
    site, routes = Site.of(instance), routes_of(instance, schedule)
    follow_plan: _Way = partial(run_policy, site, routes)
    if instance.floor is None:
        follow_plan = partial(run_lists, site, routes, lists_of(instance, schedule))
    ways = follow_plan, partial(run_policy, site, in_file_order(routes))
    steady = schedule_of(instance, follow_plan(site.planned_times))
    if steady and (violations := check(instance, steady)):
        raise SolverError(f"the simulated run breaks a rule: {violations[0]}")

    distinct = runs if cv else 1
    size = max(_LINES_PER_BATCH // instance.line_count, 1)
    batches = [range(first, min(first + size, distinct)) for first in range(0, distinct, size)]
    dues = {order.id: order.due for order in instance.orders}
    as_planned, as_filed = Tally(instance.buffers, dues), Tally(instance.buffers, dues)
    with tqdm(total=runs, desc="Simulating", unit="run", smoothing=0, disable=not progress) as bar:
        if progress and not bar.fp.isatty():
            bar.mininterval = _LOG_SECONDS
        for batch in map_in_order(partial(_run_batch, site, ways, cv, seed), batches, workers):
            for planned_run, filed_run in batch * (runs // distinct):
                as_planned.add(planned_run)
                as_filed.add(filed_run)
                bar.update()
    return Simulation(
        cv=cv,
        runs=runs,
        seed=seed,
        planned=schedule.makespan,
        finish=as_planned.spread(),
        file_order=as_filed.spread(),
        steady=steady,
    )


def _run_batch(
    site: Site, ways: Sequence[_Way], cv: float, seed: int, numbers: range
) -> list[list[Run]]:
    draws = (draw_pick_times(site.planned_times, cv, seed, number) for number in numbers)
    return [[measure(site, way(times)) for way in ways] for times in draws]
