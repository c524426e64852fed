"""The table of built-in methods. Importing it loads no method and no solver."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module

from opp.methods.common.engines import ENGINES, package_versions
from opp.problem.errors import InputError, unknown
from opp.problem.instance import Instance
from opp.problem.result import Reading, Result, Status

_COMPILED_WITH = ("numba", "numpy", "scipy")


@dataclass(frozen=True, kw_only=True)
class Method:
    """A built-in method: what it can do, and where its code is.

    Attributes:
        name: Its name in commands, configs and records.
        label: Its name in a report.
        module: The module whose `solve(name, instance, options, **keywords)` runs it.
        keywords: What tells it from the other methods of that module.
        reading: Whether it solves the problem as described, or the equations as printed.
        is_restriction: Whether its model allows only some schedules of that reading, so that its
            bound and its proofs hold for that model alone.
        engines: The engines that it runs on. The default is the first that takes the instance.
        features: The features of an instance that it can plan with, where its engine can too.
        arguments: Which of "assignment", "start" and "free" it takes, as `solve`'s `subproblem`.
        parts: What a parameter of `False` switches off.
        max_lines: The size past which it is not run, as its model would exhaust the memory.
        is_compiled: Whether it runs Numba code, which its module's `load` loads. If not, it solves
            constraint models, which can be exported.
        first_deadline: The fraction of the time limit at which it first acts on the clock, as by
            cutting its first step short. It is 0 for a method that paces itself from the start.
    """

    name: str
    label: str
    module: str
    keywords: Mapping[str, str] = field(default_factory=dict, hash=False)
    reading: Reading = "described"
    is_restriction: bool = False
    engines: tuple[str, ...] = ("cpo", "cpsat")
    features: tuple[str, ...] = ()
    arguments: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    max_lines: int | None = None
    is_compiled: bool = False
    first_deadline: float = 0

    def features_on(self, engine: str) -> frozenset[str]:
        return frozenset(self.features).intersection(ENGINES[engine].features)

    def engines_for(self, features: Iterable[str]) -> list[str]:
        """Return the engines on which it can plan with all of `features`."""
        return [name for name in self.engines if self.features_on(name).issuperset(features)]

    def modules(self, engine: str) -> tuple[str, ...]:
        """Return the modules that, with their imports, hold all of `opp` that a run can reach."""
        return self.module, ENGINES[engine].module, "opp.methods.registry"

    def versions(self, engine: str) -> dict[str, str]:
        """Return the version of each library and program on which a run's result depends."""
        compilers = package_versions(_COMPILED_WITH if self.is_compiled else ())
        return ENGINES[engine].versions() | compilers

    def load(self, instance: Instance, on_compile: Callable[[], None] = lambda: None) -> None:
        """Load the code that `instance` needs. `on_compile` is called if it must be compiled."""
        module = import_module(self.module)
        if self.is_compiled:
            module.load(instance, on_compile)

    def is_reusable(self, result: Result, solved_under: float, time_limit: float) -> bool:
        """Tell whether a run ended by itself, and would have met no deadline under either limit."""
        steps = {step.status for step in result.steps}
        first_step = result.steps[0].seconds if len(result.steps) > 1 else result.seconds
        return (
            (result.status is Status.OPTIMAL or steps == {Status.OPTIMAL})
            and first_step < self.first_deadline * min(solved_under, time_limit)
            and result.seconds <= time_limit
        )


_METHODS = (
    Method(
        name="full",
        label="Full model as described",
        module="opp.methods.full",
        keywords={"model": "solve_intervals"},
        features=("floor", "shifts", "release", "due", "stage", "walk", "pick_times"),
        arguments=("assignment", "start", "free"),
        parts=("load_bounds",),
        first_deadline=0.5,
    ),
    Method(
        name="pairwise",
        label="Full model as described, pairwise",
        module="opp.methods.full",
        keywords={"model": "solve_disjunctions"},
        features=("pick_times",),
        max_lines=1000,
        first_deadline=1,
    ),
    Method(
        name="pickers",
        label="Pickers as described",
        module="opp.methods.two_step",
        keywords={"resource": "picker", "model": "solve_intervals"},
        features=("pick_times",),
        first_deadline=0.5,
    ),
    Method(
        name="buffers",
        label="Buffers as described",
        module="opp.methods.two_step",
        keywords={"resource": "buffer", "model": "solve_intervals"},
        features=("pick_times",),
        first_deadline=0.5,
    ),
    Method(
        name="auto",
        label="auto",
        module="opp.methods.auto",
        engines=("cpsat",),
        features=("floor", "shifts", "release", "due", "stage", "walk", "pick_times"),
        arguments=("assignment", "start", "free"),
        parts=("squeeze", "tabu", "annealing", "population", "stagger", "beam", "proof"),
        is_compiled=True,
    ),
    Method(
        name="file_order",
        label="file_order",
        module="opp.methods.file_order",
        engines=("cpsat",),
        features=("floor", "shifts", "release", "due", "stage", "walk", "pick_times"),
        is_compiled=True,
        first_deadline=1,
    ),
    Method(
        name="printed_full",
        label="Full model as printed, optimum",
        module="opp.methods.printed",
        keywords={"model": "solve_reduced"},
        reading="printed",
        engines=("cpsat",),
        parts=("copies_block", "copies_wait"),
        max_lines=500,
        first_deadline=0.25,
    ),
    Method(
        name="printed_pairwise",
        label="Full model as printed",
        module="opp.methods.printed",
        keywords={"model": "solve_every_copy"},
        reading="printed",
        parts=("copies_block", "copies_wait"),
        max_lines=200,
        first_deadline=1,
    ),
    Method(
        name="printed_tied",
        label="Full model as printed, copies tied",
        module="opp.methods.printed",
        keywords={"model": "solve_tied_copies"},
        reading="printed",
        is_restriction=True,
        max_lines=500,
        first_deadline=1,
    ),
    Method(
        name="printed_pickers",
        label="Pickers as printed",
        module="opp.methods.two_step",
        keywords={"resource": "picker", "model": "solve_within_buffers"},
        reading="printed",
        first_deadline=0.5,
    ),
    Method(
        name="printed_buffers",
        label="Buffers as printed",
        module="opp.methods.two_step",
        keywords={"resource": "buffer", "model": "solve_within_buffers"},
        reading="printed",
        first_deadline=0.5,
    ),
)
METHODS = {method.name: method for method in _METHODS}


def method_named(name: str) -> Method:
    """Return a built-in method, or raise an `InputError` that suggests one."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(unknown("method", str(name), sorted(METHODS)))
    return METHODS[name]


def all_versions() -> dict[str, str]:
    """Return the versions behind all built-in methods, since an own method may call any of them."""
    of_engines = (engine.versions().items() for engine in ENGINES.values())
    return dict(pair for pairs in of_engines for pair in pairs) | package_versions(_COMPILED_WITH)
