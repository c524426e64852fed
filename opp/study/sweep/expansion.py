"""Turns a sweep's grids and overrides into its jobs, and says where they mislead."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from opp.methods.catalog import METHODS
from opp.methods.common.engines import ENGINES
from opp.methods.registry import choose_engine
from opp.problem.errors import InputError, unknown
from opp.problem.wording import listed
from opp.study.job.instances import InstanceFile, home_expanded
from opp.study.job.job import INSTANCE_KEYS, Job, JobBuilder, Values
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import with_distinct_names
from opp.study.sweep.composer import Composer, override_key, plugins_of
from opp.study.sweep.config_files import dotted_keys
from opp.study.sweep.config_warnings import ConfigWarnings
from opp.study.sweep.folders import as_typed
from opp.study.sweep.hydra_internals import written

_ONE_PER_SWEEP = ("out", "jobs", "experiment", "memory_limit", "rerun")

_PARAMS = "method.params"


class Expansion:
    """Builds the jobs of one sweep, whose overrides with a single value have composed `master`.

    `may_import` lets it import own methods, to warn of the keys that they do not take.
    """

    def __init__(self, loader: ConfigLoader, master: DictConfig, may_import: bool = True) -> None:
        self._master, self._plugins = master, plugins_of(master)
        self._out = str(master.out)
        self._parser = OverridesParser.create(config_loader=loader)
        self._composer = Composer(loader, master)
        self._params = _MethodParams(self._composer, self._parser)
        self._builder = JobBuilder()
        self._warnings = ConfigWarnings(loader, master.hydra.job.config_name, may_import)
        self._engines = _Engines()

    def grid_jobs(self, arguments: list[str]) -> list[Job]:
        """Return the jobs of each grid in turn, under the overrides `arguments`, each job once."""
        sweeper, planned = self._master.hydra.sweeper, []
        for grid in _grids(sweeper.params, sweeper.variations):
            for lines in self._combinations(grid, arguments):
                values, own_grid = self._compose(lines)
                if not own_grid:
                    planned += self._jobs(lines, values)
                    continue
                for longer in self._combinations(own_grid, lines):
                    planned += self._jobs(longer, self._compose(longer)[0])
        self._params.require_all_applied()
        if self._master.hydra.runtime.choices.get("experiment") is None:
            self._engines.require_any_applied()
        keys = [key for key in map(override_key, arguments) if key.split(".")[0] in INSTANCE_KEYS]
        if keys and all(isinstance(job.source, InstanceFile) for job in planned):
            advice = "; solver_seed repeats a run" if "seed" in keys else ""
            self._warnings.add(f"instance files ignore {listed(keys)}{advice}")
        return list({job.key: job for job in self._finished(planned)}.values())

    def trial_jobs(self, trials: Sequence[Sequence[str]]) -> list[list[Job]]:
        """Return the jobs of each trial that a sweeper plugin has proposed, by its overrides."""
        planned = []
        for lines in trials:
            values, own_grid = self._compose(lines)
            planned.append(self._jobs(lines, values))
            if own_grid:
                self._warnings.add(
                    f"this sweeper does not use the grid of {listed(own_grid)} in the file of a "
                    "swept choice; put it in the experiment"
                )
        self._params.require_all_applied()
        named = iter(self._finished([job for trial in planned for job in trial]))
        return [[next(named) for _ in trial] for trial in planned]

    def _combinations(
        self, grid: Mapping[str, Any], lines: Sequence[str]
    ) -> Iterator[Sequence[str]]:
        own = [f"{key}={v if isinstance(v, str) else written(v)}" for key, v in grid.items()]
        return _combinations(self._parser.parse_overrides([*map(as_typed, own), *lines]))

    def _compose(self, lines: Sequence[str]) -> tuple[Values, Values]:
        """Return a job's config, and the grid that the files of its swept choices add."""
        values, plugins = self._composer.compose_with_plugins(self._params.that_apply(lines))
        for key, own, used in (
            ("jobs", values.get("jobs"), self._master.get("jobs")),
            ("hydra.launcher", plugins["launcher"], self._plugins["launcher"]),
        ):
            if own != used:
                self._warnings.add(
                    f"{key} is the same for a whole sweep, so a grid or the file of a swept choice "
                    "cannot change it; set it in the experiment or on the command line"
                )
        sweeper, of_sweep = plugins["sweeper"], self._plugins["sweeper"]
        if sweeper.get("variations") != of_sweep.get("variations"):
            raise InputError(
                f"hydra.sweeper.variations differ under {' '.join(lines)}, but a sweep has one "
                "list of them; put it in the experiment"
            )
        common = of_sweep.get("params") or {}
        (grid,) = _grids(sweeper.get("params"), None)
        added = {k: v for k, v in grid.items() if k not in common or common[k] != v}
        if "${" in repr(added):
            config = OmegaConf.create(values | {"hydra": {"sweeper": {"params": added}}})
            added = {**config.hydra.sweeper.params}
        return values, added

    def _jobs(self, lines: Sequence[str], values: Values) -> list[Job]:
        if str(values["out"]) != self._out:
            raise InputError(
                f"out cannot depend on a key that the sweep sets, as it does in {values['out']}; "
                "a sweep has one folder, and `opp report --where KEY=VALUE` chooses among its runs"
            )
        jobs = self._builder.jobs_of(self._engines.applied(values))
        for job in jobs:
            self._engines.note(values.get("engine"), job)
        self._warnings.look_at(lines, values, jobs[0])
        return jobs

    def _finished(self, jobs: list[Job]) -> list[Job]:
        """Return the jobs with the names of their instances, and say what the user should know."""
        self._builder.require_params_applied()
        jobs = with_distinct_names(jobs, ResultsFolder(Path(home_expanded(self._out))))
        self._warnings.say(self._composer.interpolated, self._engines.notes())
        return jobs


class _Engines:
    """Applies a sweep's `engine` only to the methods that run on it."""

    def __init__(self) -> None:
        self._is_applied = False
        # The methods that keep their own engine, by that and by the one that was asked for.
        self._kept: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def applied(self, values: Values) -> Values:
        """Return a job's config, without an engine that its built-in method lacks."""
        method, engine = values.get("method"), str(values.get("engine"))
        if isinstance(method, dict) and method.get("_target_") is None and engine in ENGINES:
            built_in = METHODS.get(str(method.get("name")))
            if built_in and engine not in built_in.engines:
                return values | {"engine": None}
        return values

    def note(self, asked: str | None, job: Job) -> None:
        if asked == job.options.engine:
            self._is_applied = True
        elif asked is not None:
            self._kept[job.options.engine, asked][job.method] = None

    def notes(self) -> Iterator[str]:
        for (own, asked), methods in self._kept.items():
            verb = "keeps its" if len(methods) == 1 else "keep their"
            yield f"engine={asked} does not apply to {listed(methods)}, which {verb} own, {own}"

    def require_any_applied(self) -> None:
        for (_, asked), methods in () if self._is_applied else self._kept.items():
            choose_engine(next(iter(methods)), asked)


def sets_method_params(line: str) -> bool:
    """Say whether an override sets `method.params`, which only some methods of a sweep have."""
    return f"{override_key(line)}.".startswith(f"{_PARAMS}.")


class _MethodParams:
    """Applies `method.params.NAME` only to the methods whose file lists NAME.

    So one sweep can vary a method's parameter and run other methods beside it. With a plus sign,
    the override also applies to every own method.
    """

    def __init__(self, composer: Composer, parser: OverridesParser) -> None:
        self._composer, self._parser = composer, parser
        self._names: dict[str, set[str]] = {}
        self._applied: set[str] = set()
        self._listed: set[str] = set()

    def that_apply(self, lines: Sequence[str]) -> list[str]:
        """Return the overrides of one job, without the parameters that its method lacks."""
        others = [line for line in lines if not sets_method_params(line)]
        if len(others) == len(lines):
            return others
        method = self._composer.compose(others).get("method")
        if not isinstance(method, dict):
            return others
        in_file = set(method.get("params") or ())
        self._listed |= in_file
        for line in filter(sets_method_params, lines):
            names = self._names_in(line)
            if names <= in_file or (line.startswith("+") and "_target_" in method):
                self._applied |= names
                others.append(f"++{line.lstrip('+')}" if line.startswith("+") else line)
        return others

    def require_all_applied(self) -> None:
        for name in sorted(set().union(*self._names.values()) - self._applied):
            cause = f"no method of the sweep has the parameter {name!r}"
            if self._listed:
                cause = unknown("parameter", name, sorted(self._listed))
            raise InputError(f"{_PARAMS}: {cause}")

    def _names_in(self, line: str) -> set[str]:
        if line not in self._names:
            keys = dotted_keys(self._parser.parse_override(line).value(), override_key(line))
            self._names[line] = {name for key in keys for name in key.split(".")[2:3]}
        return self._names[line]


def _grids(params: Any, variations: Any) -> list[Mapping[str, Any]]:
    """Return an experiment's grid under each of its variations."""
    changes = list(variations or [None])
    if not all(isinstance(part or {}, Mapping) for part in [params, *changes]):
        raise InputError("hydra.sweeper: params is key: values, and variations is a list of such")
    return [{**(params or {}), **(change or {})} for change in changes]


def _combinations(overrides: list[Override]) -> Iterator[Sequence[str]]:
    """Yield each job's overrides. A later one of a key replaces those before, but dicts merge."""
    axes: list[tuple[str, list[str]]] = []
    for override in overrides:
        key, lines = override.get_key_element(), _lines(override)
        if not any(line.partition("=")[2].lstrip().startswith("{") for line in lines):
            axes = [axis for axis in axes if axis[0] != key]
        axes.append((key, lines))
    return product(*(lines for _, lines in axes))


def _lines(override: Override) -> list[str]:
    """Return one override for each value that `override` sweeps over."""
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if override.key_or_group in _ONE_PER_SWEEP:
        raise InputError(f"{override.input_line}: a sweep has one {override.key_or_group}")
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line}: list the values, or give a range()")
    key = override.get_key_element()
    lines = [f"{key}={written(value)}" for value in override.sweep_iterator()]
    if not lines:
        raise InputError(f"{override.input_line} matches nothing, so there is no run to solve")
    return lines
