"""Scarce stock: which lines compete for it, and a buffer for each such that all get theirs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.problem.instance import Instance
from opp.problem.result import Status

_EXPLAIN_SECONDS = 10


@dataclass(frozen=True)
class Contest:
    """Lines of one product that could overdraw a buffer. `lines` are positions in the flat list."""

    product: str
    order: str | None
    lines: list[int]
    quantities: list[int]
    held: dict[str, int]


def contests(instance: Instance) -> Iterator[Contest]:
    staffed = {buffer for served in instance.pickers.values() for buffer in served}
    for (order, product), demand in _demands(instance).items():
        held = {b: units for b, units in instance.stock[product].items() if b in staffed}
        quantities = list(demand.values())
        total = sum(quantities)
        if any(
            units < total and sum(q for q in quantities if q <= units) > units
            for units in held.values()
        ):
            yield Contest(product, order, list(demand), quantities, held)


def allocate(
    quantities: Sequence[int], held: Mapping[str, int], clock: Clock
) -> Outcome[list[str]]:
    """A buffer for each quantity. This is bin packing, so a solver settles the tight cases."""
    if sum(quantities) > sum(held.values()):
        return Outcome(Status.INFEASIBLE)
    largest_first = sorted(range(len(quantities)), key=lambda line: -quantities[line])
    left, buffers = dict(held), [""] * len(quantities)
    for line in largest_first:
        fitting = [buffer for buffer, units in left.items() if units >= quantities[line]]
        if not fitting:
            return _allocate_exactly(quantities, held, clock)
        buffers[line] = min(fitting, key=left.__getitem__)
        left[buffers[line]] -= quantities[line]
    return Outcome(Status.FEASIBLE, buffers)


def describe_shortage(instance: Instance) -> str:
    """Why an instance has no schedule. Stock is the only possible cause."""
    clock = Clock(_EXPLAIN_SECONDS)
    for contest in contests(instance):
        if allocate(contest.quantities, contest.held, clock).status is Status.INFEASIBLE:
            who = "the orders need" if contest.order is None else f"order {contest.order} needs"
            needed = sum(contest.quantities)
            held = ", ".join(f"{units} in {buffer}" for buffer, units in contest.held.items())
            whole = ", and a line is never split" if needed <= sum(contest.held.values()) else ""
            return (
                f"product {contest.product!r} runs out: {who} {needed}, the stock is {held}"
                f"{whole}; add stock or remove a line"
            )
    return "the stock cannot cover all lines; add stock or remove lines"


def _demands(instance: Instance) -> dict[tuple[str | None, str], dict[int, int]]:
    """The quantity of each line, grouped by the stock that it shares with others."""
    shared = instance.stock_rule == "shared"
    demands: dict[tuple[str | None, str], dict[int, int]] = defaultdict(dict)
    first = 0
    for order in instance.orders:
        if shared or len({line.product for line in order.lines}) < len(order.lines):
            for position, line in enumerate(order.lines, start=first):
                demands[None if shared else order.id, line.product][position] = line.quantity
        first += len(order.lines)
    return demands


def _allocate_exactly(
    quantities: Sequence[int], held: Mapping[str, int], clock: Clock
) -> Outcome[list[str]]:
    from ortools.sat.python import cp_model

    from opp.methods.cpsat.runner import run

    model, counts = cp_model.CpModel(), Counter(quantities)
    taken = {(q, b): model.new_int_var(0, count, "") for q, count in counts.items() for b in held}
    for quantity, count in counts.items():
        model.add(sum(taken[quantity, buffer] for buffer in held) == count)
    for buffer, units in held.items():
        model.add(sum(quantity * taken[quantity, buffer] for quantity in counts) <= units)

    def read(solver: cp_model.CpSolver) -> list[str]:
        places = {q: [b for b in held for _ in range(solver.value(taken[q, b]))] for q in counts}
        return [places[quantity].pop() for quantity in quantities]

    # Half a second of grace lets a limit that is already spent still end with a schedule.
    own_clock = Clock(clock.remaining() + max(0.0, min(0.5, clock.limit + 0.5 - clock.elapsed())))
    outcome = run(model, read, Options(engine="cpsat", time_limit=1), own_clock)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome
