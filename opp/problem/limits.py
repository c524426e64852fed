"""The test for shifts that no plan can meet lives in `infeasibility.py`."""

from opp.problem.infeasibility import unmeetable_limit as unmeetable_limit
