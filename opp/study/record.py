"""The formats `opp-run`, one finished or failed job, and `opp-sweep`, the jobs asked for."""

from typing import Any

from msgspec import Struct

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.result import Status

RUN_FORMAT, SWEEP_FORMAT, VERSION = "opp-run", "opp-sweep", 1


class Provenance(Struct, frozen=True, kw_only=True):
    packages: dict[str, str]
    python: str
    system: str
    commit: str | None
    cpu: str
    cores: int


class Record(Struct, frozen=True, kw_only=True):
    """Only an audit run may have `violations`. A run with an `error` failed, and is retried."""

    format: str = RUN_FORMAT
    version: int = VERSION
    key: str
    config: dict[str, Any]
    instance: str
    instance_hash: str
    method_hash: str
    audit: bool = False
    violations: tuple[str, ...] = ()
    error: str | None = None
    reused_from: str | None = None
    finished: str
    provenance: Provenance
    result: ScheduleDocument | None = None

    def serves(self, time_limit: float) -> bool:
        """Whether the run came to its own end within `time_limit`, so more time changes nothing."""
        if self.result is None or self.result.seconds > time_limit:
            return False
        statuses = {step.status for step in self.result.steps}
        return self.result.status is Status.OPTIMAL or statuses == {Status.OPTIMAL}


class Sweep(Struct, frozen=True, kw_only=True):
    """The keys of a sweep's jobs, so that a report can name those with no record."""

    format: str = SWEEP_FORMAT
    version: int = VERSION
    keys: list[str]
