"""The optimum by enumeration. It uses nothing of the package but the instance's raw fields."""

from collections import Counter


def optimum(instance):
    """Try every next order, picker and buffer, each as early as it can go. None: infeasible."""
    best = None
    taken = Counter()

    def extend(containers, free, makespan):
        nonlocal best
        if best is not None and makespan >= best:
            return
        waiting = [
            i for i, order in enumerate(instance.orders) if containers[i][0] < len(order.lines)
        ]
        if not waiting:
            best = makespan
        for i in waiting:
            done, left_at, place = containers[i]
            line = instance.orders[i].lines[done]
            for picker, buffers in instance.pickers.items():
                for buffer in buffers:
                    shelf = (
                        i if instance.stock_rule == "per_order" else None,
                        line.product,
                        buffer,
                    )
                    if taken[shelf] + line.quantity > instance.stock[line.product].get(buffer, 0):
                        continue
                    arrival = left_at + instance.travel[place][buffer] if done else 0
                    end = max(arrival, instance.depot_travel[buffer], free[picker]) + line.pick_time
                    taken[shelf] += line.quantity
                    extend(
                        {**containers, i: (done + 1, end, buffer)},
                        {**free, picker: end},
                        max(makespan, end),
                    )
                    taken[shelf] -= line.quantity

    containers = dict.fromkeys(range(len(instance.orders)), (0, 0, None))
    extend(containers, dict.fromkeys(instance.pickers, 0), 0)
    return best
