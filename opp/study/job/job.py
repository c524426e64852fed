"""Jobs, each of one instance and one method, and how they are built from a resolved config."""

import hashlib
import json
import math
import re
import sys
from collections.abc import Hashable, Iterator
from dataclasses import asdict, dataclass, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, Self, get_args

from msgspec import Struct, field, structs

from opp.formats.files import FORMATS
from opp.formats.strict_json import convert
from opp.formats.text import naming
from opp.methods.catalog import METHODS, method_named
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import NO_ENGINE, Options
from opp.methods.registry import choose_engine
from opp.problem.errors import InputError, unknown
from opp.problem.generator import MAX_ORDERS, Recipe
from opp.problem.instance import Instance, StockRule, require_count
from opp.problem.layout import Layout
from opp.study.job.arguments import HYDRAS_KEYS, Arguments
from opp.study.job.instances import GeneratedInstance, InstanceFile, find_instance_files
from opp.study.job.method_files import MethodFiles
from opp.study.job.plain_data import require_plain
from opp.study.job.restocking import Storage
from opp.study.job.transform import Transform
from opp.study.job.user_modules import module_of

Values = dict[str, Any]
Rerun = Literal["caveats", "all"]


class _LayoutKeys(Struct, forbid_unknown_fields=True):
    name: str
    buffers: list[str]
    pickers: dict[str, list[str]] = {}
    segment_time: int | list[int] = 1
    speed: dict[str, float] = {}
    travel_scale: int | float = 1
    picker_count: int | None = None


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


class _TransformKeys(Struct):
    target: str | None = field(name="_target_", default=None)
    params: dict[str, Any] | None = None


class _MethodKeys(Struct):
    name: str
    control: bool = False
    target: str | None = field(name="_target_", default=None)
    params: dict[str, Any] | None = None
    files: str | list[str] | None = None


class _SolverKeys(Struct):
    method: _MethodKeys
    engine: str | None
    time_limit: float
    workers: int
    solver_seed: int
    iterations: int | None
    control_time_limit: float | dict[str, float | None] | None = None
    solver_params: dict[str, Any] | None = None
    log: bool = False
    memory_limit: float | None = None
    rerun: Rerun | None = None


INSTANCE_KEYS = _GeneratorKeys.__struct_fields__
# A job's config leaves out a section that has these values, and any key that only steers the sweep.
UNUSED_SECTIONS = {"storage": asdict(Storage()), "floor": structs.asdict(_FloorKeys())}
# Within these sections, it leaves out a key that has this value.
UNUSED_KEYS: dict[str, Values] = {
    "layout": {"travel_scale": 1, "picker_count": None},
    "generator": {"common_orders": False},
}
_SWEEP_KEYS = (
    *("out", "jobs", "log", "memory_limit", "rerun", "control_time_limit"),
    *("instance", "instance_format", "hydra"),
)

_READ_KEYS = {*INSTANCE_KEYS, *_SolverKeys.__struct_fields__, *_SWEEP_KEYS}
_READ_IN_SECTION = {
    "generator": {entry.name for entry in fields(Recipe)} | {"_target_", "params"},
    "storage": set(UNUSED_SECTIONS["storage"]),
    "method": {entry.encode_name for entry in structs.fields(_MethodKeys)},
}


@dataclass(frozen=True)
class MethodTarget:
    """An own method: the function `target`, in a module on `search_path`."""

    target: str
    search_path: tuple[str, ...]

    @classmethod
    def named(cls, target: str) -> Self:
        """Return the method as it is found from here: in the working folder or the environment."""
        return cls(target, (str(Path.cwd()), *sys.path))

    def module(self) -> str:
        """Return the name of the module that holds the function, without importing it."""
        return module_of(self.target, self.search_path, "method._target_")


@dataclass(frozen=True)
class Job:
    """One run to be solved: an instance, a method and its options.

    Attributes:
        config: What goes into the record and decides the key. It leaves out every feature that
            the job does not use, so that a new feature changes no stored key.
        own: The function of a user's own method, or None for a built-in one.
        files: The programs and data whose content is part of the method's hash.
        log: Whether the engine's log is kept.
        memory_limit: The megabytes that the run and its child processes may hold.
        rerun: Which finished runs are solved again although they are up to date.
    """

    config: Values
    source: GeneratedInstance | InstanceFile
    method: str
    own: MethodTarget | None
    options: Options
    files: MethodFiles
    log: bool
    memory_limit: float | None
    rerun: Rerun | None

    @staticmethod
    def of(config: Values) -> "Job":
        """Return the job of a record of a built-in method on a generated instance.

        A record is only data, so one that names a function to call is refused.
        """
        for section in ("method", "generator"):
            if config.get(section, {}).get("_target_") is not None:
                raise InputError(f"the run has a {section}._target_; use `opp-run --repeat`")
        return JobBuilder().generated_job(config)

    @property
    def params(self) -> Values:
        """An own method's arguments, or the parts of a built-in one that are switched off."""
        return dict(self.files.with_copies(self.config["method"].get("params", {})))

    @property
    def arguments(self) -> Arguments:
        """The `params`, with the keys that stand beside an own method's `_target_`."""
        return Arguments(self.params, self.files.with_copies(_beside(self.config, "method")))

    @property
    def code_key(self) -> Hashable:
        """Equal for the jobs that run the same code, and so have one method hash."""
        return self.own or self.method, self.options.engine, self.files

    @cached_property
    def family(self) -> str:
        """The key without the time limit."""
        rest = _without(self.config, "time_limit")
        return f"{file_safe(self.source.name)}-{file_safe(self.method)}-{digest(rest)}"

    @property
    def key(self) -> str:
        return f"{self.family}@{self.options.time_limit:.12g}s"

    @property
    def file(self) -> str | None:
        """The end of the path of its instance's file, as a record gives it."""
        return self.source.short_path if isinstance(self.source, InstanceFile) else None

    def instance(self) -> Instance:
        return self.source.instance()


class JobBuilder:
    """Validates the resolved configs of one sweep, and looks at each instance at most once."""

    def __init__(self) -> None:
        self._files = cache(find_instance_files)
        self._features: dict[str, frozenset[str]] = {}
        self._has_params = self._has_transform = False

    def jobs_of(self, values: Values) -> list[Job]:
        """Return one job, or one for each instance in the files that `instance` names."""
        if values.get("instance") is None:
            return [self.generated_job(values)]
        config = _storable(_without(values, *_SWEEP_KEYS, *INSTANCE_KEYS))
        files = self._files(*_instance_places(values))
        return [self.job({"instance": file.name} | config, values, file) for file in files]

    def generated_job(self, values: Values) -> Job:
        config = _storable(_without(values, *_SWEEP_KEYS))
        source = _generated(values)
        config.update(orders=source.orders, seed=source.seed)
        if source.storage == Storage():
            config.pop("storage", None)
        if source.floor is None:
            config.pop("floor", None)
        config["layout"] = _with_section(config["layout"], "speed", config["layout"].get("speed"))
        # As a float, so that the scales 2 and 2.0 give one key.
        config["layout"]["travel_scale"] = float(source.layout.travel_scale)
        for section, unused in UNUSED_KEYS.items():
            config[section] = {
                key: value
                for key, value in config[section].items()
                if (key, value) not in unused.items()
            }
        self._has_params |= bool(values["generator"].get("params"))
        self._has_transform |= source.transform is not None
        if source.transform is None:
            config["generator"] = _without(config["generator"], "_target_", "params")
        elif not source.transform.arguments.params:
            config["generator"] = _without(config["generator"], "params")
        return self.job(config, values, source)

    def job(self, config: Values, values: Values, source: GeneratedInstance | InstanceFile) -> Job:
        """Return the job with the solver's keys in `values`. `config` is the start of its own."""
        with naming("config"):
            if values.get("rerun") not in (None, *get_args(Rerun)):
                raise InputError(f"rerun is {values['rerun']!r}; give caveats or all")
            keys = convert(values, _SolverKeys)
            method, limit = keys.method, _time_limit(keys)
            if keys.memory_limit is not None and not 0 < keys.memory_limit < math.inf:
                raise InputError(f"memory_limit is {keys.memory_limit:g}; give megabytes above 0")
            own = _own_method(method)
            options = Options(
                engine=_own_engine(keys) if own else self._engine(keys, source),
                time_limit=limit,
                workers=keys.workers,
                seed=keys.solver_seed,
                iterations=keys.iterations,
                solver_params=keys.solver_params or {},
            )
        params = method.params or {}
        if own is None:  # Every part of a built-in method is on by default.
            params = {name: value for name, value in params.items() if value is not True}
        config = _with_section(config, "solver_params", keys.solver_params)
        config |= {"method": _with_section(_without(config["method"], "files"), "params", params)}
        config |= {"engine": options.engine, "time_limit": options.time_limit}
        given = [params, _beside(config, "method"), keys.solver_params]
        files = MethodFiles.of(method.files, given if own else [])
        return Job(
            config,
            source,
            method.name,
            own,
            options,
            files,
            keys.log,
            keys.memory_limit,
            keys.rerun,
        )

    def require_params_applied(self) -> None:
        if self._has_params and not self._has_transform:
            raise InputError("generator.params are the arguments of generator._target_; set that")

    def _engine(self, keys: _SolverKeys, source: GeneratedInstance | InstanceFile) -> str:
        """Return the engine that was asked for, or the method's first that takes the instance."""
        method = keys.method.name
        if keys.engine is not None or len(method_named(method).engines) == 1:
            return choose_engine(method, keys.engine)
        if source.key not in self._features:
            try:
                self._features[source.key] = source.features()
            except InputError:  # The job will fail, and say why.
                self._features[source.key] = frozenset()
        return choose_engine(method, None, self._features[source.key])


def jobs_of(values: Values) -> list[Job]:
    """Return the jobs of one resolved config."""
    builder = JobBuilder()
    jobs = builder.jobs_of(values)
    builder.require_params_applied()
    return jobs


def unread_keys(values: Values) -> Iterator[str]:
    """Yield the dotted keys of a resolved config that no job reads, and that only label it."""
    yield from values.keys() - _READ_KEYS
    for section in _READ_IN_SECTION:
        yield from (
            f"{section}.{key}" for key in _beside(values, section) if key not in HYDRAS_KEYS
        )


def digest(value: Any) -> str:
    """Return a short hash of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def file_safe(name: str) -> str:
    """Return `name` as it can stand in a file's name on any system."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", name)[:60]


def _beside(values: Values, section: str) -> Values:
    """Return the keys of a section that `opp` itself does not read."""
    return _without(values.get(section, {}), *_READ_IN_SECTION[section])


def _without(values: Values, *keys: str) -> Values:
    return {key: value for key, value in values.items() if key not in keys}


def _storable(config: Values) -> Values:
    with naming("config"):
        require_plain(config)
    return config


def _with_section(config: Values, name: str, section: Values | None) -> Values:
    """Return a copy of `config` that has the section only if that is not empty."""
    rest = _without(config, name)
    return rest | {name: section} if section else rest


def _time_limit(keys: _SolverKeys) -> float:
    """Return `time_limit`, or `control_time_limit` if that is lower and applies to the method."""
    lower = keys.control_time_limit
    if isinstance(lower, dict):
        built_in = METHODS
        if others := sorted(lower.keys() - set(built_in)):
            raise InputError(f"control_time_limit: {unknown('method', others[0], built_in)}")
        lower = lower.get(keys.method.name)
    elif not keys.method.control:
        lower = None
    return keys.time_limit if lower is None else min(keys.time_limit, lower)


def _own_method(method: _MethodKeys) -> MethodTarget | None:
    if method.target is None:
        if method.name not in METHODS:
            raise InputError(
                f"method {method.name} has no _target_, so its file must keep the name of a "
                f"built-in method ({', '.join(METHODS)}); its params set its runs apart"
            )
        return None
    if method.name in METHODS:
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
    with naming("config: generator"):
        call, transform = convert(values["generator"], _TransformKeys), None
    if call.target is not None:
        arguments = Arguments(call.params or {}, _beside(values, "generator"))
        transform = Transform(call.target, arguments, (str(Path.cwd()), *sys.path))
    recipe_key = digest([values.get(k) for k in INSTANCE_KEYS if k not in ("orders", "seed")])
    return GeneratedInstance(
        layout,
        keys.orders,
        keys.seed,
        keys.stock_rule,
        keys.generator,
        keys.storage,
        floor,
        transform,
        recipe_key,
    )


def _instance_places(values: Values) -> tuple[tuple[str, ...], str | None]:
    """Return the files, folders and patterns that `instance` gives, and their format."""
    changed = [
        section
        for section, unused in UNUSED_SECTIONS.items()
        if values.get(section, unused) != unused
    ]
    changed += [
        f"{section}.{key}"
        for section, unused in UNUSED_KEYS.items()
        for key, value in unused.items()
        if values.get(section, {}).get(key, value) != value
    ]
    if changed:
        raise InputError(f"{changed[0]} changes only generated instances, not those of instance=")
    given, format = values["instance"], values.get("instance_format")
    if format is not None and format not in FORMATS:
        raise InputError(unknown("instance_format", str(format), FORMATS))
    places = given if isinstance(given, list) else [given]
    if not places or not all(isinstance(place, str | int) and place != "" for place in places):
        raise InputError(f"instance is {given!r}; give a file, a folder or a pattern, in quotes")
    return tuple(map(str, places)), format
