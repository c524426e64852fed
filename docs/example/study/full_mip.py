"""The Full model as a MIP. Line k starts at x[k], and y[k, m] is 1 if it has the mode m."""

from docplex.mp.model import Model

import opp


def solve(shop: opp.Instance, options: opp.Options) -> opp.Result:
    mip, line = Model(), {(order.id, number): each for order, number, each in shop.lines()}
    t = {(k, m): shop.pick_time(line[k], m.picker) for k in line for m in shop.modes(line[k])}
    x, y, shared = mip.integer_var_dict(line), mip.binary_var_dict(t), shop.stock_rule == "shared"
    end = {k: x[k] + mip.sum(t[j, m] * y[j, m] for j, m in y if j == k) for k in line}
    stock = {(k, m): (line[k].product, m.buffer, shared or k[0]) for k, m in y}  # What it draws on.
    mip.add(mip.sum(y[j, m] for j, m in y if j == k) == 1 for k in line)
    for k, m in y:
        taken = mip.sum(line[j].quantity * y[j, n] for j, n in y if stock[j, n] == stock[k, m])
        mip.add(taken <= shop.stock[line[k].product][m.buffer])
        mip.add(x[k] >= shop.depot_travel[m.buffer] * y[k, m])
        for j, n in y:
            if j == (k[0], k[1] + 1):  # The order's next line waits for the ride.
                mip.add(end[k] + shop.travel[m.buffer][n.buffer] * (y[k, m] + y[j, n] - 1) <= x[j])
            elif j[0] > k[0] and m.picker == n.picker:  # A picker does one line at a time.
                mip.add((end[k] <= x[j]) + (end[j] <= x[k]) >= y[k, m] + y[j, n] - 1)
    mip.minimize(mip.max(end.values()))
    settings = {"threads": options.workers, "randomseed": options.seed}
    if not mip.solve(time_limit=options.time_left(), cplex_parameters=settings):
        return opp.Result(schedule=None, message=mip.solve_details.status)
    row = {(k, m): (*k, line[k].product, line[k].quantity, *m, x[k].sv, end[k].sv) for k, m in y}
    schedule = opp.Schedule([opp.Pick(*row[choice]) for choice in y if y[choice].sv > 0.5])
    return opp.Result(schedule=schedule, lower_bound=mip.solve_details.best_bound)
