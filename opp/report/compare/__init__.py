"""This package takes the runs of any methods, and returns their tables, tests and figures.

It knows nothing of the paper. `comparison.py` measures, and `section.py` tells the story.
"""
