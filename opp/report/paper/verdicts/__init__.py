"""This package takes our runs, and returns a verdict on each claim of the paper."""
