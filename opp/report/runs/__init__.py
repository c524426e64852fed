"""This package turns stored run records into one table, grouped into comparable scenarios."""
