"""From a sweep's overrides to its jobs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf, open_dict

from opp.problem.errors import InputError
from opp.study.job import Job


@dataclass(frozen=True)
class Planned:
    """A job, and the overrides from which a launcher composes it again."""

    job: Job
    overrides: Sequence[str]


def job_of(config: DictConfig) -> Job:
    return Job.of(cast(dict[str, Any], OmegaConf.to_container(config, resolve=True)))


def plan_jobs(
    loader: ConfigLoader, master: DictConfig, grids: list[Mapping[str, Any]], arguments: list[str]
) -> list[Planned]:
    """Each grid in turn, with the command line's `arguments` on top. No job comes twice."""
    parser = OverridesParser.create(config_loader=loader)
    composer = _Composer(loader, master, parser)
    planned: dict[str, Planned] = {}
    for grid in grids:
        overrides = parser.parse_overrides([f"{k}={v}" for k, v in grid.items()] + arguments)
        for override in overrides:
            if (
                override.key_or_group in ("out", "jobs", "experiment")
                and override.is_sweep_override()
            ):
                raise InputError(f"{override.input_line}: a sweep has one {override.key_or_group}")
        for combination in BasicSweeper.split_arguments(overrides, None)[0]:
            # Hydra writes a deletion back as `~key=null`, which it would then refuse.
            lines = [x.removesuffix("=null") if x.startswith("~") else x for x in combination]
            job = job_of(composer.compose(lines))
            planned.setdefault(job.key, Planned(job, lines))
    return list(planned.values())


class _Composer:
    """Composing takes Hydra a twentieth of a second, too long to repeat for every job.

    So each combination of config files is composed once, and plain values are set in place.
    """

    def __init__(self, loader: ConfigLoader, master: DictConfig, parser: OverridesParser) -> None:
        self._loader, self._master, self._parser = loader, master, parser
        self._composed: dict[tuple[str, ...], DictConfig] = {}
        self._plain = cache(self._plain_setting)

    def compose(self, lines: list[str]) -> DictConfig:
        settings = [self._plain(line) for line in lines]
        shape = tuple(
            plain[0] if plain else line for line, plain in zip(lines, settings, strict=True)
        )
        if shape not in self._composed:
            config = self._loader.load_sweep_config(self._master, lines)
            with open_dict(config):
                del config["hydra"]
            self._composed[shape] = config
        config = self._composed[shape]
        for key, value in filter(None, settings):
            OmegaConf.update(config, key, value)
        return config

    def _plain_setting(self, line: str) -> tuple[str, Any] | None:
        override = self._parser.parse_overrides([line])[0]
        key, value = override.key_or_group, override.value()
        if override.is_delete() or isinstance(value, dict | list):
            return None
        return None if self._loader.get_group_options(key) else (key, value)
