"""The Hydra sweeper: plan the grid, skip what is done, launch the rest, tally the outcome."""

import sys
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.launcher import Launcher
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from opp.methods.common.engines import load_engine
from opp.problem.errors import OppError
from opp.study.execute import new_record
from opp.study.hydra.folders import folder_value, results_folder
from opp.study.hydra.grid import grids_of, plan_jobs
from opp.study.job import Job
from opp.study.launch.batch import Batch
from opp.study.launch.launches import Launches
from opp.study.launch.progress import Progress
from opp.study.launch.resources import Resources
from opp.study.store.folder import Store
from opp.study.store.ledger import Ledger


@dataclass
class Tally:
    """How a sweep ended. `failed` maps the key of each failed job to its cause.

    Of those, `controls_too_large` are controls that the solver's licence does not cover.
    """

    folder: Path
    keys: list[str]
    done_before: int
    reused: int
    solved: int = 0
    failed: dict[str, str] = field(default_factory=dict)
    controls_too_large: int = 0


class ResumingSweeper(Sweeper):
    # `hydra.main` drops what a sweep returns.
    last_tally: Tally | None = None

    def __init__(self, params: Any, variations: Any) -> None:
        self._params, self._variations = params, variations

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._context, self._config = hydra_context, config

    def sweep(self, arguments: list[str]) -> None:
        folder = results_folder(self._config)
        grids = grids_of(self._params, self._variations)
        planned = plan_jobs(self._context.config_loader, self._config, grids, arguments)
        jobs = [item.job for item in planned]
        # A task may run in another working folder.
        ledger = Ledger(Store(folder.absolute()))
        undone = [job for job in jobs if not ledger.is_done(job)]
        pending = [job for job in undone if not ledger.reuse(job)]
        _require_solvable(pending)
        keys = [job.key for job in jobs]
        ledger.store.save_sweep(keys)
        tally = Tally(folder, keys, len(keys) - len(undone), len(undone) - len(pending))
        if pending:
            print(f"{len(pending)} of {len(jobs)} runs to solve", file=sys.stderr)
            tally.failed = self._solve(ledger, pending, planned[0].overrides)
            tally.solved = len(pending) - len(tally.failed)
            records = filter(None, map(ledger.store.failure, tally.failed))
            tally.controls_too_large = sum(record.is_control_too_large for record in records)
        ResumingSweeper.last_tally = tally

    def _solve(self, ledger: Ledger, jobs: list[Job], overrides: Sequence[str]) -> dict[str, str]:
        store = ledger.store
        overrides = [*overrides, f"out={folder_value(store.folder)}"]
        launches = Launches(self._launcher, overrides, Resources(self._config, jobs), store)
        for job in jobs:
            store.failure_path(job.key).unlink(missing_ok=True)
        with closing(Progress(len(jobs))) as progress:
            failed = launches.run(jobs, progress)
        for job in jobs:
            if record := store.failure(job.key):
                failed[job.key] = str(record.error)
            elif job.key in failed:
                with suppress(OppError):  # On a full disk the report lists it as missing.
                    store.save(new_record(job, ledger.instance_hash(job), error=failed[job.key]))
        return {job.key: failed[job.key] for job in jobs if job.key in failed}

    def _launcher(self, batch: Batch) -> Launcher:
        return Plugins.instance().instantiate_launcher(
            hydra_context=self._context, task_function=batch, config=self._config
        )


def _require_solvable(jobs: list[Job]) -> None:
    """Fail before any run if an engine is missing or the generator refuses its settings."""
    # CP-SAT is always there, and takes half a second to import.
    for engine in {job.options.engine for job in jobs} - {"cpsat"}:
        load_engine(engine).require()
    largest_first = sorted(jobs, key=lambda job: -job.config["orders"])
    for job in {job.recipe_key: job for job in largest_first}.values():
        job.instance()


def register_sweeper() -> None:
    """Hydra instantiates only plugins from its own namespace, so this module takes a name there.

    A real `hydra_plugins` package would be imported by every other Hydra app in the environment.
    """
    ResumingSweeper.__module__ = "hydra_plugins.opp"
    sys.modules[ResumingSweeper.__module__] = sys.modules[__name__]
    Plugins.instance().register(ResumingSweeper)
