"""The formats `opp-run`, one finished or failed job, and `opp-sweep`, the jobs asked for."""

from typing import Any

from msgspec import Struct, json, structs

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.result import Status

RUN_FORMAT, SWEEP_FORMAT = "opp-run", "opp-sweep"
NEWEST_VERSION = {RUN_FORMAT: 3, SWEEP_FORMAT: 1}


class Provenance(Struct, frozen=True, kw_only=True):
    packages: dict[str, str]
    python: str
    system: str
    commit: str | None
    cpu: str
    cores: int


class Record(Struct, frozen=True, kw_only=True):
    """`audit` marks the printed reading, which alone may have `violations`.

    A run with an `error` failed, and is retried. `cpu_seconds` is the processor time of the solve,
    in all its threads and child processes. A record has the version that its fields need.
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
        """In version 1, the result of a printed model does not say that it is one."""
        result = self.result
        if self.audit and result is not None and result.reading != "printed":
            result.version, result.reading, result.violations = 2, "printed", self.violations
            result.objective = result.steps[-1].objective if result.steps and result.picks else None
            if self.violations:
                result.status = Status.INVALID

    def encode(self) -> bytes:
        fields = structs.asdict(self)
        if self.result is not None:
            fields |= {"version": self.result.version, "result": self.result.stored_fields()}
        if self.cpu_seconds is None:
            del fields["cpu_seconds"]
        else:
            fields["version"] = 3
        return json.encode(fields) + b"\n"

    @property
    def is_control_too_large(self) -> bool:
        """A failure to expect, since the controls outgrow the Community Edition."""
        too_large = self.result is not None and self.result.status is Status.SIZE_LIMIT
        return too_large and bool(self.config["method"].get("control"))

    def serves(self, time_limit: float) -> bool:
        """Whether the run came to its own end within `time_limit`, so more time changes nothing."""
        if self.result is None or self.result.seconds > time_limit:
            return False
        statuses = {step.status for step in self.result.steps}
        return self.result.status is Status.OPTIMAL or statuses == {Status.OPTIMAL}


class Sweep(Struct, frozen=True, kw_only=True):
    """The keys of a sweep's jobs, so that a report can name those with no record."""

    format: str = SWEEP_FORMAT
    version: int = 1
    keys: list[str]
