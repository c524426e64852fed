"""This package takes results folders, and returns their runs as tables, grouped into scenarios.

`evidence.py` tells the story.
"""
