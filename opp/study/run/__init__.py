"""Solves one job in a child process, so that no run can harm the sweep or another run.

`runner.py` takes a job to its record. `client.py` is the sweep's side of the child and `server.py`
the child's own; `messages.py` is what passes between them.
"""
