"""Tables of text from spreadsheets, with one reader for each kind of file."""

from opp.formats.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
