"""This package takes a user's orders and stock, and returns the lines that can be planned.

`inputs.py` tells the story. A row passes each step once, in this order:

1. `table.py` chooses the sheet, and opens an account of its rows.
2. `header.py` finds the header, and the column of each field.
3. `selection.py` keeps the rows that belong to the wave.
4. `fields.py` turns their cells into lines, or into what the stock holds.
5. `supply.py` keeps the lines that the stock can supply.

A row that goes no further is entered in the account, with its cause.
"""
