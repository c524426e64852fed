"""Choosing the study, if any, to which some runs belong."""

from collections.abc import Callable

from opp.report.paper.sections import repairs
from opp.report.render.document import Document
from opp.report.runs.results import Results
from opp.report.studies import calibration, extra_locations, floor_limits, split_lines

# Given at least one finished run, a study returns its report, or None if the runs are not its own.
Study = Callable[[Results], Document | None]

STUDIES: tuple[Study, ...] = (
    calibration.report,
    extra_locations.report,
    split_lines.report,
    floor_limits.report,
    repairs.report,
)


def study_of(results: Results) -> Document | None:
    """Return the report of the first study that recognises the runs, if one does."""
    if results.finished.empty or results.finished["layout"].isna().any():
        return None
    return next(filter(None, (study(results) for study in STUDIES)), None)
