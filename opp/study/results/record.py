"""The files of a results folder: a run's record, a sweep's keys, and an instance's name."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import Any, Self

from msgspec import Struct, json, structs

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.catalog import METHODS
from opp.methods.common.outcome import is_late
from opp.problem.result import Status
from opp.study.identity.fingerprint import Fingerprint, MethodHash
from opp.study.identity.import_graph import scan_file, user_code
from opp.study.identity.provenance import Provenance, provenance
from opp.study.job.job import Job
from opp.study.job.method_files import copy_name
from opp.study.job.plain_data import from_json, to_json

RUN_FORMAT, SWEEP_FORMAT, NAME_FORMAT = "opp-run", "opp-sweep", "opp-name"
NEWEST_VERSION = {RUN_FORMAT: 5, SWEEP_FORMAT: 1, NAME_FORMAT: 1}
# The instance hash of a job whose instance could not be read.
NO_INSTANCE = ""

CAVEATS = {
    "late": "ran more than 10% plus 1 s past the time limit",
    "starved": "got less than 75% of a core",
    "extra_cores": "used more than 1.25 cores per worker",
}
_VERSION_4_FIELDS = ("peak_mb", "memory_limit", "file", "method_files", "imported")
_EXACT_CONFIG_VERSION = 5


class Record(Struct, frozen=True, kw_only=True):
    """One run: its config, the hashes of its inputs, and its result.

    Attributes:
        audit: Whether the method is a model as printed in the paper. Only those have `violations`.
        error: Why the run failed. A failed run is retried by the next sweep.
        reused_from: The key of the run under another time limit that this one is a copy of.
        cpu_seconds: The processor time of the solve, in all its threads and child processes.
        peak_mb: The most memory that those processes held at once.
        file: The end of the path of the instance's file, such as "edata/la01.fjs".
        method_files: The `files:` of the method's config, as they lie under `sources/`.
        imported: The user's modules that the run loaded although no import statement leads to
            them, as through `sys.path.insert`. Each path, from the working folder, has its hash.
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
    peak_mb: float | None = None
    memory_limit: float | None = None
    file: str | None = None
    method_files: tuple[str, ...] = ()
    imported: dict[str, str] = {}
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

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Undo `encode`. Data that is no record raises a ValueError or a TypeError."""
        record = json.decode(data, type=cls)
        if record.version < _EXACT_CONFIG_VERSION:
            return record
        return structs.replace(record, config=from_json(record.config))

    def encode(self) -> bytes:
        """Return the record as a line of JSON, in the lowest version that has its fields."""
        fields = structs.asdict(self)
        for name in ("cpu_seconds", *_VERSION_4_FIELDS):
            if fields[name] in (None, (), {}):
                del fields[name]
        version = 1
        if "cpu_seconds" in fields or self.has_own_method or "layout" not in self.config:
            version = 3
        if fields.keys() & _VERSION_4_FIELDS or "_target_" in self.config.get("generator", {}):
            version = 4
        fields["config"] = to_json(self.config)
        if fields["config"] != self.config:
            version = _EXACT_CONFIG_VERSION
        if self.result is not None:
            version = max(version, self.result.version)
            fields["result"] = self.result.stored_fields()
        return json.encode(fields | {"version": version}) + b"\n"

    @property
    def has_own_method(self) -> bool:
        return "_target_" in self.config["method"]

    @property
    def folder(self) -> str | None:
        """The name of the folder that holds the instance's file, if that is known."""
        # Within an archive, as in "all.zip:edata/la01", that is the folder inside it.
        return re.sub(r".*\.\w+:", "", PurePosixPath(self.file or "").parent.name) or None

    @property
    def caveat(self) -> str:
        """The keys of `CAVEATS` that apply, joined by spaces. Empty for a fair run."""
        if self.result is None:
            return ""
        seconds, limit = self.result.seconds, self.config["time_limit"]
        words = ["late"] if is_late(seconds, limit) else []
        # A run that ends early was not held back by its share of the processor.
        if self.cpu_seconds is not None and seconds > limit / 2:
            if self.cpu_seconds < 0.75 * seconds:
                words.append("starved")
            if self.cpu_seconds > 1.25 * self.config.get("workers", 1) * seconds:
                words.append("extra_cores")
        return " ".join(words)

    @property
    def is_control_too_large(self) -> bool:
        """Whether a control outgrew CP Optimizer's Community Edition, which is to be expected."""
        too_large = self.result is not None and self.result.status is Status.SIZE_LIMIT
        return too_large and bool(self.config["method"].get("control"))

    def holds_under(self, time_limit: float) -> bool:
        """Say whether the run would have gone the same way under another time limit."""
        if self.result is None or self.has_own_method or self.caveat:
            return False
        method = METHODS[self.config["method"]["name"]]
        return method.is_reusable(self.result.result(), self.config["time_limit"], time_limit)

    def fits_in(self, memory_limit: float | None) -> bool:
        """Say whether the run is known to have kept to `memory_limit`."""
        known = [mb for mb in (self.peak_mb, self.memory_limit) if mb is not None]
        return memory_limit is None or any(mb <= memory_limit for mb in known)

    def supersedes(self, run: "Record") -> bool:
        """Say whether this failure came after the user changed the inputs of `run`."""
        is_edited = self.has_own_method and (
            self.method_hash != run.method_hash or not run.imported.items() <= self.imported.items()
        )
        is_other_instance = self.instance_hash != run.instance_hash
        return is_edited or is_other_instance or not run.fits_in(self.memory_limit)


def new_record(
    job: Job,
    instance_hash: str,
    code: Fingerprint,
    imported: Mapping[str, str] | None = None,
    after: Fingerprint | None = None,
    **outcome: Any,
) -> Record:
    """Return the record of a job that has just ended, with the fields of its `outcome`.

    `code` and `after` are the method's fingerprints from before and after the run. `imported` has
    by path the SHA-256 of each user's module that the method's process loaded.
    """
    imported = imported or {}
    beyond = sorted(imported.keys() - set(map(str, code.modules.values())))
    versions = code.versions
    if beyond and job.own is not None:
        names = [name for path in beyond for name in scan_file(Path(path)).imports]
        versions |= user_code(names, job.own.search_path, own_package=False).libraries
    return Record(
        key=job.key,
        config=job.config,
        instance=job.source.name,
        instance_hash=instance_hash,
        method_hash=code.hash_of_run(after or code, imported),
        audit=job.own is None and METHODS[job.method].reading == "printed",
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        memory_limit=job.memory_limit,
        file=job.file,
        method_files=tuple(map(copy_name, job.files.patterns)),
        imported={_relative(path, job.files.folder): imported[path] for path in beyond},
        provenance=provenance(versions),
        **outcome,
    )


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # It is on another drive. The name alone matches no file, which is safe.
        return Path(path).name


def code_versions(runs: Iterable[Record]) -> dict[str, int]:
    """Return for each method how many versions of its code and files made these runs, at least."""
    seen: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for run in runs:
        method = run.config["method"]
        code = method["name"], str(method.get("_target_")), str(run.config["engine"])
        parts = MethodHash.parse(run.method_hash)
        seen[code].add(parts.of_opp + parts.of_others)
        if parts.was_edited:
            seen[code].add("as edited")
        if files_hash := parts.of_files:  # Other parameters may rightly name other files.
            params = [method.get("params"), run.config.get("solver_params")]
            seen[*code, "params", repr(json.encode(to_json(params), order="sorted"))].add(
                files_hash
            )
        for path, content in run.imported.items():
            seen[*code, "imported", path].add(content)
    versions: dict[str, int] = {}
    for (name, *_), hashes in seen.items():
        versions[name] = max(versions.get(name, 0), len(hashes))
    return versions


class Sweep(Struct, frozen=True, kw_only=True):
    """The keys of a sweep's jobs, from which a report names those that have no record."""

    format: str = SWEEP_FORMAT
    version: int = 1
    keys: list[str]


class InstanceName(Struct, frozen=True, kw_only=True):
    """The file that an instance's name stands for, by hashes of its `places` and its `content`."""

    format: str = NAME_FORMAT
    version: int = 1
    name: str
    stem: str
    places: list[str]
    content: str
