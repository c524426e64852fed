"""Reads the command line of `opp-run`, which is that of a Hydra app."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from opp.problem.errors import InputError
from opp.study.job.instances import home_expanded
from opp.study.job.job import Job
from opp.study.launch.settings import LaunchSettings
from opp.study.sweep.composer import override_key, typed_overrides
from opp.study.sweep.config_files import CONFIG_DIR, dotted_keys, users_settings
from opp.study.sweep.configs import plain_errors, require_config_dir
from opp.study.sweep.expansion import Expansion, sets_method_params
from opp.study.sweep.folders import as_typed, point_hydra_at, results_folder
from opp.study.sweep.hydra_internals import Hydra, argument_parser, multirun_context, own_hydra
from opp.study.sweep.repeat import repeat_jobs

_KEYS_OF_A_REPEAT = ("out", "jobs", "log", "rerun", "memory_limit")


@dataclass
class SweepRequest:
    """A sweep as the user asked for it: its jobs, its folder and its launcher.

    `config` is composed from the overrides that have one value, and `task_overrides` compose it
    again in a task of the launcher. `arguments` are the overrides that make the jobs, and
    `command` has all arguments as they were given.
    """

    context: HydraContext
    config: DictConfig
    arguments: list[str]
    task_overrides: list[str]
    folder: Path
    repeat: Path | None
    is_dry_run: bool
    command: list[str]

    @property
    def is_tuning(self) -> bool:
        """Whether a sweeper plugin, such as Optuna's, chooses the jobs."""
        return self.repeat is None and "_target_" in self.config.hydra.sweeper

    def jobs(self) -> list[Job]:
        """Return the validated jobs, and warn of any key that has no effect on them."""
        if self.repeat is None:
            expansion = Expansion(self.context.config_loader, self.config, not self.is_dry_run)
            return expansion.grid_jobs(self.arguments)
        keys = [key for key in _KEYS_OF_A_REPEAT if key != "jobs"]
        return repeat_jobs(self.repeat, {key: self.config.get(key) for key in keys})

    @cached_property
    def launch_settings(self) -> LaunchSettings:
        """What the launcher needs. It is found only once there is something to launch."""
        keys = self._users_launcher_keys()
        return LaunchSettings(self.context, self.config, self.task_overrides, keys)

    def _users_launcher_keys(self) -> set[str]:
        """Return the launcher keys in overrides and user's files, even those at their default."""
        lines = [*typed_overrides(self.config, "hydra"), *self.task_overrides]
        name = self.config.hydra.job.config_name
        settings = users_settings(self.context.config_loader, name, lines)
        paths = (key.split(".") for x in settings for key in dotted_keys(x.value, x.place))
        return {path[2] for path in paths if path[:2] == ["hydra", "launcher"] and path[2:]}


@contextmanager
def read_command(arguments: Sequence[str]) -> Iterator[SweepRequest | None]:
    """Yield the sweep that `arguments` ask for, or None after showing help or a config."""
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    options.overrides = [_normalised(override) for override in options.overrides]
    name = options.config_name or "config"
    extra_dir = require_config_dir(Path(options.config_dir)) if options.config_dir else None
    with plain_errors(extra_dir), own_hydra(_main_dir(options.config_path), extra_dir) as hydra:
        _require_one_command(options)
        if _show(hydra, name, parser, options):
            yield None
            return
        common = [line for line in options.overrides if not sets_method_params(line)]
        config = hydra.compose_config(name, common, RunMode.MULTIRUN, with_log_configuration=True)
        folder = results_folder(config)
        in_folder = point_hydra_at(folder, config)
        of_jobs = [line for line in options.overrides if not _is_hydras(line)]
        single = [line for line in of_jobs if line in common and not _is_swept(line)]
        with multirun_context(hydra, config, with_callbacks=not options.dry_run) as context:
            yield SweepRequest(
                context,
                config,
                of_jobs,
                single + in_folder,
                folder,
                options.repeat,
                options.dry_run,
                [*arguments],
            )


def _parser() -> ArgumentParser:
    parser = argument_parser()
    parser.prog = "opp-run"
    parser.add_argument(
        "--repeat",
        type=lambda text: Path(home_expanded(text)),
        help="Solve the run of a record again, or all runs of a results folder",
    )
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="Solve and write nothing; say which runs are done, and how long the rest can take",
    )
    return parser


def _normalised(override: str) -> str:
    """Return an override as Hydra should read it. It would refuse to add `log`, which is there."""
    return override[1:] if override.startswith("+log=") else as_typed(override)


def _main_dir(config_path: str | None) -> str:
    if config_path is None:
        return str(CONFIG_DIR)
    return config_path if "://" in config_path else str(require_config_dir(Path(config_path)))


def _is_hydras(line: str) -> bool:
    return override_key(line).startswith(("hydra.", "hydra/"))


def _is_swept(line: str) -> bool:
    return OverridesParser.create().parse_override(line).is_sweep_override()


def _require_one_command(options: Namespace) -> None:
    """Refuse flags that do not go together, and overrides that do not go with a flag."""
    if sum(map(bool, (options.cfg, options.info, options.shell_completion, options.repeat))) > 1:
        raise InputError("give only one of --cfg, --info, --repeat and --shell-completion")
    if options.resolve and not (options.cfg or options.help):
        raise InputError("--resolve goes with --cfg or --help")
    if options.experimental_rerun:
        raise InputError("--experimental-rerun is not needed; the same command resumes a sweep")
    for line in options.overrides:
        if (options.cfg or options.info or options.help) and _is_swept(line):
            raise InputError(f"{line}: a config is shown for one job; give one value")
        if options.repeat and not (_is_hydras(line) or override_key(line) in _KEYS_OF_A_REPEAT):
            raise InputError(f"{line}: --repeat takes its settings from the record; leave this out")


def _show(hydra: Hydra, name: str, parser: ArgumentParser, options: Namespace) -> bool:
    """Print what a flag such as `--help` or `--cfg` asks for, and say whether one did."""
    if options.help:
        hydra.app_help(name, parser, options)
    elif options.hydra_help:
        hydra.hydra_help(name, parser, options)
    elif options.cfg:
        hydra.show_cfg(name, options.overrides, options.cfg, options.package, options.resolve)
    elif options.info:
        hydra.show_info(options.info, name, options.overrides)
    elif options.shell_completion:
        hydra.shell_completion(name, options.overrides)
    else:
        return False
    return True
