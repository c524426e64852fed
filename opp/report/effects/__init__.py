"""The effect of a setting that shapes the instances, such as the layout, on a measure.

`factors` chooses the key and arranges the runs, `estimates` has the statistics, and `section` joins
the `sentences`, the `chart` and the tables into a part of a report.
"""
