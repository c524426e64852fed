"""Calls to the exact CP-SAT model, for a better schedule or a proof that there is none."""

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.problem.lateness import score
from opp.problem.schedule import Schedule


def is_provable(problem: ConstrainedProblem, best: PlanIncumbent, launches: float) -> bool:
    """Tell whether the exact model is worth building after a round of so many launches."""
    params = PARAMS.effort
    if best.plan.score.unfinished:
        return problem.flat.size <= params.max_lines_to_rescue
    limit = (
        params.max_lines_to_prove_on_a_floor
        if problem.instance.floor
        else params.max_lines_to_prove
    )
    if problem.flat.size > limit:
        return False
    from opp.methods.cpsat.floor import count_moves

    affordable = max(launches / params.launches_per_model_move, params.moves_built_at_once)
    return count_moves(problem.instance) <= affordable


def try_to_prove(
    problem: ConstrainedProblem, best: PlanIncumbent, options: Options, effort: float
) -> Outcome[Schedule]:
    """Run CP-SAT for `effort` deterministic seconds, and update the incumbent and its bounds."""
    from opp.methods.cpsat.floor import solve_floor

    instance = problem.instance
    hint = best.exact or (None if best.score.unfinished else problem.schedule(best.plan))
    clock = Clock(best.clock.remaining())
    outcome = solve_floor(
        instance,
        options,
        clock,
        hint,
        best.bound.makespan,
        effort=effort,
        subproblem=problem.subproblem,
    )
    if outcome.solution is not None:
        found = Score(0, *score(instance, outcome.solution))
        if not (options.followable and instance.floor) or best.plan.score.unfinished:
            best.offer_exact(outcome.solution, found)
        # Its bound on the makespan holds only for what is at most as late as its own schedule.
        makespan = (outcome.bound or 0) if best.score.lateness <= found.lateness else 0
        best.raise_bound(outcome.lateness_bound, makespan)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome
