"""The Full model with interval variables. With the modes fixed, it is the paper's step 2."""

from collections.abc import Iterable

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import by_mode
from opp.methods.cpsat.precedence import PrecedenceModel
from opp.methods.cpsat.runner import run
from opp.problem.instance import Mode


def solve_intervals(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    start = operations.subproblem.start
    horizon = None if start is None else start.makespan
    model = IntervalModel(operations, horizon, load_bounds="load_bounds" not in options.without)
    if start is not None:
        model.hint(start)
        model.sat.add_hint(model.makespan, start.makespan)  # A complete hint is a solution at once.
    return run(model.sat, model.read, options, clock)


class IntervalModel(PrecedenceModel):
    """A no-overlap constraint for each picker. No schedule ends after `horizon`."""

    def __init__(
        self, operations: Operations, horizon: int | None = None, load_bounds: bool = True
    ) -> None:
        super().__init__(operations, horizon)
        self.one_line_at_a_time()
        if load_bounds:
            self.bound_by_load()

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12), and (23) to (27)."""
        for choices in self.operations.by_resource("picker").values():
            keep_apart(self, choices)

    def bound_by_load(self) -> None:
        """Add a bound that the paper lacks: no picker ends before first arrival plus load."""
        arrivals = self.operations.first_arrivals()
        for picker, choices in self.operations.by_resource("picker").items():
            self.sat.add(self.makespan >= arrivals[picker] + self.modes.load(choices))


def keep_apart(model: PrecedenceModel, choices: Iterable[tuple[Operation, Mode]]) -> None:
    """Require that those of `choices` that are made never overlap."""
    model.sat.add_no_overlap(
        model.sat.new_optional_fixed_size_interval_var(
            model.start[operation.index],
            operation.duration_in(mode),
            model.modes.chosen(operation, mode),
            variable_name("pick", operation, mode),
        )
        for operation, mode in model.operations.in_time(choices)
    )


def solve_within_buffers(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    """Solve step 2 as printed, which keeps a picker's lines apart only within one buffer."""
    model = PrecedenceModel(operations)
    for choices in by_mode(operations):
        keep_apart(model, choices)
    return run(model.sat, model.read, options, clock)
