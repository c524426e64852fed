"""Expands a sweep's grids and overrides into its jobs."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig

from opp.problem.errors import InputError, unknown
from opp.problem.wording import listed
from opp.study.job.instances import InstanceFile, home_expanded
from opp.study.job.job import INSTANCE_KEYS, Job, JobBuilder, Values, unread_keys
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import with_distinct_names
from opp.study.sweep.composer import Composer, override_key
from opp.study.sweep.folders import as_typed
from opp.study.sweep.hydra_internals import written
from opp.study.sweep.unread_keys import dotted_keys, warn_of_unread_keys

_ONE_PER_SWEEP = ("out", "jobs", "experiment", "memory_limit", "rerun")

_PARAMS = "method.params"


def expand(loader: ConfigLoader, master: DictConfig, arguments: list[str]) -> list[Job]:
    """Return the jobs of each grid in turn, under the overrides `arguments`, each job once."""
    parser = OverridesParser.create(config_loader=loader)
    composer = Composer(loader, master)
    params = _MethodParams(composer, parser)
    builder = JobBuilder()
    planned: list[Job] = []
    labels: dict[str, Values] = {}
    for grid in _grids(master.hydra.sweeper.params, master.hydra.sweeper.variations):
        own = [f"{key}={v if isinstance(v, str) else written(v)}" for key, v in grid.items()]
        for lines in _combinations(parser.parse_overrides([*map(as_typed, own), *arguments])):
            values = composer.compose(params.that_apply(lines))
            planned += builder.jobs_of(values)
            labels |= dict.fromkeys(unread_keys(values), values)
    params.require_all_applied()
    builder.require_params_applied()
    planned = with_distinct_names(planned, ResultsFolder(Path(home_expanded(master.out))))
    warn_of_unread_keys(labels, composer.interpolated)
    _warn_of_ignored_generator_keys(planned, arguments)
    return list({job.key: job for job in planned}.values())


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


def _warn_of_ignored_generator_keys(jobs: list[Job], arguments: list[str]) -> None:
    """Warn of overrides such as `seed=0,1,2` in a sweep that generates no instance."""
    keys = [key for key in map(override_key, arguments) if key.split(".")[0] in INSTANCE_KEYS]
    if keys and all(isinstance(job.source, InstanceFile) for job in jobs):
        advice = "; solver_seed repeats a run" if "seed" in keys else ""
        print(f"warning: instance files ignore {listed(keys)}{advice}", file=sys.stderr)
