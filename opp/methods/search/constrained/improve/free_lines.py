"""Simulated annealing for `free`: some lines keep their mode and their sequence on their picker.

A launch order cannot express that, so this search works on a list of all lines, without a floor.
"""

from collections.abc import Collection
from math import log

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, record
from opp.methods.search.constrained.decoders import MODE, SEQUENCE, SemiActiveDecoder, evaluate
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.policy.state import copy
from opp.methods.search.constrained.problem import ConstrainedProblem

# Two lines may not pass each other if they share an order but not a stage, or share a `chain`.
_PRECEDENCE = record("order stage chain")
_NO_CHAIN = -1
_CURRENT, _BEST = range(2)
_LATENESS_COST = PARAMS.free_lines.lateness_cost
_DRAWS = 2**30


class FreeLineSearch:
    """One worker thread's search. Each round starts from the incumbent's schedule."""

    def __init__(
        self,
        problem: ConstrainedProblem,
        best: PlanIncumbent,
        chains: Collection[tuple[int, ...]],
        rng: RandomState,
    ) -> None:
        self._problem, self._best, self._rng = problem, best, rng
        self._decoder, flat = SemiActiveDecoder(problem), problem.flat
        self._precedence = np.empty(flat.size, _PRECEDENCE)
        self._precedence["order"], self._precedence["chain"] = flat.order, _NO_CHAIN
        self._precedence["stage"] = problem.stage
        for number, lines in enumerate(chains):
            self._precedence["chain"][list(lines)] = number
        self._free = np.flatnonzero(self._precedence["chain"] == _NO_CHAIN)

    def search(self, budget: Budget) -> None:
        """Cool once over the budget, and offer the best schedule to the incumbent."""
        problem, decoder, size = self._problem, self._decoder, self._problem.flat.size
        assert self._best.exact is not None
        solutions = np.array([problem.sequence_and_modes(self._best.exact)] * 2)
        params = PARAMS.free_lines
        score, cost = np.full(2, 2 * NEVER - 1), 1 + size // params.lines_per_launch
        hottest = params.temperature_if_late if self._best.score.lateness else params.temperature
        hottest *= max(float(problem.flat.duration.mean()), 1.0)
        while (left := budget.launches_left()) >= cost:
            whole = left + budget.spent
            trials = max(1, min(left, budget.SLICE, whole // 16) // cost)
            settings = solutions, score, trials, hottest * left / whole, self._rng
            _anneal(*decoder.arguments, self._precedence, self._free, *settings)
            budget.spend(trials * cost)
            if Score(0, *score.tolist()) <= self._best.bound:
                break
        found = Score(0, *score.tolist())
        if found < self._best.score:
            decoder.scratch[[SEQUENCE, MODE], :size] = solutions[_BEST]
            evaluate(*decoder.arguments)
            self._best.offer_exact(decoder.schedule(), found)


@hot
def _anneal(
    lines: Records,
    modes: Records,
    orders: Records,
    travel: Ints,
    held: Ints,
    hours: ConveyorArrays | None,
    scratch: Ints,
    precedence: Records,
    free: Ints,
    solutions: Ints,
    best_score: Ints,
    trials: int,
    temperature: float,
    rng: RandomState,
) -> None:
    sequence, mode = scratch[SEQUENCE][: len(lines)], scratch[MODE][: len(lines)]
    energy = np.inf
    for trial in range(trials + 1):
        copy(solutions[_CURRENT, 0], sequence)
        copy(solutions[_CURRENT, 1], mode)
        if trial:
            # Fixed lines move too, past those of other pickers, to make room for the free ones.
            line = random_below(rng, len(lines))
            if len(free) and random_below(rng, 4):
                line = free[random_below(rng, len(free))]
            if random_below(rng, 2):
                mode[line] = lines[line].first_mode + random_below(rng, lines[line].modes)
            _reinsert(precedence, sequence, line, rng)
        lateness, makespan = evaluate(lines, modes, orders, travel, held, hours, scratch)
        new = _LATENESS_COST * lateness + makespan
        if new <= energy - temperature * log((1 + random_below(rng, _DRAWS)) / _DRAWS):
            energy = new
            copy(sequence, solutions[_CURRENT, 0])
            copy(mode, solutions[_CURRENT, 1])
        if (lateness, makespan) < (best_score[0], best_score[1]):
            best_score[0], best_score[1] = lateness, makespan
            copy(sequence, solutions[_BEST, 0])
            copy(mode, solutions[_BEST, 1])


@inner
def _reinsert(precedence: Records, sequence: Ints, line: int, rng: RandomState) -> None:
    """Move the line to a random place between those that it may not pass."""
    place = 0
    while sequence[place] != line:
        place += 1
    low = high = place
    while low > 0 and _may_pass(precedence, line, sequence[low - 1]):
        low -= 1
    while high + 1 < len(sequence) and _may_pass(precedence, line, sequence[high + 1]):
        high += 1
    target = low + random_below(rng, high - low + 1)
    direction = 1 if target > place else -1
    for index in range(place, target, direction):
        sequence[index] = sequence[index + direction]
    sequence[target] = line


@inner
def _may_pass(precedence: Records, line: int, other_line: int) -> bool:
    one, other = precedence[line], precedence[other_line]
    if one.order == other.order and one.stage != other.stage:
        return False
    return bool(one.chain == _NO_CHAIN or one.chain != other.chain)
