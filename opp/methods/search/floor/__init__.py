"""This package plans an instance that has a floor, shifts, walks, releases, due times or stages.

A plan is a launch order and a route for each container. `model` holds the instance as arrays,
`policy` turns a plan into times, `bounds` says how good one could be, `construct` makes the first
and `improve` better ones. Start reading at `solve.py`.
"""
