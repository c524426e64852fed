"""This package takes a spreadsheet or a text table, and returns its sheets as grids of text.

`kinds.open_sheets` tells the kind of file by its content, and calls the one reader for that kind.
"""
