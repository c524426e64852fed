"""The results folder: its records, and whether each is still what its job would give.

`folder.py` reads and writes the files, and `ledger.py` compares them with a sweep's jobs.
"""
