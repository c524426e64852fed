"""The benchmark's scoreboard still takes this function from here."""

from opp.report.compare.charts import value_over_time

__all__ = ["value_over_time"]
