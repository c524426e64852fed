"""Other people's tables of makespans and bounds.

`table` reads a file into rows, and `matching` finds each instance's row.
"""
