"""This package serves a researcher's own method, which is a plain function.

`calling` takes the function and gives a result with figures of the harness's own. `priority`
takes a list of orders and gives a valid schedule, for such a function to build on.
"""
