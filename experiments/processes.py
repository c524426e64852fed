"""The time and memory of whole `opp solve` processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import opp
from opp.formats.files import read_schedule
from opp.problem.errors import SolverError
from opp.problem.generator import PAPER_LAYOUTS

_ORDER_COUNTS = (1000, 10_000, 100_000)
_PEAK_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def measure_processes(workers: int) -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cache = {"NUMBA_CACHE_DIR": str(folder / "compiled")}
        yield _measure(folder, "L1", 5, workers, cache) | {"cache": "cold"}
        for layout, orders in [
            ("L1", 5),
            *((x, n) for n, x in product(_ORDER_COUNTS, PAPER_LAYOUTS)),
        ]:
            yield _measure(folder, layout, orders, workers, cache) | {"cache": "warm"}


def _measure(
    folder: Path, layout: str, orders: int, workers: int, settings: Mapping[str, str]
) -> dict[str, Any]:
    instance, schedule = folder / "instance.json", folder / "schedule.json"
    opp.write(opp.generate(layout, orders), instance)
    command = [sys.executable, "-m", "opp", "solve", str(instance), "--out", str(schedule)]
    started = time.perf_counter()
    with subprocess.Popen(
        [*command, "--workers", str(workers)], env={**os.environ, **settings}, stdout=sys.stderr
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        raise SolverError(f"opp solve failed on {layout} with {orders} orders")
    result = read_schedule(schedule).result()
    return {
        "layout": layout,
        "orders": orders,
        "status": str(result.status),
        "gap_pct": 100 * (result.gap or 0),
        "solver_s": result.seconds,
        "process_s": seconds,
        "peak_mb": usage.ru_maxrss / _PEAK_UNITS_PER_MB,
    }
