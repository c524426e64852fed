"""This package takes the paper's measures of our runs, and returns matplotlib figures."""
