"""This module validates a resolved config, and gives its jobs: one instance and one method each."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import Any

from msgspec import Struct, field, structs

from opp.formats.files import FORMATS
from opp.formats.strict_json import convert
from opp.formats.text import naming
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import NO_ENGINE, Options
from opp.methods.registry import choose_engine, method_names
from opp.problem.errors import InputError, unknown
from opp.problem.generator import MAX_ORDERS, Recipe
from opp.problem.instance import Instance, StockRule, require_count
from opp.problem.layout import Layout
from opp.study.method_process import MethodTarget
from opp.study.sources import GeneratedInstance, InstanceFile, find_instance_files
from opp.study.storage import Storage
from opp.study.store.record import Record

Values = dict[str, Any]


class _LayoutKeys(Struct, forbid_unknown_fields=True):
    name: str
    buffers: list[str]
    pickers: dict[str, list[str]]
    segment_time: int | list[int] = 1


class _FloorKeys(Struct, frozen=True, forbid_unknown_fields=True):
    places: int | dict[str, int] | None = None
    max_containers: int | None = None
    launch_interval: int | None = None


class _GeneratorKeys(Struct):
    layout: _LayoutKeys
    orders: int
    seed: int
    stock_rule: StockRule
    generator: Recipe
    storage: Storage = Storage()
    floor: _FloorKeys = _FloorKeys()


class _MethodKeys(Struct):
    name: str
    control: bool = False
    target: str | None = field(name="_target_", default=None)
    params: dict[str, Any] | None = None


class _SolverKeys(Struct):
    method: _MethodKeys
    engine: str | None
    time_limit: float
    workers: int
    solver_seed: int
    iterations: int | None
    control_time_limit: float | None = None
    solver_params: dict[str, Any] | None = None
    log: bool = False


INSTANCE_KEYS = _GeneratorKeys.__struct_fields__
# A job's config leaves out a section that has these values, and any key that only steers the sweep.
UNUSED_SECTIONS = {"storage": asdict(Storage()), "floor": structs.asdict(_FloorKeys())}
_SWEEP_KEYS = ("out", "jobs", "log", "control_time_limit", "instance", "instance_format", "hydra")

_READ_KEYS = {*INSTANCE_KEYS, *_SolverKeys.__struct_fields__, *_SWEEP_KEYS}
_READ_IN_SECTION = {
    "generator": {entry.name for entry in fields(Recipe)},
    "storage": set(UNUSED_SECTIONS["storage"]),
    "method": {entry.encode_name for entry in structs.fields(_MethodKeys)},
}


@dataclass(frozen=True)
class Job:
    """A job is one run to be solved. Its `config` goes into its record, and decides its key.

    That config leaves out every feature that the job does not use, so that a new feature changes
    no stored key. `own` is set for a researcher's own method. With `log`, the engine's log is kept.
    """

    config: Values
    source: GeneratedInstance | InstanceFile
    method: str
    own: MethodTarget | None
    options: Options
    log: bool

    @staticmethod
    def of(values: Values) -> "Job":
        """Return the one job of a resolved config, or of a record's whose instance is generated."""
        job, *others = jobs_of(values)
        if others:
            raise InputError(f"instance names {len(others) + 1} files; name one")
        return job

    @property
    def params(self) -> Values:
        """These are an own method's arguments, or the parts of a built-in one that are off."""
        return dict(self.config["method"].get("params", {}))

    @cached_property
    def family(self) -> str:
        """The family is shared by the jobs that differ only in their time limit."""
        rest = {key: value for key, value in self.config.items() if key != "time_limit"}
        return f"{file_safe(self.source.name)}-{file_safe(self.method)}-{digest(rest)}"

    @property
    def key(self) -> str:
        return f"{self.family}@{self.options.time_limit:.12g}s"

    def instance(self) -> Instance:
        return self.source.instance()


def jobs_of(values: Values) -> list[Job]:
    """Return the jobs of a resolved config: one, or one for each file that `instance` names."""
    config = {key: value for key, value in values.items() if key not in _SWEEP_KEYS}
    if values.get("instance") is not None:
        config = {key: value for key, value in config.items() if key not in INSTANCE_KEYS}
        return [_job({"instance": file.name} | config, values, file) for file in _files(values)]
    source = _generated(values)
    config |= {"orders": source.orders, "seed": source.seed}
    if source.storage == Storage():
        config.pop("storage", None)
    if source.floor is None:
        config.pop("floor", None)
    has_floor = source.floor is not None
    return [_job(config, values, source, frozenset({"floor"} if has_floor else ()))]


def repeated_job(record: Record, copy: InstanceFile, log: bool) -> Job:
    """Return the job that made `record`, on the stored `copy` of its instance."""
    return replace(_job(record.config, record.config | {"log": log}, copy), config=record.config)


def unread_keys(values: Values) -> Iterator[str]:
    """Yield the dotted keys of a resolved config that no job reads, and that only label it."""
    yield from values.keys() - _READ_KEYS
    for section, read in _READ_IN_SECTION.items():
        yield from (f"{section}.{key}" for key in values.get(section, {}).keys() - read)


def digest(value: Any) -> str:
    """Return a short hash of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def file_safe(name: str) -> str:
    """Return `name` as it can stand in a file's name on any system."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", name)[:60]


def _job(
    config: Values,
    values: Values,
    source: GeneratedInstance | InstanceFile,
    features: frozenset[str] = frozenset(),
) -> Job:
    with naming("config"):
        keys = convert(values, _SolverKeys)
        method, limit = keys.method, keys.time_limit
        if method.control and keys.control_time_limit is not None:
            limit = min(limit, keys.control_time_limit)
        own = _own_method(method)
        options = Options(
            engine=_own_engine(keys) if own else choose_engine(method.name, keys.engine, features),
            time_limit=limit,
            workers=keys.workers,
            seed=keys.solver_seed,
            iterations=keys.iterations,
            solver_params=keys.solver_params or {},
        )
    params = method.params or {}
    if own is None:  # Every part of a built-in method is on unless told.
        params = {name: value for name, value in params.items() if value is not True}
    config = _with_section(config, "solver_params", keys.solver_params)
    config |= {"method": _with_section(config["method"], "params", params)}
    config |= {"engine": options.engine, "time_limit": options.time_limit}
    return Job(config, source, method.name, own, options, keys.log)


def _with_section(config: Values, name: str, section: Values | None) -> Values:
    """Return a copy of `config` that has the section only if that is not empty."""
    rest = {key: value for key, value in config.items() if key != name}
    return rest | {name: section} if section else rest


def _own_method(method: _MethodKeys) -> MethodTarget | None:
    if method.target is None:
        return None
    if method.name in method_names():
        raise InputError(f"{method.name} is a built-in method; give {method.target} another name")
    return MethodTarget.named(method.target)


def _own_engine(keys: _SolverKeys) -> str:
    if keys.engine not in (None, NO_ENGINE, *ENGINES):
        raise InputError(unknown("engine", str(keys.engine), ENGINES))
    return keys.engine or NO_ENGINE


def _generated(values: Values) -> GeneratedInstance:
    with naming("config"):
        keys = convert(values, _GeneratorKeys)
        require_count(keys.orders, "orders", minimum=1)
        if keys.orders > MAX_ORDERS:
            raise InputError(f"orders is {keys.orders:,}; the limit is {MAX_ORDERS:,}")
        require_count(keys.seed, "seed")
    with naming(f"layout {keys.layout.name}"):
        layout, limits, floor = Layout(**structs.asdict(keys.layout)), keys.floor, None
        if limits != _FloorKeys():
            floor = layout.floor(limits.places, limits.max_containers, limits.launch_interval or 0)
    recipe_key = digest([values.get(k) for k in INSTANCE_KEYS if k not in ("orders", "seed")])
    return GeneratedInstance(
        layout,
        keys.orders,
        keys.seed,
        keys.stock_rule,
        keys.generator,
        keys.storage,
        floor,
        recipe_key,
    )


def _files(values: Values) -> list[InstanceFile]:
    for section, unused in UNUSED_SECTIONS.items():
        if values.get(section, unused) != unused:
            raise InputError(f"{section} changes only generated instances, not those of instance=")
    given, format = values["instance"], values.get("instance_format")
    if format is not None and format not in FORMATS:
        raise InputError(unknown("instance_format", str(format), FORMATS))
    places = given if isinstance(given, list) else [given]
    if not places or not all(isinstance(place, str | int) and place != "" for place in places):
        raise InputError(f"instance is {given!r}; give a file, a folder or a pattern, in quotes")
    return find_instance_files(map(str, places), format)
