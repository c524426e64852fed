"""This module compares runs with the published instances and their proven optima."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from opp.formats.text import naming, read_text
from opp.problem.errors import InputError
from opp.problem.result import Status
from opp.study.store.record import Record


class ReferenceOptimum(NamedTuple):
    sha256: str
    optimum: int


def read_reference(path: Path) -> dict[str, ReferenceOptimum]:
    with naming(path):
        rows = csv.DictReader(io.StringIO(read_text(path)))
        try:
            return {
                row["instance"]: ReferenceOptimum(row["sha256"], int(row["optimum"]))
                for row in rows
            }
        except (KeyError, TypeError, ValueError, csv.Error):
            cause = "expected an instance, its sha256 and its optimum"
            raise InputError(f"line {rows.line_num}: {cause}") from None


def compare(
    records: Iterable[Record], reference: dict[str, ReferenceOptimum]
) -> tuple[list[str], str]:
    """Return the differences, and a line that says what was compared."""
    differences, seen, proved = [], set(), set()
    for record in records:
        known, result = reference.get(record.instance), record.result
        if known is None or result is None or record.audit:
            continue
        seen.add(record.instance)
        if record.instance_hash != known.sha256:
            differences.append(f"{record.instance} is not the reference's instance")
        elif not (result.lower_bound or 0) <= known.optimum <= (result.makespan or known.optimum):
            differences.append(
                f"{record.instance}: {result.method} has the makespan {result.makespan} and the "
                f"bound {result.lower_bound}, but the reference's optimum is {known.optimum}"
            )
        elif result.status is Status.OPTIMAL:
            proved.add(record.instance)
    if not seen:
        differences.append("none of these instances is in the reference")
    differences = list(dict.fromkeys(differences))
    if differences:
        return differences, f"differences found: {len(differences)}"
    return [], f"{len(seen)} instances and {len(proved)} proven optima match"
