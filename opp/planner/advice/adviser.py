"""The questions of `opp advise`, one after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from opp.planner.advice import words
from opp.planner.advice.leanest import ALLOWANCE, leanest
from opp.planner.advice.staffing import Staffing
from opp.planner.advice.trials import Trials, score
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.plan_summary import Summary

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
# The search for a plan is not exact, so a smaller difference counts only where it is proven.
_NOISE = Decimal("0.01")


@dataclass(frozen=True)
class Advice:
    """Without a `plan`, `text` says why there is none."""

    name: str
    text: str
    plan: Summary | None = None

    @property
    def change(self) -> str:
        return CHANGES[self.name]

    @property
    def title(self) -> str:
        return self.change.capitalize()


class Adviser:
    """`width` is the most buffers in a zone, and defaults to today's widest."""

    def __init__(self, trials: Trials, wave: PlannedWave, width: int | None) -> None:
        self._trials, self._wave, self._warehouse = trials, wave, wave.intake.warehouse
        widest = max(map(len, self._warehouse.pickers.values()))
        self.width = min(width or widest, len(self._warehouse.buffers))
        self._may_stay = widest <= self.width
        self._staffing = Staffing(trials, wave, self.width)
        self._pickers = len(self._warehouse.pickers)
        self._today: Summary | None = None

    def advise(self, deadline: Decimal | None) -> Iterator[Advice]:
        """If today's pickers cannot finish within their shifts, a change that can is a gain."""
        self._today = self._trials.plan(self._warehouse)
        if self._today:
            yield Advice("today", words.outcome(self._today, None), self._today)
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
        if not _beats(plan, self._today):
            return Advice("zones", f"none found, {self._with_width()}")
        return self._advice("zones", plan)

    def _one_more(self) -> Iterator[Advice]:
        added = self._staffing.best(self._pickers + 1, keep=True) if self._may_stay else None
        rezoned = self._staffing.best(self._pickers + 1)
        if added:
            self._staffing.remember(self._pickers + 1, added)
        if added and self._is_no_worse(added):
            yield self._advice("one-more", added)
            if rezoned and _beats(rezoned, added):
                yield self._advice("one-more-rezoned", rezoned)
        elif rezoned and self._is_no_worse(rezoned):
            yield self._advice("one-more-rezoned", rezoned)
        elif added or rezoned:
            yield Advice("one-more", f"gains nothing, {self._with_width()}")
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
        if plan := leanest(self._trials, self._today):
            return self._advice("limits", plan)
        tighter = "tighter limits" if self._warehouse.has_limits else "limits"
        return Advice("limits", f"no {tighter} were found that cost under {ALLOWANCE:.0%}")

    def _finish_by(self, deadline: Decimal) -> Advice:
        scale = self._wave.timescale
        ticks = int(deadline * scale.scale)
        by, soonest = scale.moment(ticks), self._staffing.load.soonest_finish()
        if plan := self._staffing.fewest(deadline):
            text = (
                f"{words.pickers(len(plan.loads))} for {by}: {self._advice('finish-by', plan).text}"
            )
            return Advice("finish-by", text, plan)
        if ticks < soonest:
            text = f"the launches and the longest order alone take until {scale.moment(soonest)}"
            return Advice("finish-by", f"no number of pickers makes {by}: {text}")
        text = f"no number of pickers was found that makes {by}"
        plans = filter(None, self._staffing.known.values())
        if best := min(plans, key=lambda p: (score(p).finish, len(p.loads)), default=None):
            text += f"; the soonest is {words.finish(best)}, with {words.pickers(len(best.loads))}"
        return Advice("finish-by", text)

    def _advice(self, name: str, plan: Summary) -> Advice:
        outcome = words.outcome(plan, self._today)
        return Advice(name, f"{outcome}. {words.changes(self._warehouse, plan)}", plan)

    def _is_no_worse(self, plan: Summary) -> bool:
        return self._today is None or _is_no_worse(plan, self._today)

    def _with_width(self) -> str:
        return f"with zones of up to {words.count(self.width, 'buffer')}"

    def _why_no_plan(self, pickers: int) -> str:
        if pickers < self._staffing.load.fewest_to_cover(self.width):
            who = words.pickers(pickers)
            return f"{who} cannot reach all buffers {self._with_width()}; --max-zone widens them"
        within = " within their shifts" * bool(self._warehouse.shifts)
        return f"no plan was found for {words.pickers(pickers)}{within}"


def _is_no_worse(plan: Summary, other: Summary) -> bool:
    return all(new <= old for new, old in zip(score(plan), score(other), strict=True))


def _beats(plan: Summary, other: Summary | None) -> bool:
    """Neither later nor less punctual, and better in one of the two by more than luck."""
    if other is None:
        return True
    bound = other.wave.timescale.amount(other.result.lower_bound or 0)
    clear = (new < old * (1 - _NOISE) for new, old in zip(score(plan), score(other), strict=True))
    return _is_no_worse(plan, other) and (score(plan).finish < bound or any(clear))
