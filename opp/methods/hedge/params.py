"""The tuned settings of the hedging."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class EffortParams:
    """How much is simulated. A run is one simulation of the wave.

    Attributes:
        launches_per_iteration: What one of the user's `iterations` stands for.
        runs_per_order: The evolution ends after this many runs for each order, since more no longer
            improve the plan.
        least_runs: The fewest runs after which it does.
        evolution_share: The evolution's share of the time. The rest goes to choosing among its
            finalists and to the final evaluation.
        max_orders_to_evolve: In a larger wave, the runs that fit a time limit say too little about
            any one order, so only the cap is chosen.
        orders_over_all_starts: Divided by the number of orders, it gives the evolution's starts.
        max_starts: The most such starts.
        test_launches: The launches for each candidate in a comparison.
        test_runs: The fewest and the most runs for each.
        evaluation_launches: The launches of the final evaluation, for an error of about 0.1%.
        evaluation_runs: The fewest and the most runs of it.
        draws: The random factors on pick times that the search draws once. Each run reads them from
            a random offset.
        launches_per_thread: The fewest launches that are worth a thread.
    """

    launches_per_iteration: int = 100
    runs_per_order: int = 400
    least_runs: int = 4000
    evolution_share: float = 0.85
    max_orders_to_evolve: int = 10_000
    orders_over_all_starts: int = 100
    max_starts: int = 6
    test_launches: int = 8000
    test_runs: tuple[int, int] = (2, 100)
    evaluation_launches: int = 400_000
    evaluation_runs: tuple[int, int] = (8, 2000)
    draws: int = 2**17
    launches_per_thread: int = 3000


@dataclass(frozen=True)
class CostParams:
    """A run's cost, which is its finish time plus these penalties.

    Attributes:
        lateness: For each tick of lateness.
        overtime: For each tick of picking in overtime.
        lap: The share of the finish time for one extra lap of every order. It is small, so that
            laps only decide among near equals.
        min_gain: The share of the cost that a new launch order must save.
    """

    lateness: int = 2
    overtime: int = 10
    lap: float = 0.05
    min_gain: float = 0.001


@dataclass(frozen=True)
class CandidateParams:
    """The plans among which the result is chosen.

    Attributes:
        alternative_routes: The most routes that an order has besides its own.
        finalists: The number of plans that are kept from the course of the evolution.
        largest_cap: The highest cap on containers. A run's time grows with the square of those that
            circle.
        cap_grid_points: The caps that each of two grid searches compares.
        cap_factors: The factors on the best plan's cap that are tried at the end.
    """

    alternative_routes: int = 4
    finalists: int = 4
    largest_cap: int = 5000
    cap_grid_points: int = 8
    cap_factors: tuple[float, ...] = (0.88, 0.94, 1.06, 1.12)


@dataclass(frozen=True)
class EvolutionParams:
    """The evolution strategy. A pair holds the values at the start and the end of the search.

    Attributes:
        antithetic_pairs: The pairs of opposite perturbations in one step.
        sigma: The standard deviation of a perturbation.
        learning_rate: The step size.
        places_per_unit: The places in the launch order that one unit of a coordinate stands for.
        max_orders_per_unit: The most such places, as a share of the orders.
        cap_per_unit: The share of the cap that one unit stands for.
        initial_route_score: An order's own route starts at this score, and the others at its
            negative.
        max_route_score: The largest absolute score of a route.
    """

    antithetic_pairs: int = 32
    sigma: tuple[float, float] = (1, 0.4)
    learning_rate: tuple[float, float] = (0.5, 0.15)
    places_per_unit: int = 8
    max_orders_per_unit: float = 0.25
    cap_per_unit: float = 0.04
    initial_route_score: float = 1.5
    max_route_score: float = 2.5


@dataclass(frozen=True)
class HedgingParams:
    """All settings of the hedging, by part."""

    effort: EffortParams = field(default_factory=EffortParams)
    cost: CostParams = field(default_factory=CostParams)
    candidates: CandidateParams = field(default_factory=CandidateParams)
    evolution: EvolutionParams = field(default_factory=EvolutionParams)


PARAMS = HedgingParams()
