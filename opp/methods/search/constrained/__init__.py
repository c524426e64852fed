"""The search of `auto` under side constraints: a floor, shifts, walks, stages, releases, due times.

A solution is a launch plan: the sequence in which the orders are launched, and a route for each.
`problem.py` holds the instance as arrays, and `policy` simulates a plan to get its times. `bounds`
gives lower bounds, `construct.py` builds the first plan, and `improve` searches for better ones
with the settings in `params.py`. Start reading at `solve.py`.
"""
