"""The study package takes `opp-run`'s command line, and gives a folder of run records.

`execute.py` tells the story. `hydra/` turns configs into jobs, `store/` knows which of them a
results folder lacks, and `launch/` spreads those over cores or a cluster, where `job_runner.py`
solves each.
"""
