"""Naming the product that runs out."""

from opp.methods.common.outcome import Clock
from opp.methods.stock.allocation import allocate
from opp.methods.stock.scarcity import scarce_products
from opp.problem.instance import Instance
from opp.problem.result import Status

_EXPLAIN_SECONDS = 10


def describe_shortage(instance: Instance) -> str:
    """Why an instance has no schedule. Stock is the only possible cause."""
    clock = Clock(_EXPLAIN_SECONDS)
    for scarce in scarce_products(instance):
        if allocate(scarce.quantities, scarce.held, clock).status is Status.INFEASIBLE:
            who = "the orders need" if scarce.order is None else f"order {scarce.order} needs"
            needed = sum(scarce.quantities)
            held = ", ".join(f"{units} in {buffer}" for buffer, units in scarce.held.items())
            whole = ", and a line is never split" if needed <= sum(scarce.held.values()) else ""
            return (
                f"product {scarce.product!r} runs out: {who} {needed}, the stock is {held}"
                f"{whole}; add stock or remove a line"
            )
    return "the stock cannot cover all lines; add stock or remove lines"
