"""The stages of `auto` for the paper's problem, with or without pick times by picker.

It allocates scarce stock, bounds the makespan, balances the loads and dispatches a first timetable.
While a gap is left, it tries costlier bounds and constructions, and then alternates local search
with a CP-SAT proof.
"""

from dataclasses import replace

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.search.bounds.relaxations import (
    LoadLimits,
    fixed_sequence_bound,
    heads_and_tails,
    lower_bound,
)
from opp.methods.search.compiled import Ints, RandomState, new_random_state
from opp.methods.search.construct.balance import balance, rebalance, reserve
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import (
    FlatInstance,
    Timetable,
    durations,
    flatten,
    schedule_of,
    sequence_of,
    timetable_of,
    with_fixed_sequences,
)
from opp.methods.search.improve.annealing import can_anneal
from opp.methods.search.improve.parallel import ParallelSearch
from opp.methods.search.improve.tabu import TabuSearch, keeping_fixed_sequences
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS
from opp.methods.stock import ScarceProduct, scarce_products
from opp.problem.instance import Instance, Mode
from opp.problem.result import Status
from opp.problem.schedule import Schedule


def find_schedule(
    instance: Instance, options: Options, clock: Clock, subproblem: Subproblem = WHOLE
) -> Outcome[Schedule]:
    """Return the best schedule and bound that the clock and the iteration budget allow."""
    scarce = list(scarce_products(instance))
    flat = flatten(instance, scarce, subproblem.modes)
    if subproblem.sequences:
        flat = with_fixed_sequences(flat, subproblem.sequences.values())
    random = np.random.default_rng(options.seed)
    bound, load_limits = lower_bound(flat)
    if subproblem.start is None:
        reserved = reserve(instance, scarce, clock, subproblem.modes)
        if reserved.solution is None:
            return Outcome(reserved.status, message=reserved.message)
        mode, balanced = balance(
            flat, load_limits.capacity(bound), reserved.solution, new_random_state(random)
        )
        plan = dispatch(flat, mode)
    else:
        plan, balanced = _left_shifted(instance, flat, subproblem.start, random), True
        if subproblem.sequences:
            sequence = keeping_fixed_sequences(flat, sequence_of(flat, plan))
            bound = max(bound, fixed_sequence_bound(flat, sequence))
    incumbent, interrupted = Incumbent(plan, bound, clock), False
    try:
        # The construction heuristics would not keep fixed sequences.
        if not subproblem.sequences:
            if subproblem.start is not None:
                balanced = _rebalance(
                    flat, load_limits, plan.mode, incumbent, new_random_state(random)
                )
            _construct(flat, load_limits, scarce, balanced, incumbent, options, random)
        if not incumbent.settled():
            search = ParallelSearch(flat, incumbent, options, random)
            _search_and_prove(instance, subproblem, load_limits, search, options)
    except KeyboardInterrupt:
        interrupted = True
    schedule = schedule_of(instance, flat, incumbent.plan)
    return Outcome(Status.FEASIBLE, schedule, bound=incumbent.bound, interrupted=interrupted)


def _left_shifted(
    instance: Instance, flat: FlatInstance, schedule: Schedule, random: np.random.Generator
) -> Timetable:
    """Return the schedule as a timetable, with each pick as early as the sequences allow."""
    by_line = {(pick.order, pick.line): pick for pick in schedule.picks}
    picks = [by_line[order.id, number] for order, number, _ in instance.lines()]
    modes = [Mode(pick.picker, pick.buffer) for pick in picks]
    plan = timetable_of(instance, flat, modes, [pick.start for pick in picks])
    return TabuSearch(flat, new_random_state(random)).timed(plan.mode, sequence_of(flat, plan))


def _construct(
    flat: FlatInstance,
    load_limits: LoadLimits,
    scarce: list[ScarceProduct],
    balanced: bool,
    incumbent: Incumbent,
    options: Options,
    random: np.random.Generator,
) -> None:
    """Run the costlier bounds and construction heuristics that suit the instance."""
    params = PARAMS.loads
    is_unbalanced = not balanced and flat.size >= params.min_lines_for_programs
    if (flat.extra.any() or (scarce and is_unbalanced)) and not incumbent.settled():
        _balance_by_lp(flat, load_limits, scarce, incumbent, new_random_state(random))
    if is_unbalanced and _has_bottleneck_picker(flat, incumbent) and not incumbent.settled():
        from opp.methods.search.bounds.load_ip import solve_load_ip

        solve_load_ip(flat, load_limits, incumbent, options, params.ip_seconds)
    squeezes = "squeeze" not in options.without and _orders_are_tight(flat, incumbent)
    if squeezes and not incumbent.settled():
        from opp.methods.search.construct.admm import squeeze

        squeeze(flat, incumbent, TabuSearch(flat, new_random_state(random)))


def _has_bottleneck_picker(flat: FlatInstance, incumbent: Incumbent) -> bool:
    """Tell whether a picker is hardly ever idle. If none is, better loads would not help."""
    plan = incumbent.plan
    loads = np.bincount(flat.picker[plan.mode], durations(flat, plan.mode))
    return bool(loads.max() >= PARAMS.loads.busy_share * plan.makespan)


def _orders_are_tight(flat: FlatInstance, incumbent: Incumbent) -> bool:
    """Tell whether the typical line's order is being picked for most of the makespan."""
    params = PARAMS.admm
    if flat.size < params.min_lines:
        return False
    work = np.bincount(flat.order, flat.duration[:-1])
    return bool(work[flat.order].mean() >= params.tight_share * incumbent.bound)


def _balance_by_lp(
    flat: FlatInstance,
    load_limits: LoadLimits,
    scarce: list[ScarceProduct],
    incumbent: Incumbent,
    rng: RandomState,
) -> None:
    from opp.methods.search.bounds.load_lp import solve_load_lp

    least = heads_and_tails(flat) if flat.extra.any() else None
    if (mode := solve_load_lp(flat, load_limits, scarce, incumbent, least)) is None:
        return
    if least is None:
        # With equal times, the program matters only for its choice of buffers.
        reserved = flat.buffer[mode].astype(np.int64)
        mode, _ = balance(flat, load_limits.capacity(incumbent.bound), reserved, rng)
        incumbent.offer(dispatch(flat, mode))
    else:
        _rebalance(flat, load_limits, mode, incumbent, rng)


def _rebalance(
    flat: FlatInstance, load_limits: LoadLimits, mode: Ints, incumbent: Incumbent, rng: RandomState
) -> bool:
    """Rebalance `mode`, offer its timetable, and tell whether its loads fit the bound."""
    mode, fits = rebalance(flat, load_limits.capacity(incumbent.bound), mode, rng)
    incumbent.offer(dispatch(flat, mode))
    return fits


def _search_and_prove(
    instance: Instance,
    subproblem: Subproblem,
    load_limits: LoadLimits,
    search: ParallelSearch,
    options: Options,
) -> None:
    """Alternate ever longer turns of search and CP-SAT, which gets more once the search stalls."""
    flat, incumbent = search.flat, search.incumbent
    params = PARAMS.effort
    turn, idle_turns = params.first_turn, 0
    anneals = "annealing" not in options.without and not subproblem.sequences
    proves = "proof" not in options.without and _is_provable(flat)
    wants_load_ip = proves and flat.extra.any() and not subproblem.sequences
    while search.iterations_left > 0 and not incumbent.settled():
        makespan = incumbent.plan.makespan
        search.run(turn)
        if anneals and turn == params.first_turn and _is_worth_annealing(search):
            search.try_annealing()
        idle_turns = 0 if incumbent.plan.makespan < makespan else idle_turns + 1
        if incumbent.settled():
            break
        if wants_load_ip and idle_turns:
            wants_load_ip = False
            _solve_load_ip_beside_search(load_limits, search, options)
        if (
            proves
            and not incumbent.settled()
            and (effort := _proof_effort(flat, incumbent, turn, idle_turns))
        ):
            _prove_beside_search(
                Operations.of(instance).restricted_to(subproblem), search, options, effort
            )
        turn *= params.turn_growth


def _proof_effort(flat: FlatInstance, incumbent: Incumbent, turn: int, idle_turns: int) -> float:
    """Return CP-SAT's deterministic seconds for this turn.

    A large instance with a wide gap is seldom proved soon, so there the search comes first.
    """
    params = PARAMS.effort
    if not idle_turns and flat.extra.any() and len(flat.extra) >= params.modes_of_a_slow_model:
        return 0
    gap = 1 - incumbent.bound / incumbent.plan.makespan
    is_far = flat.size >= PARAMS.annealing.min_lines and gap > params.wide_gap
    effort = turn * flat.size / params.line_iterations_per_second
    if idle_turns < (2 if is_far else 1):
        effort *= params.proof_share
    elif idle_turns >= 2 and flat.extra.any() and flat.size <= params.max_lines_of_a_quick_proof:
        # An iteration takes longer the more modes a line has, so CP-SAT's turn grows to match.
        effort *= float(np.mean(flat.end_mode - flat.first_mode))
    if is_far and turn > params.first_turn and effort < params.least_proof_seconds:
        return 0
    return max(effort, params.least_proof_seconds)


def _is_worth_annealing(search: ParallelSearch) -> bool:
    flat, incumbent = search.flat, search.incumbent
    goes_on = search.iterations_left > 0 and not incumbent.settled()
    return goes_on and flat.size >= PARAMS.annealing.min_lines and can_anneal(flat, incumbent.plan)


def _is_provable(flat: FlatInstance) -> bool:
    """Tell whether the model, which pairs successive lines' modes, is quick to build."""
    modes = flat.end_mode - flat.first_mode
    params = PARAMS.effort
    return (
        flat.size <= params.max_lines_to_prove
        and int(modes[1:] @ modes[:-1]) <= params.max_mode_pairs
    )


def _solve_load_ip_beside_search(
    load_limits: LoadLimits, search: ParallelSearch, options: Options
) -> None:
    """Solve the integer program for the loads on one worker, while the others go on searching."""
    from opp.methods.search.bounds.load_ip import solve_load_ip

    flat, least = search.flat, heads_and_tails(search.flat)
    with search.searching(options.workers - 1):
        solve_load_ip(
            flat, load_limits, search.incumbent, options, PARAMS.loads.ip_seconds_at_stall, least
        )


def _prove_beside_search(
    operations: Operations, search: ParallelSearch, options: Options, effort: float
) -> None:
    """Run CP-SAT on half of the workers, while the others go on searching."""
    from opp.methods.search.bounds.proof import try_to_prove

    searchers = options.workers // 2
    provers = replace(options, workers=options.workers - searchers)
    with search.searching(searchers):
        better = try_to_prove(operations, search.flat, search.incumbent, provers, effort)
    if better is not None:
        search.population.queue_start(better)
