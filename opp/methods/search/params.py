"""The tuned settings of the search for the paper's problem.

Numba reads no dataclass, so a module whose compiled code needs a value copies it to a constant.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class EffortParams:
    """How the effort is shared between local search and CP-SAT.

    A turn is a spell of local search, after which CP-SAT may run. Effort is counted in iterations
    and in CP-SAT's deterministic seconds, so that a run with an iteration budget repeats.

    Attributes:
        first_turn: The iterations of the first turn.
        turn_growth: Each turn is this many times as long as the last.
        line_iterations_per_second: Iterations times lines that take one deterministic second.
        least_proof_seconds: The shortest run of CP-SAT.
        proof_share: CP-SAT's time relative to the turn, until the search stalls.
        wide_gap: Above this gap a large instance is seldom proved, so CP-SAT waits longer.
        max_lines_to_prove: No proof is tried on more lines.
        max_mode_pairs: Nor on more pairs of modes of successive lines.
        modes_of_a_slow_model: With pick times by picker and this many modes, the proof waits until
            the search stalls.
        max_lines_of_a_quick_proof: With pick times by picker, CP-SAT gets longer turns up to this
            many lines. On larger generated shops they proved no more.
        iterations_per_setup: The least that a tabu search run is charged, even if it finds no move.
        iterations_per_sweep: What one pass of the annealing over all lines is charged.
    """

    first_turn: int = 2000
    turn_growth: int = 3
    line_iterations_per_second: float = 4e8
    least_proof_seconds: float = 0.02
    proof_share: float = 0.1
    wide_gap: float = 0.03
    max_lines_to_prove: int = 2000
    max_mode_pairs: int = 40_000
    modes_of_a_slow_model: int = 300
    max_lines_of_a_quick_proof: int = 70
    iterations_per_setup: int = 100
    iterations_per_sweep: int = 5


@dataclass(frozen=True)
class LoadParams:
    """The balancing of the pickers' loads, and the bounds that follow from them.

    Attributes:
        trials_per_line: Balancing ends after this many moves without a gain, for each movable line.
        max_trials: The most such moves in all.
        extra_time_weight: In the greedy assignment, the weight of the time that a slow picker adds,
            relative to load.
        min_lines_for_programs: With equal pick times, no linear or integer program runs on fewer
            lines.
        busy_share: The integer program runs if a picker works for this share of the makespan.
        ip_seconds: Its deterministic seconds before the search.
        ip_seconds_at_stall: Its deterministic seconds when the search first stalls.
        max_ip_variables: The largest integer program.
        max_lp_variables: The largest linear program.
        max_lp_variables_with_pick_times: The same with pick times by picker.
        end_candidates: The lines among which a program chooses each picker's first, and last.
        subgradient_iterations: The iterations of the Lagrangian relaxation.
        first_step: Its first step size.
        step_decay: The factor on the step size whenever the bound falls.
    """

    trials_per_line: int = 400
    max_trials: int = 400_000
    extra_time_weight: int = 4
    min_lines_for_programs: int = 150
    busy_share: float = 0.98
    ip_seconds: float = 0.5
    ip_seconds_at_stall: float = 0.2
    max_ip_variables: int = 5000
    max_lp_variables: int = 100_000
    max_lp_variables_with_pick_times: int = 20_000
    end_candidates: int = 16
    subgradient_iterations: int = 150
    first_step: float = 0.5
    step_decay: float = 0.7


@dataclass(frozen=True)
class AdmmParams:
    """The sequencing of long orders by the alternating direction method of multipliers.

    Attributes:
        min_lines: It does not run on fewer lines.
        tight_share: It runs if a typical order is being picked for this share of the bound.
        iterations_per_sequence: The iterations between two timetables.
        patience: It ends after this many timetables without a gain.
        patience_while_best: The same while the incumbent is one of its own.
        multiplier_decay: A cycle of factors on the multipliers. Below 1 it damps oscillation, and
            at 1 they grow until they reverse a wrong order of two lines.
    """

    min_lines: int = 1000
    tight_share: float = 0.5
    iterations_per_sequence: int = 5
    patience: int = 8
    patience_while_best: int = 100
    multiplier_decay: tuple[float, ...] = (0.9, 0.9, 0.9, 0.9, 1.0, 1.0)


@dataclass(frozen=True)
class PalmerParams:
    """The starts by Palmer's slope index.

    Attributes:
        least_spread: They are used from this standard deviation of the pickers' positions in the
            orders. It is 0.25 for a flow shop with two stages of equal work.
        noise: The noise on the index, in its standard deviations.
        stretch: An order's expected flow time, relative to its pick time.
    """

    least_spread: float = 0.15
    noise: float = 0.8
    stretch: int = 2


@dataclass(frozen=True)
class TabuParams:
    """The tabu search.

    Attributes:
        patience_per_line: A run ends after this many iterations without a gain, for each line.
        max_patience_after_annealing: The most such iterations where annealing makes the starts.
        tenure: The least number of iterations for which a move stays tabu.
        flow_shop_tenure: The same in a flow shop, whose critical blocks are long.
        tenure_spread: A random number below this is added to the tenure.
        work_weights: The range of the penalty on the pick time that a move adds. The best value
            depends on the instance, so each run draws its own, log-uniformly.
        max_shift: The most lines that a move passes, which keeps an iteration linear in time.
        max_reassigned: The size of the sample of a critical path's lines that may change mode.
    """

    patience_per_line: int = 10
    max_patience_after_annealing: int = 10_000
    tenure: int = 3
    flow_shop_tenure: int = 9
    tenure_spread: int = 12
    work_weights: tuple[float, float] = (0.3, 4.0)
    max_shift: int = 40
    max_reassigned: int = 100


@dataclass(frozen=True)
class AnnealingParams:
    """The simulated annealing.

    A sweep is one pass over all lines. A pair holds the values at the start and the end of a run,
    in mean pick times.

    Attributes:
        min_lines: It is not tried on fewer lines.
        trial_sweeps: The length of the trial that decides whether it is used.
        max_trial_line_sweeps: The most sweeps times lines of that trial.
        sweeps_per_line: The length of a run, for each line.
        flow_shop_sweeps_per_line: The same in a flow shop.
        budget_share: The most that a run takes of the budget. Tabu search then polishes it.
        smoothing: The scale of the log-sum-exp over the path lengths.
        temperature: The temperature with equal pick times.
        temperature_with_modes: The temperature with pick times by picker. It is lower, or too many
            lines would go to slow pickers.
        lines_at_full_temperature: A schedule of more lines has so many ways to get longer that it
            must be colder.
        temperature_exponent: The power of the number of lines by which it then is colder.
        least_steps: The fewest temperatures of a run.
        line_sweeps_per_step: The most sweeps times lines at one temperature.
        sweeps_per_round: The sweeps between two computations of the true makespan.
        modes_tried: The most other modes that a line tries in one sweep.
    """

    min_lines: int = 250
    trial_sweeps: int = 1000
    max_trial_line_sweeps: int = 20_000_000
    sweeps_per_line: int = 15
    flow_shop_sweeps_per_line: int = 5
    budget_share: float = 0.97
    smoothing: tuple[float, float] = (0.3, 0.1)
    temperature: tuple[float, float] = (0.07, 0.015)
    temperature_with_modes: tuple[float, float] = (0.025, 0.004)
    lines_at_full_temperature: int = 600
    temperature_exponent: float = 0.5
    least_steps: int = 40
    line_sweeps_per_step: int = 300_000
    sweeps_per_round: int = 4
    modes_tried: int = 3


@dataclass(frozen=True)
class PopulationParams:
    """The population and its restarts. An epoch is the tabu search runs between two restarts.

    Attributes:
        first_epoch: The runs of the first epoch.
        epoch_growth: Each epoch is this many times as long as the last.
        min_budget_ratio: An epoch takes all of the budget that is left, unless that is over this
            many times its planned length.
        size_per_root_of_runs: The population's size, relative to the square root of the runs.
        min_size: The smallest population.
        max_size: The largest population.
        initial_distance: The least distance between members as an epoch starts, relative to their
            mean distance.
        reinsertion_progress: The share of an epoch after which the last one's best rejoins. Any
            sooner, it would dominate the population.
    """

    first_epoch: int = 150
    epoch_growth: int = 8
    min_budget_ratio: int = 6
    size_per_root_of_runs: float = 0.6
    min_size: int = 6
    max_size: int = 60
    initial_distance: float = 0.2
    reinsertion_progress: float = 0.6


@dataclass(frozen=True)
class SearchParams:
    """All settings of the search for the paper's problem, by part."""

    effort: EffortParams = field(default_factory=EffortParams)
    loads: LoadParams = field(default_factory=LoadParams)
    admm: AdmmParams = field(default_factory=AdmmParams)
    palmer: PalmerParams = field(default_factory=PalmerParams)
    tabu: TabuParams = field(default_factory=TabuParams)
    annealing: AnnealingParams = field(default_factory=AnnealingParams)
    population: PopulationParams = field(default_factory=PopulationParams)


PARAMS = SearchParams()
