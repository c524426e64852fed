"""Runs methods in child processes, so that no run can harm the sweep or another run.

`client.py` is the sweep's side and `server.py` the child's; `messages.py` is what passes between
them. `usage.py` measures CPU time and memory, and `residue.py` what a run has left behind.
"""
