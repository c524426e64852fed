"""What a planner wants to know about a simulation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from opp.planner.robustness.folder import StoredPlan
from opp.simulation.experiment import Simulation

# The distance from the plan at which a run without chance deserves an explanation.
_CLOSE = 0.02
# For an interval of 95%.
_QUANTILE = 0.975


@dataclass(frozen=True)
class Outlook:
    """`simulation` counts in the instance's ticks."""

    plan: StoredPlan
    simulation: Simulation

    def sentences(self) -> list[str]:
        facts = [f"{title}: {text}" for title, text in self.facts().items()]
        return facts + [f"Note: {text}" for text in self.warnings()]

    def facts(self) -> dict[str, str]:
        finish, facts = self.simulation.finish, {}
        facts["Planned finish"] = self.moment(self.simulation.planned)
        facts["Mean finish"] = self._against_plan(finish.mean)
        facts["Half of the runs finish by"] = self._against_plan(finish.p50)
        facts["Nine in ten finish by"] = self._against_plan(finish.p90)
        if finish.late:
            facts["Late orders"] = f"{finish.late_orders:,.1f} of {len(finish.late):,}, on average"
        if self.plan.instance.shifts:
            facts["Overtime"] = f"needed in {chance(finish.overtime)} of the runs"
        facts["In file order"] = self._file_order()
        return facts

    def warnings(self) -> list[str]:
        steady, planned = self.simulation.steady, self.simulation.planned
        cause = "The plan relies on exact timing, which a floor cannot follow."
        if steady is None:
            return [f"Even if every pick takes its planned time, overtime is needed. {cause}"]
        if steady.makespan > (1 + _CLOSE) * planned:
            finish = self._against_plan(steady.makespan)
            return [f"Even if every pick takes its planned time, the finish is {finish}. {cause}"]
        return []

    def moment(self, ticks: float) -> str:
        return self.plan.timescale.moment(round(ticks))

    def length(self, ticks: float) -> str:
        amount = ticks / self.plan.timescale.scale
        digits = f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
        return f"{digits if amount >= 0.001 else 0} {self.plan.timescale.unit}"

    def _against_plan(self, ticks: float) -> str:
        share = ticks / max(self.simulation.planned, 1) - 1
        if abs(share) < 0.0005 or not self.simulation.planned:
            return f"{self.moment(ticks)}, as planned"
        side = "after" if share > 0 else "before"
        return f"{self.moment(ticks)}, {abs(share):.1%} {side} the plan"

    def _file_order(self) -> str:
        """The runs are paired, so the interval is that of their differences."""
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


def chance(share: float) -> str:
    """Never 0% for what did happen, nor 100% for what did not always."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"
