"""How the time to resume a finished sweep, and to report on it, grows with the store."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import Any

from opp.study.configs import compose_job, quoted
from opp.study.execute import execute
from opp.study.job import Job
from opp.study.store import Store

_SIZES, _METHODS = (500, 5000), ("full", "pickers")
_BIN = Path(sys.executable).parent


def measure_store(workers: int) -> Iterator[dict[str, Any]]:
    for size in _SIZES:
        seeds = size // len(_METHODS)
        with tempfile.TemporaryDirectory() as folder:
            # Filled directly, which saves the launcher's tenth of a second per job.
            with ProcessPoolExecutor(workers) as pool:
                list(pool.map(_fill, _METHODS, repeat(seeds), repeat(Path(folder))))
            sweep = f"method={','.join(_METHODS)}", f"seed=range({seeds})", "engine=cpsat"
            yield {
                "runs": size,
                "resume_s": _timed("opp-run", "-m", *sweep, f"out={quoted(folder)}"),
                "report_s": _timed("opp", "report", folder),
            }


def _fill(method: str, seeds: int, folder: Path) -> None:
    config = compose_job([f"method={method}", "engine=cpsat"]).config
    for seed in range(seeds):
        execute(Job.of({**config, "seed": seed, "control_time_limit": None}), Store(folder))


def _timed(command: str, *arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([_BIN / command, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started
