"""Sweeps: the Hydra app, the jobs that it runs and the store of their records."""
