"""A job: one instance and one method, as plain validated values."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from msgspec import Struct, structs

from opp.formats.strict_json import convert
from opp.formats.text import naming
from opp.methods.common.options import Options
from opp.methods.registry import choose_engine
from opp.problem.errors import InputError
from opp.problem.floor import Floor
from opp.problem.generator import MAX_ORDERS, Recipe, generate, instance_name
from opp.problem.instance import Instance, StockRule, require_count
from opp.problem.layout import Layout
from opp.study.storage import Storage

INSTANCE_KEYS = ("layout", "orders", "seed", "stock_rule", "generator", "storage", "floor")
_SWEEP_KEYS = ("out", "jobs", "control_time_limit", "hydra")


class _Layout(Struct, forbid_unknown_fields=True):
    name: str
    buffers: list[str]
    pickers: dict[str, list[str]]
    segment_time: int | list[int] = 1


class _Method(Struct):
    name: str
    control: bool = False


class _Limits(Struct, frozen=True, forbid_unknown_fields=True):
    places: int | dict[str, int] | None = None
    max_containers: int | None = None
    launch_interval: int | None = None


# What a job's config means by leaving out one of these sections.
UNUSED_SECTIONS = {"storage": asdict(Storage()), "floor": structs.asdict(_Limits())}


class _Settings(Struct):
    layout: _Layout
    orders: int
    seed: int
    stock_rule: StockRule
    generator: Recipe
    method: _Method
    engine: str | None
    time_limit: float
    control_time_limit: float | None
    workers: int
    solver_seed: int
    iterations: int | None
    storage: Storage = Storage()
    floor: _Limits = _Limits()


@dataclass(frozen=True)
class Job:
    """`config` is the resolved config without the keys that only steer the sweep.

    It has `storage` and `floor` only where they are used, so that other jobs keep their keys.
    """

    config: dict[str, Any]
    layout: Layout
    recipe: Recipe
    storage: Storage
    floor: Floor | None
    method: str
    options: Options

    @staticmethod
    def of(values: dict[str, Any]) -> "Job":
        with naming("config"):
            settings = convert(values, _Settings)
            require_count(settings.orders, "orders", minimum=1)
            if settings.orders > MAX_ORDERS:
                raise InputError(f"orders is {settings.orders:,}; the limit is {MAX_ORDERS:,}")
            require_count(settings.seed, "seed")
            method, limit = settings.method, settings.time_limit
            if method.control and settings.control_time_limit is not None:
                limit = min(limit, settings.control_time_limit)
            features = frozenset({"floor"} if settings.floor != _Limits() else ())
            options = Options(
                engine=choose_engine(method.name, settings.engine, features),
                time_limit=limit,
                workers=settings.workers,
                seed=settings.solver_seed,
                iterations=settings.iterations,
            )
        ring = settings.layout
        with naming(f"layout {ring.name}"):
            layout = Layout(
                name=ring.name,
                buffers=ring.buffers,
                pickers=ring.pickers,
                segment_time=ring.segment_time,
            )
            floor = _floor(layout, settings.floor)
        unused = {"storage": settings.storage == Storage(), "floor": floor is None}
        config = {k: v for k, v in values.items() if k not in _SWEEP_KEYS and not unused.get(k)}
        config |= {"orders": settings.orders, "seed": settings.seed}
        config |= {"engine": options.engine, "time_limit": options.time_limit}
        return Job(
            config, layout, settings.generator, settings.storage, floor, method.name, options
        )

    @property
    def instance_name(self) -> str:
        return instance_name(self.layout.name, self.config["orders"], self.config["seed"])

    @property
    def instance_key(self) -> str:
        return digest([self.config.get(key) for key in INSTANCE_KEYS])

    @property
    def recipe_key(self) -> str:
        """Shared by the jobs whose instances differ only in their size and seed."""
        keys = [key for key in INSTANCE_KEYS if key not in ("orders", "seed")]
        return digest([self.config.get(key) for key in keys])

    @cached_property
    def family(self) -> str:
        """Shared by the jobs that differ only in their time limit."""
        rest = {key: value for key, value in self.config.items() if key != "time_limit"}
        return f"{file_safe(self.instance_name)}-{self.method}-{digest(rest)}"

    @property
    def key(self) -> str:
        return f"{self.family}@{self.options.time_limit:.12g}s"

    def instance(self) -> Instance:
        orders, seed = self.config["orders"], self.config["seed"]
        with naming(f"layout {self.layout.name}, orders {orders}, seed {seed}"):
            instance = generate(self.layout, orders, seed, self.recipe, self.config["stock_rule"])
            instance = self.storage.apply(instance)
            return instance if self.floor is None else replace(instance, floor=self.floor)


def _floor(layout: Layout, limits: _Limits) -> Floor | None:
    if limits == _Limits():
        return None
    return layout.floor(limits.places, limits.max_containers, limits.launch_interval or 0)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def file_safe(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "_", name)[:60]
