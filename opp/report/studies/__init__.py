"""This package takes the runs of the experiments with a question of their own, and answers it.

`recognise.py` lists the studies. Each returns a whole report.
"""
