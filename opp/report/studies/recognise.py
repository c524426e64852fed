"""Experiments that ask a question of their own, and so get a report of their own."""

from collections.abc import Callable

from opp.report.render.document import Document
from opp.report.runs.evidence import Evidence
from opp.report.studies.calibration import study as calibration
from opp.report.studies.extensions import floor, splitting, storage

# Given at least one finished run, a study returns its report, or None if the runs are not its own.
Study = Callable[[Evidence], Document | None]

STUDIES: tuple[Study, ...] = (calibration.report, storage.report, splitting.report, floor.report)


def study_of(evidence: Evidence) -> Document | None:
    """The report of the first study that recognises the runs. It replaces that on the paper."""
    documents = (study(evidence) for study in STUDIES if evidence.records)
    return next(filter(None, documents), None)
