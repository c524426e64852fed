"""The Hydra app."""

import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from unittest.mock import patch

from hydra import version
from hydra._internal.hydra import Hydra
from hydra._internal.utils import _run_hydra, get_args_parser
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from hydra.utils import to_absolute_path
from omegaconf import DictConfig

from opp.problem.errors import InputError
from opp.study.execute import execute
from opp.study.hydra.composer import resolved
from opp.study.hydra.configs import CONFIG_DIR, own_hydra, plain_errors
from opp.study.hydra.folders import as_typed
from opp.study.hydra.sweeper import ResumingSweeper, Tally, register_sweeper
from opp.study.job import Job
from opp.study.store.folder import Store


def run_job(config: DictConfig) -> None:
    """The task for any other sweeper than ours, which launches batches."""
    execute(Job.of(resolved(config)), Store(Path(to_absolute_path(str(config.out)))))


def run_sweep(arguments: Sequence[str]) -> Tally | None:
    """Run Hydra's command line. There is no tally if it only asked for help or a config."""
    parser = get_args_parser()
    parser.prog = "opp-run"
    options = parser.parse_intermixed_args(arguments)
    options.overrides = [as_typed(override) for override in options.overrides]
    version.setbase("1.3")
    register_sweeper()
    ResumingSweeper.last_tally = None
    with (
        # Hydra prints and exits on errors unless told to raise them.
        patch.dict(os.environ, HYDRA_FULL_ERROR="1"),
        # It would compose the whole config once more, to learn that every run is a sweep.
        patch.object(Hydra, "get_mode", return_value=RunMode.MULTIRUN),
        plain_errors(),
        own_hydra(),
    ):
        _settle_command(options)
        _run_hydra(options, parser, run_job, str(CONFIG_DIR), "config")
    return ResumingSweeper.last_tally


def _settle_command(options: Namespace) -> None:
    """Hydra raises a bare ValueError for flags that do not go together."""
    options.run = options.multirun = False
    shown = [flag for flag in ("cfg", "info", "shell_completion") if getattr(options, flag)]
    if len(shown) > 1:
        raise InputError("give only one of --cfg, --info and --shell-completion")
    if options.resolve and not (options.cfg or options.help):
        raise InputError("--resolve goes with --cfg or --help")
    if options.experimental_rerun:
        raise InputError("--experimental-rerun is not needed; the same command resumes a sweep")
    if options.cfg or options.info or options.help:
        for override in OverridesParser.create().parse_overrides(options.overrides):
            if override.is_sweep_override():
                raise InputError(
                    f"{override.input_line}: a config is shown for one job; give one value"
                )
