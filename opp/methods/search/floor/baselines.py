"""The baselines live in `construct/baselines.py`."""

from opp.methods.search.floor.construct.baselines import run_baseline as run_baseline
