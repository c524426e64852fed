"""The Hydra layer takes a command line and config files, and gives validated jobs.

`app.py` reads the command, and `expansion.py` turns its sweep into jobs.
"""
