"""Loads the engines and the compiled code that a run needs, before its clock starts."""

import sys
from collections.abc import Sequence
from functools import cache
from types import ModuleType

from opp.methods.catalog import METHODS
from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import Options
from opp.methods.own.preload import preload
from opp.problem.instance import Instance, Line, Order
from opp.study.identity.fingerprint import user_code


def used_functions(search_path: Sequence[str], modules: list[ModuleType]) -> set[str]:
    """Return the names of `opp`, such as "solve", that these modules or their imports mention."""
    code = user_code([module.__name__ for module in modules], search_path)
    names = {name.removeprefix("opp.") for name in code.of_opp}
    return {"schedule_in_order", "Decoder", "solve"} if "*" in names else names


@collector_paused()
def preload_built_in(name: str, instance: Instance, options: Options) -> None:
    ENGINES[options.engine].load()
    METHODS[name].load(instance, _announce)


@collector_paused()
def preload_for_own(used: set[str], instance: Instance) -> None:
    preload(used, instance, _announce)
    if "solve" in used:
        _load_every_solver()


@cache
def _load_every_solver() -> None:
    """Load also what a changed instance needs, such as one with the release times of a window."""
    for engine in ENGINES.values():
        engine.load()
    with_release_time = Instance(
        name="preload",
        depot_travel={"B": 0},
        travel={"B": {"B": 0}},
        pickers={"P": ["B"]},
        stock={"item": {"B": 1}},
        orders=[Order("O", (Line("item", 1, 1),), release=1)],
    )
    preload({"solve"}, with_release_time, _announce)


@cache
def _announce() -> None:
    print("A worker is compiling the search. No run is charged with this.", file=sys.stderr)
