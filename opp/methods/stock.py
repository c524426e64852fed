"""Scarce stock: which lines compete for it, which buffer fills each, and what runs out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.problem.instance import Instance
from opp.problem.result import Status


@dataclass(frozen=True)
class ScarceProduct:
    """The lines of one product that could overdraw a buffer. `lines` are flat indices."""

    product: str
    order: str | None
    lines: list[int]
    quantities: list[int]
    held: dict[str, int]


def scarce_products(instance: Instance) -> Iterator[ScarceProduct]:
    """Yield each product that could run out in a buffer, for one order or all as the rule says."""
    staffed = {buffer for served in instance.pickers.values() for buffer in served}
    for (order, product), demand in _demands(instance).items():
        held = {b: units for b, units in instance.stock[product].items() if b in staffed}
        quantities = list(demand.values())
        total = sum(quantities)
        if any(
            units < total and sum(q for q in quantities if q <= units) > units
            for units in held.values()
        ):
            yield ScarceProduct(product, order, list(demand), quantities, held)


def _demands(instance: Instance) -> dict[tuple[str | None, str], dict[int, int]]:
    """Return the quantity of each line, grouped by the stock that it shares with others."""
    shared = instance.stock_rule == "shared"
    demands: dict[tuple[str | None, str], dict[int, int]] = defaultdict(dict)
    first = 0
    for order in instance.orders:
        if shared or len({line.product for line in order.lines}) < len(order.lines):
            for position, line in enumerate(order.lines, start=first):
                demands[None if shared else order.id, line.product][position] = line.quantity
        first += len(order.lines)
    return demands


def allocate(
    quantities: Sequence[int], held: Mapping[str, int], clock: Clock
) -> Outcome[list[str]]:
    """Find a buffer for each quantity. This is bin packing, so a solver settles the tight cases."""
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


def describe_shortage(instance: Instance, clock: Clock | None = None) -> str:
    """Return why an instance whose stock does not suffice has no schedule.

    Without a clock, it looks for the product only as long as `allocate` grants a spent limit.
    """
    found = find_shortage(instance, clock or Clock(0))
    return found or "the stock cannot cover all lines; add stock or remove lines"


def find_shortage(instance: Instance, clock: Clock) -> str | None:
    """Return the message for a product that is proved to run out, if there is one."""
    scarce = sorted(
        scarce_products(instance), key=lambda x: sum(x.quantities) <= sum(x.held.values())
    )
    for demand in scarce:  # Those that are short in sum come first, since they need no solver.
        if allocate(demand.quantities, demand.held, clock).status is Status.INFEASIBLE:
            return runs_out(demand)
    return None


def runs_out(demand: ScarceProduct) -> str:
    """Return the message for a product whose lines do not fit its stock."""
    who = "the orders need" if demand.order is None else f"order {demand.order} needs"
    needed = sum(demand.quantities)
    held = ", ".join(f"{units} in {buffer}" for buffer, units in demand.held.items())
    whole = ", and a line is never split" if needed <= sum(demand.held.values()) else ""
    return (
        f"product {demand.product!r} runs out: {who} {needed}, the stock is {held}{whole}; "
        "add stock or remove a line"
    )


def split_quantities(
    quantities: Sequence[int], held: Mapping[str, int], clock: Clock
) -> list[list[int]]:
    """Return the parts of each line of one product, in the order of the buffers in `held`.

    The buffers must hold enough in all. Nothing is split if the lines fit whole. Otherwise the
    largest go first, each in as few parts as the stock that is left allows.
    """
    parts = [[quantity] for quantity in quantities]
    if allocate(quantities, held, clock).solution is not None:
        return parts
    left = dict(held)
    for line in sorted(range(len(quantities)), key=lambda line: -quantities[line]):
        wanted, taken = quantities[line], {}
        while wanted:
            fitting = [buffer for buffer, units in left.items() if units >= wanted]
            buffer = (
                min(fitting, key=left.__getitem__) if fitting else max(left, key=left.__getitem__)
            )
            if not left[buffer]:
                raise ValueError("the buffers hold less than is ordered")
            taken[buffer] = units = min(wanted, left[buffer])
            left[buffer] -= units
            wanted -= units
        parts[line] = [taken[buffer] for buffer in held if buffer in taken]
    return parts


def share_time(time: int, parts: Sequence[int]) -> list[int]:
    """Return `time` shared in proportion to the parts, in whole numbers that add up to it."""
    total = sum(parts)
    marks = [(2 * time * units + total) // (2 * total) for units in accumulate(parts, initial=0)]
    return [after - before for before, after in pairwise(marks)]
