"""The Hydra sweeper: plan the grid, skip what is done, launch the rest, tally the outcome."""

import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext, TaskFunction
from omegaconf import DictConfig

from opp.formats.atomic import WriteError
from opp.methods.common.engines import load_engine
from opp.study.execute import new_record
from opp.study.grid import Planned, plan_jobs
from opp.study.launch import launch_all
from opp.study.progress import progress_bar
from opp.study.resources import Resources
from opp.study.resume import Ledger
from opp.study.store import Store


@dataclass
class Tally:
    """How a sweep ended. `failed` maps the key of each failed job to its cause."""

    folder: Path
    keys: list[str]
    done_before: int
    reused: int
    solved: int = 0
    failed: dict[str, str] = field(default_factory=dict)


class ResumingSweeper(Sweeper):
    # `hydra.main` drops what a sweep returns.
    last_tally: Tally | None = None

    def __init__(self, params: dict[str, Any], variations: list[dict[str, Any]]) -> None:
        self._grids: list[Any] = [{**params, **changes} for changes in variations or [{}]]

    def setup(
        self, *, hydra_context: HydraContext, task_function: TaskFunction, config: DictConfig
    ) -> None:
        self._context, self._task, self._config = hydra_context, task_function, config

    def sweep(self, arguments: list[str]) -> None:
        planned = plan_jobs(self._context.config_loader, self._config, self._grids, arguments)
        store = Store(Path(str(self._config.out)))
        ledger = Ledger(store, (item.job for item in planned))
        undone = [item for item in planned if not ledger.is_done(item.job)]
        pending = [item for item in undone if not ledger.reuse(item.job)]
        for engine in {item.job.options.engine for item in pending}:
            load_engine(engine).require()
        keys = [item.job.key for item in planned]
        store.save_sweep(keys)
        tally = Tally(store.folder, keys, len(keys) - len(undone), len(undone) - len(pending))
        if pending:
            print(f"{len(pending)} of {len(planned)} runs to solve", file=sys.stderr)
            tally.failed = self._solve(ledger, pending)
            tally.solved = len(pending) - len(tally.failed)
        ResumingSweeper.last_tally = tally

    def _solve(self, ledger: Ledger, pending: list[Planned]) -> dict[str, str]:
        jobs = [item.job for item in pending]
        resources = Resources(self._config, jobs)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=self._context, task_function=self._task, config=self._config
        )
        with progress_bar(ledger.store, [job.key for job in jobs]):
            unrecorded = launch_all(launcher, resources, ledger, pending)
        failed = {}
        for job in jobs:
            if ledger.is_done(job):
                continue
            if (record := ledger.store.failure(job.key)) is None:
                error = unrecorded.get(job.key, "the job left no record")
                record = new_record(job, ledger.instance_hash(job), error=error)
                with suppress(WriteError):  # On a full disk the report lists it as missing.
                    ledger.store.save(record)
            failed[job.key] = str(record.error)
        return failed


def register_sweeper() -> None:
    """Hydra instantiates only plugins from its own namespace, so this module takes a name there.

    A real `hydra_plugins` package would be imported by every other Hydra app in the environment.
    """
    ResumingSweeper.__module__ = "hydra_plugins.opp"
    sys.modules[ResumingSweeper.__module__] = sys.modules[__name__]
    Plugins.instance().register(ResumingSweeper)
