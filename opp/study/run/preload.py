"""Loads the engines and the compiled code that a run needs, before its clock starts."""

import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from opp.formats.schedule_json import encode_schedule
from opp.methods.catalog import METHODS
from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import Options
from opp.methods.own.preload import preload
from opp.methods.own.priority import schedule_in_order
from opp.methods.registry import solve_checked
from opp.problem.instance import Instance, Line, Order
from opp.problem.schedule import Schedule
from opp.study.identity.import_graph import user_code
from opp.study.job.user_modules import is_users_file

# Python specialises the bytecode of a function during its first calls.
_WARM_UP_CALLS = 16


def used_functions(module: str, search_path: Sequence[str]) -> set[str]:
    """Return the names of `opp`, such as "solve", that the user's loaded modules mention."""
    loaded = [name for name, file in _module_files().items() if is_users_file(file)]
    code = user_code([module, *loaded], search_path)
    names = {name.removeprefix("opp.") for name in code.of_opp}
    return {"schedule_in_order", "Decoder", "model", "solve"} if "*" in names else names


def libraries_beyond(known: set[str]) -> list[str]:
    """Return the modules that have been loaded besides those `known`, except the user's."""
    files = _module_files().items()
    return [name for name, file in files if name not in known and not is_users_file(file)]


@collector_paused()
def preload_built_in(name: str, instance: Instance, options: Options) -> None:
    ENGINES[options.engine].load()
    METHODS[name].load(instance, _announce)


@collector_paused()
def preload_for_own(used: set[str], instance: Instance) -> None:
    _warm_up_harness()
    preload(used, instance, _announce)
    if "model" in used:
        ENGINES["cpo"].load()
    if "solve" in used:
        _load_every_solver()


def _module_files() -> dict[str, Path]:
    """Return each loaded module's file, without the attribute access that loads a lazy one."""
    modules = list(sys.modules.items())
    files = {name: vars(m).get("__file__") for name, m in modules if type(m) is ModuleType}
    return {name: Path(file) for name, file in files.items() if isinstance(file, str)}


@cache
def _load_every_solver() -> None:
    """Load also what a changed instance needs, such as one with the release times of a window."""
    for engine in ENGINES.values():
        engine.load()
    preload({"solve"}, _one_line(release=1), _announce)


@cache
def _warm_up_harness() -> None:
    """Fill the caches of Python and of `opp` around a call, which each fork would fill anew."""

    def as_listed(instance: Instance, _: Options) -> Schedule:
        return schedule_in_order(instance, instance.orders)

    instance, options = _one_line(release=0), Options(time_limit=60)
    for _ in range(_WARM_UP_CALLS):
        encode_schedule(solve_checked(instance, as_listed, options))


def _one_line(release: int) -> Instance:
    return Instance(
        name="preload",
        depot_travel={"B": 0},
        travel={"B": {"B": 0}},
        pickers={"P": ["B"]},
        stock={"item": {"B": 1}},
        orders=[Order("O", (Line("item", 1, 1),), release=release)],
    )


@cache
def _announce() -> None:
    print("A worker is compiling the search. No run is charged with this.", file=sys.stderr)
