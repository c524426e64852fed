"""This module defines `opp-run`, one finished or failed job, and `opp-sweep`, a list of jobs."""

from typing import Any

from msgspec import Struct, json, structs

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.result import Status

RUN_FORMAT, SWEEP_FORMAT = "opp-run", "opp-sweep"
NEWEST_VERSION = {RUN_FORMAT: 3, SWEEP_FORMAT: 1}
# This is the instance hash of a job whose instance could not be read.
NO_INSTANCE = ""


class Provenance(Struct, frozen=True, kw_only=True):
    """A run's provenance is the software and the processor that made it."""

    packages: dict[str, str]
    python: str
    system: str
    commit: str | None
    cpu: str
    cores: int


class Record(Struct, frozen=True, kw_only=True):
    """A record is one stored run: its job, the hashes of its inputs, and its result.

    A run with an `error` failed, and is retried. `audit` marks the printed reading, which alone
    may have `violations`. `cpu_seconds` is the processor time of the solve, in all its threads and
    child processes.
    """

    format: str = RUN_FORMAT
    version: int = 1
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
    cpu_seconds: float | None = None
    provenance: Provenance
    result: ScheduleDocument | None = None

    def __post_init__(self) -> None:
        """Mark the result of a printed model as such, which version 1 did not do."""
        result = self.result
        if self.audit and result is not None and result.reading != "printed":
            result.version, result.reading, result.violations = 2, "printed", self.violations
            result.objective = result.steps[-1].objective if result.steps and result.picks else None
            if self.violations:
                result.status = Status.INVALID

    def encode(self) -> bytes:
        """Return the record as a line of JSON, in the lowest version that has its fields."""
        fields = structs.asdict(self)
        if self.result is not None:
            fields |= {"version": self.result.version, "result": self.result.stored_fields()}
        if self.cpu_seconds is None:
            del fields["cpu_seconds"]
        if self.cpu_seconds is not None or self.has_own_method or "layout" not in self.config:
            fields["version"] = 3
        return json.encode(fields) + b"\n"

    @property
    def has_own_method(self) -> bool:
        return "_target_" in self.config["method"]

    @property
    def is_control_too_large(self) -> bool:
        """Say whether a control outgrew the Community Edition, which is a failure to expect."""
        too_large = self.result is not None and self.result.status is Status.SIZE_LIMIT
        return too_large and bool(self.config["method"].get("control"))

    def serves(self, time_limit: float) -> bool:
        """Say whether the run came to its own end within `time_limit`, so more changes nothing."""
        if self.result is None or self.result.seconds > time_limit:
            return False
        statuses = {step.status for step in self.result.steps}
        is_solved_in_steps = statuses == {Status.OPTIMAL} and not self.has_own_method
        return self.result.status is Status.OPTIMAL or is_solved_in_steps

    def outdates(self, run: "Record") -> bool:
        """Say whether this failure came after the user changed the file or the code of `run`."""
        is_edited = self.has_own_method and self.method_hash != run.method_hash
        return is_edited or self.instance_hash != run.instance_hash


class Sweep(Struct, frozen=True, kw_only=True):
    """A sweep lists the keys of its jobs, so that a report can name those with no record."""

    format: str = SWEEP_FORMAT
    version: int = 1
    keys: list[str]
