"""The settings of the search under side constraints, tuned on generated waves.

Numba reads no dataclass, so a module whose compiled code needs a value copies it to a constant.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class LaunchWeights(NamedTuple):
    """The weights of the initial launch order, the launch rule and its forecast. All are above 0.

    It is a tuple, since compiled code takes it and each worker fits its own.

    Attributes:
        allowance: An order should be launched this many times its length before it must be done.
        due_weight: In the initial order, the weight of due times against an even mix of orders.
        adherence: The rule's reward for keeping to the initial order.
        urgency: Its reward for launching what is nearly due.
        load_exponent: How much more of the work in progress it gives to busy teams.
        bottleneck_bonus: How much more again it gives to the team that will finish last.
        later_visits: The weight of a route's visit, relative to the visit before it.
        later_work: The weight of launched work beyond a container's next visit.
        bottleneck_cost: The penalty on routes through the teams that will finish last.
        detour: The penalty on a route's travel time.
        noise: The range of the random term in the rule's priorities.
        route_noise: The range of a further one for each route, on a crowded floor.
        softness: In the forecast, the scale of the log-sum-exp over the teams' ends.
        idle_decay: The time constant of its discount on idle time, in mean visit times.
        ride_credit: Its reward for having launched the long rides.
        container_weight: On a crowded floor, the weight of the containers' end against the teams'.
        trip_stretch: The time that an order will hold a container, relative to its shortest trip.
        unevenness: In a short wave on a crowded floor, the penalty on containers that end apart.
    """

    allowance: float = 2.5
    due_weight: float = 4.0
    adherence: float = 0.4
    urgency: float = 0.5
    load_exponent: float = 1.4
    bottleneck_bonus: float = 1.0
    later_visits: float = 0.25
    later_work: float = 0.15
    bottleneck_cost: float = 2.0
    detour: float = 0.1
    noise: float = 1.5
    route_noise: float = 1.5
    softness: float = 0.6
    idle_decay: float = 0.8
    ride_credit: float = 0.12
    container_weight: float = 0.85
    trip_stretch: float = 1.3
    unevenness: float = 0.5


@dataclass(frozen=True)
class EffortParams:
    """The rounds of the search, and the proof between them.

    Effort is counted in simulated launches, so that a run with an iteration budget repeats.

    Attributes:
        launches_per_iteration: What one of the user's `iterations` stands for.
        first_round: The least launches of the first round.
        first_round_per_order: The same for each order.
        round_growth: Each round is this many times as long as the last.
        setup_launches: What preparing a run is charged, besides one launch for each order.
        launches_per_second: The launches that take one of CP-SAT's deterministic seconds.
        max_lines_to_prove: No proof is tried on more lines.
        max_lines_to_prove_on_a_floor: The same on a floor. It is low, because the exact model may
            hold a container back or choose its picker, which a floor does not.
        max_lines_to_rescue: The same while no plan fits the shifts.
        launches_per_model_move: What building the exact model costs for each of its moves.
        moves_built_at_once: A model with more moves waits for a round that takes as long as
            building it.
    """

    launches_per_iteration: int = 50
    first_round: int = 40_000
    first_round_per_order: int = 20
    round_growth: int = 4
    setup_launches: int = 1500
    launches_per_second: float = 1e6
    max_lines_to_prove: int = 300
    max_lines_to_prove_on_a_floor: int = 50
    max_lines_to_rescue: int = 1000
    launches_per_model_move: int = 40
    moves_built_at_once: int = 5000


@dataclass(frozen=True)
class StartParams:
    """The bounds and the first plans.

    Attributes:
        thresholds: The number of release times, and of due times, for which bounds are computed.
        max_team_unions: The most teams that are unions of two buffers' pickers.
        allowances: The first plans by due time launch an order this many times its length before it
            is due.
        cap_ratio: The ratio of successive caps on containers that `file_order` tries.
    """

    thresholds: int = 12
    max_team_unions: int = 32
    allowances: tuple[int, ...] = (0, 1, 2)
    cap_ratio: float = 0.8


@dataclass(frozen=True)
class RuleParams:
    """The launch rule, and the random search that fits its weights to a wave with late orders.

    Attributes:
        kinds: The number of classes of similar orders. The rule compares the next of each.
        crowded_use: A floor begins to count as crowded, and then does so in full, where the orders'
            shortest trips fill these shares of all containers' time up to the makespan.
        busy_use: Its crowding falls again as the busiest team's utilisation rises from
            the first of these to the second.
        crowding_if_busy: The factor to which it falls.
        short_wave: A wave is short with up to this many orders for each container.
        short_wave_noise: What is added to the noise in a short wave on a crowded floor.
        wait_cost: The penalty on waiting for an order's release.
        forecast_steps: The number of times at which a forecast looks at the pickers.
        fit_share: The share of a round that goes to fitting the weights.
        fitted_weights: The fields of `LaunchWeights` that are fitted.
        elite_size: New weights are drawn near the mean of this many best ones.
        mutation_sigma: The standard deviation of the logarithm of a weight's change.
        max_weight_factor: A weight stays within this factor of its default, or it could drift until
            it underflows.
    """

    kinds: int = 48
    crowded_use: tuple[float, float] = (0.4, 0.65)
    busy_use: tuple[float, float] = (0.9, 0.98)
    crowding_if_busy: float = 0.4
    short_wave: int = 3
    short_wave_noise: float = 6.0
    wait_cost: float = 3.0
    forecast_steps: int = 6
    fit_share: float = 0.15
    fitted_weights: tuple[str, ...] = ("allowance", "due_weight", "adherence", "urgency")
    elite_size: int = 3
    mutation_sigma: float = 0.8
    max_weight_factor: float = 1000.0


@dataclass(frozen=True)
class BeamParams:
    """The beam search. A level is a stride of launches, and a child one way to make them.

    Attributes:
        share: Its share of a round.
        share_if_small: The same where all launches are annealed.
        trial_share: The share of its budget for the trial of each forecast, where two compete.
        least_trial_per_order: With fewer launches for each order, there is no trial.
        branching: A level keeps one of so many children.
        branching_if_crowded: The same on a crowded floor, whose forecast sees more of the waits.
        tournament_size: A child's parent is the best of this many random states.
        max_bytes: The most memory for one worker's states.
        choice_cost: What a launch by the rule is charged, in plain launches.
        containers_per_stride: A stride has one launch for every so many containers.
        max_stride: The longest stride.
        many_children: With fewer children on a level, fewer bad choices are weeded out, so the
            rule gets less noise. With as many, a crowded floor has a stride of one launch.
    """

    share: float = 0.7
    share_if_small: float = 0.45
    trial_share: float = 0.1
    least_trial_per_order: int = 16
    branching: int = 3
    branching_if_crowded: int = 12
    tournament_size: int = 2
    max_bytes: int = 100_000_000
    choice_cost: int = 3
    containers_per_stride: int = 8
    max_stride: int = 16
    many_children: int = 256


@dataclass(frozen=True)
class AnnealingParams:
    """The simulated annealing of a launch plan. Times are in mean visit times.

    Attributes:
        share: The share that the beam's plan gets of what the beam leaves of a round. The rest
            goes to the incumbent.
        extra_tail: It changes the last launches: one for each container, and this many more.
        small_wave_if_late: While orders are late, it changes all launches of up to so many orders.
        routes: The most routes among which an order chooses, here and in the beam search.
        routes_if_small: The same in a small wave.
        small_wave: The most orders of such a wave.
        temperature: The temperature at the start and at the end of a run.
        softness: The scale of the log-sum-exp over the pickers' ends, which stands for the
            makespan.
        near: Half of the moves shift an order by at most this many places.
        lateness_cost: The weight of the lateness, relative to the makespan.
        unfinished_cost: The weight of the work that is left when the shifts end.
    """

    share: float = 0.8
    extra_tail: int = 8
    small_wave_if_late: int = 300
    routes: int = 4
    routes_if_small: int = 12
    small_wave: int = 60
    temperature: tuple[float, float] = (0.075, 0.025)
    softness: float = 0.8
    near: int = 8
    lateness_cost: float = 4.0
    unfinished_cost: float = 100.0


@dataclass(frozen=True)
class RollingParams:
    """The rolling-horizon annealing against lateness.

    Attributes:
        share: Its share of a round while it beats the rest of the round.
        share_if_beaten: Its share otherwise.
        least_launches_per_order: It does not run in a round with fewer.
        routes: The most routes among which an order chooses.
        containers_per_picker: The cap on containers without a floor, where all orders would
            otherwise start at once and leave the horizon no front.
        window_per_container: The launches of a window, relative to the containers.
        shortest_window: The fewest launches of a window.
        longest_window: The most launches of a window.
        strides_per_window: The number of steps in which a window moves on by its length.
        temperature: The initial temperature, in mean visit times.
        finish_cost: The weight of a window's finish, which delays all orders after it.
    """

    share: float = 0.85
    share_if_beaten: float = 0.2
    least_launches_per_order: int = 100
    routes: int = 6
    containers_per_picker: int = 8
    window_per_container: float = 1.5
    shortest_window: int = 24
    longest_window: int = 120
    strides_per_window: int = 4
    temperature: float = 1.0
    finish_cost: float = 8.0


@dataclass(frozen=True)
class DeadlineParams:
    """The tabu search against due times, without a floor.

    Attributes:
        max_lines: It does not run on more lines.
        launches_per_iteration: What any iteration is charged.
        lines_per_launch: It is charged one more launch for every so many lines.
        share_if_beaten: Its time relative to a round, while another plan is less late.
        steps_to_the_bound: Once no order is late, the horizon falls by the gap over this number.
    """

    max_lines: int = 20_000
    launches_per_iteration: int = 3
    lines_per_launch: int = 100
    share_if_beaten: float = 0.1
    steps_to_the_bound: int = 16


@dataclass(frozen=True)
class FreeLineParams:
    """The simulated annealing for the argument `free`. Temperatures are in mean pick times.

    Attributes:
        temperature: The initial temperature.
        temperature_if_late: The same while orders are late, when a move changes the cost of many.
        lateness_cost: The weight of the lateness, relative to the makespan.
        lines_per_launch: A trial is charged one launch for every so many lines.
    """

    temperature: float = 0.3
    temperature_if_late: float = 2.0
    lateness_cost: float = 4.0
    lines_per_launch: int = 100


@dataclass(frozen=True)
class ConstrainedParams:
    """All settings of the search under side constraints, by part."""

    effort: EffortParams = field(default_factory=EffortParams)
    start: StartParams = field(default_factory=StartParams)
    rule: RuleParams = field(default_factory=RuleParams)
    beam: BeamParams = field(default_factory=BeamParams)
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    rolling: RollingParams = field(default_factory=RollingParams)
    deadlines: DeadlineParams = field(default_factory=DeadlineParams)
    free_lines: FreeLineParams = field(default_factory=FreeLineParams)


PARAMS = ConstrainedParams()
