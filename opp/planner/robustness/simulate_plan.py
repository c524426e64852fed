"""Simulate a plan, and put the outcome into sentences."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import stdtrit

from opp.formats.atomic import protect_inputs, require_writable
from opp.methods.common.cores import available_cores
from opp.planner.export.plan_files import SIMULATION
from opp.planner.plan_record import STORED, StoredPlan, read_plan
from opp.planner.summary.estimates import chance, estimate_text
from opp.problem.counts import require_count
from opp.problem.wording import counted
from opp.simulation.experiment import Simulation, run_experiment
from opp.simulation.itineraries import in_file_order, launches_of
from opp.simulation.settings import Settings

# The distance from the plan at which a run with exact times deserves an explanation.
_CLOSE = 0.02
# For an interval of 95%.
_QUANTILE = 0.975


@dataclass(frozen=True)
class SimulationSummary:
    """A plan with its `simulation`, whose times are in the instance's ticks."""

    plan: StoredPlan
    simulation: Simulation

    def sentences(self) -> list[str]:
        """Return the facts and the warnings, for the terminal."""
        facts = [f"{title}: {text}" for title, text in self.facts().items()]
        return facts + [f"Note: {text}" for text in self.warnings()]

    def facts(self) -> dict[str, str]:
        """Return the facts by title, as far as they apply."""
        finish, facts = self.simulation.finish, {}
        facts["Mean finish"] = self._against_likely_finish(finish.mean)
        facts["Half of the runs finish by"] = self.moment(finish.p50)
        facts["Nine in ten finish by"] = self.moment(finish.p90)
        if finish.late:
            facts["Late orders"] = f"{finish.late_orders:,.1f} of {len(finish.late):,}, on average"
        if self.plan.instance.shifts:
            facts["Overtime"] = f"needed in {chance(finish.overtime)} of the runs"
        facts["In file order"] = self._file_order()
        if cap := self.simulation.file_order.containers:
            facts["In file order"] += f", at its own best cap of {counted(cap, 'container')}"
        facts["With exact times"] = self.plan.timescale.moment(self.plan.schedule.makespan)
        return facts

    def warnings(self) -> list[str]:
        """Return a warning if the floor misses the plan even with exact pick times."""
        steady, planned = self.simulation.steady, self.simulation.planned
        cause = "The plan relies on exact timing, which a floor cannot follow."
        if steady is None:
            return [f"Even if every pick takes its planned time, overtime is needed. {cause}"]
        if steady.makespan > (1 + _CLOSE) * planned:
            finish = self._against(steady.makespan, planned, "the plan")
            return [f"Even if every pick takes its planned time, the finish is {finish}. {cause}"]
        return []

    def moment(self, ticks: float) -> str:
        """Return an estimated moment, on the clock if there is one."""
        return estimate_text(self.plan.timescale, ticks)

    def length(self, ticks: float) -> str:
        """Return an estimated length of time, with its unit."""
        amount = ticks / self.plan.timescale.scale
        digits = f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
        return f"{digits if amount >= 0.001 else 0} {self.plan.timescale.unit}"

    def _against_likely_finish(self, ticks: float) -> str:
        plan = self.plan
        if plan.likely and plan.cv:
            promise = "the plan's likely finish"
            if plan.cv != self.simulation.cv:
                promise += f" for a variation of {100 * plan.cv:g}%"
            return self._against(ticks, plan.likely.mean * plan.timescale.scale, promise)
        return self._against(ticks, self.simulation.planned, "the plan")

    def _against(self, ticks: float, expected: float, name: str) -> str:
        share = ticks / expected - 1 if expected else 0
        if abs(share) < 0.0005:
            return f"{self.moment(ticks)}, as planned"
        return f"{self.moment(ticks)}, {abs(share):.1%} {'after' if share > 0 else 'before'} {name}"

    def _file_order(self) -> str:
        """Return how much later file order ends, with the interval of the paired differences."""
        lags = np.subtract(self.simulation.file_order.finishes, self.simulation.finish.finishes)
        if not lags.any():
            return "the same finish"
        side = "later" if lags.mean() >= 0 else "sooner"
        text = f"{self.length(abs(lags.mean()))} {side}"
        if len(set(lags)) == 1:
            return text
        radius = float(stdtrit(len(lags) - 1, _QUANTILE) * lags.std(ddof=1) / len(lags) ** 0.5)
        if abs(lags.mean()) < radius:
            return "no clear difference in the finish"
        return f"{text} on average, give or take {self.length(radius)}"


def simulate_plan(
    source: Path | StoredPlan,
    settings: Settings,
    workers: int | None,
    out: Path | None,
    progress: bool,
) -> SimulationSummary:
    """Simulate a plan, once it is clear that the files could be written to `out`."""
    outputs = [out / name for name in SIMULATION.names] if out else []
    plan = read_plan(source) if isinstance(source, Path) else source
    if isinstance(source, Path):
        protect_inputs([source / name for name in STORED], outputs)
    require_writable(outputs)
    workers = available_cores() if workers is None else require_count(workers, "workers", minimum=1)
    simulation = run_experiment(
        plan.instance,
        plan.schedule,
        settings,
        workers,
        cap=plan.cap,
        file_order_cap=_file_order_cap(plan, settings.cv, min(workers, available_cores())),
        progress=progress,
    )
    return SimulationSummary(plan, simulation)


def _file_order_cap(plan: StoredPlan, cv: float, workers: int) -> int | None:
    """Return the cap on containers under which file order finishes soonest."""
    if plan.instance.floor is None:
        return None
    from opp.methods.hedge.hedging import fastest_cap

    filed = in_file_order(plan.instance, launches_of(plan.instance, plan.schedule))
    return fastest_cap(plan.instance, filed, cv, workers)
