"""The compiled search behind the method `auto`.

`solve.py` solves the paper's problem, a flexible job shop with travel times, with the parts in
`bounds`, `construct` and `improve` and the settings in `params.py`. `constrained` solves instances
with side constraints: a floor, shifts, walks, stages, releases or due times. The inner loops work
on the arrays of `flat.py`, and Numba compiles them.
"""
