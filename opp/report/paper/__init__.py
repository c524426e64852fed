"""This package takes runs of the paper's experiment, and returns its figures and verdicts."""
