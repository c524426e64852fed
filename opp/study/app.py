"""The Hydra app."""

import os
import sys
from collections.abc import Sequence
from unittest.mock import patch

import hydra
from omegaconf import DictConfig

from opp.problem.errors import InputError
from opp.study.configs import CONFIG_DIR, own_hydra, plain_errors
from opp.study.sweeper import ResumingSweeper, Tally, register_sweeper


def _no_task(_: DictConfig) -> None:
    """The sweeper gives the launcher its tasks, so Hydra calls this only outside a sweep."""
    raise InputError("every run is a sweep, even of one job; leave hydra.mode out")


def run_sweep(arguments: Sequence[str]) -> Tally | None:
    """Run Hydra's command line. There is no tally if it only asked for help or a config."""
    register_sweeper()
    ResumingSweeper.last_tally = None
    app = hydra.main(str(CONFIG_DIR), "config", version_base="1.3")(_no_task)
    # Hydra reads only sys.argv, and prints and exits on errors unless told to raise them.
    with (
        patch.object(sys, "argv", ["opp-run", *arguments]),
        patch.dict(os.environ, HYDRA_FULL_ERROR="1"),
        plain_errors(),
        own_hydra(),
    ):
        app()
    return ResumingSweeper.last_tally
