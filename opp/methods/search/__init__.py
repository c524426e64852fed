"""This package takes an instance and a time limit, and gives the schedule and bound of `auto`.

`solve.py` tells the story for the paper's problem, from the parts in `bounds`, `construct` and
`improve`. `floor` does the same for every other instance. The inner loops work on flat arrays and
are compiled by Numba.
"""
