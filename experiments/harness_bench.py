"""Sweeps and reports as whole processes: against the release, and as they grow."""

import shutil
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from experiments.measuring import Cost, measure
from experiments.release import RELEASE, release_folder

_PAPER_SIZES = "layout=L1,L2,L3", "orders=5,10,15,20", "method=auto"
_SIZES, _METHODS = (1000, 10_000), ("full", "pickers")


def measure_harness(workers: int) -> Iterator[dict[str, Any]]:
    sweeps, reports = {}, {}
    for version in ("release", "current"):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            # Compiles the search and fills the font cache, which are paid for only once.
            _sweep(version, folder, 1, *_PAPER_SIZES, "orders=20")
            measure(folder, "report", "runs", version=version)
            shutil.rmtree(folder / "runs")
            sweeps[version] = _sweep(version, folder, workers, *_PAPER_SIZES, "seed=range(40)")
            with tarfile.open(release_folder() / "results/reference/records.tar.xz") as records:
                records.extractall(folder / "reference", filter="data")
            reports[version] = measure(folder, "report", "reference", version=version)
    for task, costs in (("480 runs of auto", sweeps), (f"report on {RELEASE}'s runs", reports)):
        release, current = costs["release"], costs["current"]
        yield {
            "task": task,
            "release_s": release.seconds,
            "current_s": current.seconds,
            "times_as_fast": release.seconds / current.seconds,
            "cpu_ratio": current.cpu / release.cpu,
            "memory_ratio": current.peak_mb / release.peak_mb,
        }


def measure_store(workers: int) -> Iterator[dict[str, Any]]:
    """Ten times the runs should take at most ten times the time and the memory."""
    small, large = (_costs_of(size, workers) for size in _SIZES)
    for task in small:
        yield {
            "task": task,
            f"{_SIZES[0]}_runs_s": small[task].seconds,
            f"{_SIZES[1]}_runs_s": large[task].seconds,
            "time_ratio": large[task].seconds / small[task].seconds,
            f"{_SIZES[1]}_runs_mb": large[task].peak_mb,
            "memory_ratio": large[task].peak_mb / small[task].peak_mb,
        }


def _costs_of(size: int, workers: int) -> dict[str, Cost]:
    grid = f"method={','.join(_METHODS)}", f"seed=range({size // len(_METHODS)})", "engine=cpsat"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        costs = {task: _sweep("current", folder, workers, *grid) for task in ("sweep", "resume")}
        return costs | {"report": measure(folder, "report", "runs")}


def _sweep(version: str, folder: Path, workers: int, *grid: str) -> Cost:
    return measure(
        folder, "-m", *grid, f"jobs={workers}", "out=runs", version=version, module="run"
    )
