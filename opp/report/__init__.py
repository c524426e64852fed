"""This package takes stored run records, and returns tables, figures and pages. It solves nothing.

`build.py` tells the story. `runs` reads the records; `paper`, `studies` or `compare` says what they
show, as a document; and `render` writes that document's files.
"""
