"""This package takes the runs of any methods, and returns their comparison and its tests."""
