"""The changes that `opp advise` tries: zones, pickers, limits, and staffing for a deadline."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from opp.planner.advice import wording
from opp.planner.advice.limits import MAX_COST, tightest_limits
from opp.planner.advice.staffing import StaffingSearch
from opp.planner.advice.trials import TrialPlanner, beats, p90_finish
from opp.planner.advice.walking import WalkSensitivity
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.plan_summary import Summary
from opp.problem.wording import counted

# The change that each piece of advice makes, by the name of its files.
CHANGES = {
    "today": "today",
    "zones": "better zones",
    "one-more": "one more picker",
    "one-more-rezoned": "one more picker and new zones",
    "one-fewer": "one picker fewer",
    "limits": "fewest containers and places",
    "finish-by": "fewest pickers for the deadline",
}


@dataclass(frozen=True)
class Advice:
    """The outcome of one kind of change. Without a `plan`, `text` says why there is none."""

    name: str
    text: str
    plan: Summary | None = None

    @property
    def change(self) -> str:
        """The change in a few words."""
        return CHANGES[self.name]

    @property
    def title(self) -> str:
        """The change as a heading."""
        return self.change.capitalize()


class Adviser:
    """Tries changes to a wave's warehouse.

    A zone is the buffers that one picker serves. New zones have up to `width` buffers, by default
    as many as the widest has today.
    """

    def __init__(self, trials: TrialPlanner, wave: PlannedWave, width: int | None) -> None:
        self._trials, self._wave, self._warehouse = trials, wave, wave.intake.warehouse
        widest = max(map(len, self._warehouse.pickers.values()))
        self.width = min(width or widest, len(self._warehouse.buffers))
        self._may_stay = widest <= self.width
        self._staffing = StaffingSearch(trials, wave, self.width)
        self._pickers = len(self._warehouse.pickers)
        self._today: Summary | None = None
        self._walk_sensitivity: WalkSensitivity | None = None

    def advise(self, deadline: Decimal | None) -> Iterator[Advice]:
        """Yield today's plan, and then the advice on each kind of change.

        If today's warehouse has no feasible plan, any change that has one counts as a gain.
        """
        self._today = self._trials.plan(self._warehouse)
        if self._today:
            self._walk_sensitivity = WalkSensitivity(self._trials, self._today)
            yield Advice("today", wording.outcome(self._today, None), self._today)
        else:
            yield Advice("today", f"no plan: {self._trials.obstacle}")
        if self._may_stay:
            self._staffing.remember(self._pickers, self._today)
        yield self._zones()
        yield from self._one_more()
        yield self._one_fewer()
        yield self._limits()
        if deadline is not None:
            yield self._finish_by(deadline)

    def _zones(self) -> Advice:
        plan = self._staffing.best(self._pickers)
        if plan is None:
            return Advice("zones", self._why_no_plan(self._pickers))
        if not beats(plan, self._today):
            return Advice("zones", f"none found, {self._with_width()}")
        return self._advice("zones", plan)

    def _one_more(self) -> Iterator[Advice]:
        added = self._staffing.best(self._pickers + 1, keep=True) if self._may_stay else None
        rezoned = self._staffing.best(self._pickers + 1)
        if added:
            self._staffing.remember(self._pickers + 1, added)
        if added and beats(added, self._today):
            yield self._advice("one-more", added)
            if rezoned and beats(rezoned, added):
                yield self._advice("one-more-rezoned", rezoned)
        elif rezoned and beats(rezoned, self._today):
            yield self._advice("one-more-rezoned", rezoned)
        elif added or rezoned:
            yield Advice("one-more", f"no clear gain, {self._with_width()}")
        else:
            yield Advice("one-more", self._why_no_plan(self._pickers + 1))

    def _one_fewer(self) -> Advice:
        if self._pickers == 1:
            return Advice("one-fewer", "there is only one")
        plan = self._staffing.best(self._pickers - 1)
        if plan is None:
            return Advice("one-fewer", self._why_no_plan(self._pickers - 1))
        return self._advice("one-fewer", plan)

    def _limits(self) -> Advice:
        if self._today is None:
            return Advice("limits", "there is no plan today to measure them against")
        if self._wave.ring is None:
            return Advice("limits", "limits need a ring that takes time, and segment_time is 0")
        if plan := tightest_limits(self._trials, self._today):
            return self._advice("limits", plan)
        tighter = "tighter limits" if self._warehouse.has_limits else "limits"
        return Advice("limits", f"no {tighter} were found that cost under {MAX_COST:.0%}")

    def _finish_by(self, deadline: Decimal) -> Advice:
        scale = self._wave.timescale
        ticks = int(deadline * scale.scale)
        by, soonest = scale.moment(ticks), self._staffing.load.soonest_finish()
        if plan := self._staffing.fewest(float(deadline)):
            who = counted(len(plan.loads), "picker")
            often = " in nine runs of ten" if plan.likely else ""
            text = f"{who} for {by}{often}: {self._advice('finish-by', plan).text}"
            return Advice("finish-by", text, plan)
        if ticks < soonest:
            text = f"the launches and the longest order alone take until {scale.moment(soonest)}"
            return Advice("finish-by", f"no number of pickers makes {by}: {text}")
        text = f"no number of pickers was found that makes {by}"
        plans = filter(None, self._staffing.known.values())
        if best := min(plans, key=lambda p: (p90_finish(p), len(p.loads)), default=None):
            who = counted(len(best.loads), "picker")
            often = " for nine runs in ten" if best.likely else ""
            text += f"; the soonest{often} is {wording.p90_finish(best)}, with {who}"
        return Advice("finish-by", text)

    def _advice(self, name: str, plan: Summary) -> Advice:
        text = f"{wording.outcome(plan, self._today)}. {wording.changes(self._warehouse, plan)}"
        if self._walk_sensitivity and (caveat := self._walk_sensitivity.caveat(plan)):
            text += f" {caveat}"
        return Advice(name, text, plan)

    def _with_width(self) -> str:
        return f"with zones of up to {counted(self.width, 'buffer')}"

    def _why_no_plan(self, pickers: int) -> str:
        if pickers < self._staffing.load.fewest_to_cover(self.width):
            who = counted(pickers, "picker")
            return f"{who} cannot reach all buffers {self._with_width()}; --max-zone widens them"
        within = " within their shifts" if self._warehouse.shifts else ""
        return f"no plan was found for {counted(pickers, 'picker')}{within}"
