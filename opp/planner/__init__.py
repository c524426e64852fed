"""The planner takes a user's spreadsheets, and gives lists that a floor can work from.

`api.py` tells the story: `intake` reads the files, `planning` finds the plan, `summary` says what
it promises, and `export` writes it. `robustness` then simulates it, and `advice` varies its site.
"""
