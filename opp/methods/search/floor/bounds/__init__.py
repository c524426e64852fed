"""This package takes a problem, and gives lower bounds or the reason why it has no plan."""
