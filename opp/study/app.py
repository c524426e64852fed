"""The Hydra app."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from unittest.mock import patch

import hydra
from omegaconf import DictConfig

from opp.study.configs import CONFIG_DIR, own_hydra, plain_errors
from opp.study.execute import execute
from opp.study.grid import job_of
from opp.study.lifeline import follow_sweep
from opp.study.store import Store
from opp.study.sweeper import ResumingSweeper, Tally, register_sweeper


def run_job(config: DictConfig) -> None:
    follow_sweep()
    execute(job_of(config), Store(Path(str(config.out))))


def run_sweep(arguments: Sequence[str]) -> Tally | None:
    """Run Hydra's command line. There is no tally if it only asked for help or a config."""
    register_sweeper()
    ResumingSweeper.last_tally = None
    app = hydra.main(config_path=str(CONFIG_DIR), config_name="config", version_base="1.3")(run_job)
    # Hydra reads only sys.argv, and prints and exits on errors unless told to raise them.
    with (
        patch.object(sys, "argv", ["opp-run", *arguments]),
        patch.dict(os.environ, HYDRA_FULL_ERROR="1"),
        plain_errors(),
        own_hydra(),
    ):
        app()
    return ResumingSweeper.last_tally
