"""Turns a Hydra command line and config files into validated jobs.

`app.py` reads the command, and `expansion.py` expands its sweep.
"""
