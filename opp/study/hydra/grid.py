"""From a sweep's overrides to its jobs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from opp.problem.errors import InputError
from opp.study.hydra.composer import Composer
from opp.study.job import Job

_ONE_PER_SWEEP = ("out", "jobs", "experiment")


@dataclass(frozen=True)
class Planned:
    """A job, and the overrides from which Hydra would compose it."""

    job: Job
    overrides: Sequence[str]


def grids_of(params: Any, variations: Any) -> list[Mapping[str, Any]]:
    """An experiment's grid under each of its variations."""
    changes = list(variations or [None])
    if not all(isinstance(part or {}, Mapping) for part in [params, *changes]):
        raise InputError("hydra.sweeper: params is key: values, and variations is a list of such")
    return [{**(params or {}), **(change or {})} for change in changes]


def plan_jobs(
    loader: ConfigLoader, master: DictConfig, grids: list[Mapping[str, Any]], arguments: list[str]
) -> list[Planned]:
    """Each grid in turn, with the command line's `arguments` on top. No job comes twice."""
    parser = OverridesParser.create(config_loader=loader)
    composer = Composer(loader, master)
    planned: dict[str, Planned] = {}
    for grid in grids:
        own = [f"{key}={v if isinstance(v, str) else _written(v)}" for key, v in grid.items()]
        for lines in _combinations(parser.parse_overrides(own + arguments)):
            job = Job.of(composer.compose(lines))
            planned.setdefault(job.key, Planned(job, lines))
    return list(planned.values())


def _combinations(overrides: list[Override]) -> Iterator[Sequence[str]]:
    """Of two overrides of one key, the later counts."""
    return product(*map(_lines, {x.get_key_element(): x for x in overrides}.values()))


def _lines(override: Override) -> list[str]:
    if not override.is_sweep_override():
        return [str(override.input_line)]
    if override.key_or_group in _ONE_PER_SWEEP:
        raise InputError(f"{override.input_line}: a sweep has one {override.key_or_group}")
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line}: list the values, or give a range()")
    key = override.get_key_element()
    lines = [f"{key}={_written(value)}" for value in override.sweep_iterator()]
    if not lines:
        raise InputError(f"{override.input_line} matches nothing, so there is no run to solve")
    return lines


def _written(value: Any) -> str:
    """In the grammar of overrides. Hydra's own sweeper writes `null` as the text None."""
    plain: Any = OmegaConf.to_container(value) if OmegaConf.is_config(value) else value
    return Override._get_value_element_as_str(plain)
