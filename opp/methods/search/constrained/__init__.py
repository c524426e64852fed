"""The search of `auto` for instances with a floor, shifts, walks, releases, due times or stages.

A solution is a launch plan: the sequence in which the orders are launched, and a route for each.
`model` holds the instance as arrays, `policy` simulates a plan to get its times, `bounds` gives
lower bounds, `construct` builds the first plan and `improve` searches for better ones. Start
reading at `solve.py`.
"""
