"""The longest order's length: a bound that needs no search, and the distance derived from it."""

import pandas as pd

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.problem.instance import Instance, Order
from opp.report.runs.evidence import Evidence


def longest_order(instance: Instance) -> int:
    """The time that the slowest order would take by its best route, with no other in its way."""
    return max(_length(instance, order) for order in instance.orders)


def longest_orders(evidence: Evidence) -> pd.Series:
    """For the main scenario's instances of the paper's sizes, indexed as its tables are.

    It leaves out an instance whose file is lost, or whose rules are not the paper's.
    """
    runs = evidence.scenarios[0].runs
    runs = runs[runs["orders"].isin(PAPER_ORDER_COUNTS)].drop_duplicates("instance")
    instances = (evidence.instance(evidence.records[row]) for row in runs.index)
    lengths = [longest_order(one) if one and not one.features else None for one in instances]
    index = pd.MultiIndex.from_frame(runs[["layout", "orders", "seed", "instance"]])
    return pd.Series(lengths, index, dtype=float).dropna()


def derived_distance(wide: pd.DataFrame, full: str, lengths: pd.Series) -> pd.Series:
    """The gap in percent that the Full model would show, if that length were its bound."""
    makespan, length = wide["makespan", full], lengths.reindex(wide.index)
    return (100 * (1 - length / makespan)).mask(length == makespan, 0.0)


def _length(instance: Instance, order: Order) -> int:
    ends: dict[str, int] = {}
    for line in order.lines:
        ends = {
            buffer: line.pick_time
            + min(
                (end + instance.travel[origin][buffer] for origin, end in ends.items()),
                default=instance.depot_travel[buffer],
            )
            for _, buffer in instance.modes(line)
        }
    return min(ends.values())
