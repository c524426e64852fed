"""`opp solve` from file to file, against the release."""

import json
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from experiments.measuring import measure
from opp.problem.generator import PAPER_LAYOUTS

_WAVES = [(1000, "L1"), (10_000, "L1"), *product([100_000], PAPER_LAYOUTS)]
_REPEATS = 3


def measure_processes(workers: int) -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        solve = "solve", "wave.json", "--out", "schedule.json", "--workers", workers
        measure(folder, "generate", "--out", "wave.json")
        cold = measure(folder, *solve, settings={"NUMBA_CACHE_DIR": str(folder / "compiled")})
        yield {"wave": "5 orders, first use", "process_s": cold.seconds, "peak_mb": cold.peak_mb}
        for orders, layout in _WAVES:
            measure(
                folder, "generate", "--layout", layout, "--orders", orders, "--out", "wave.json"
            )
            turns = [
                [measure(folder, *solve, version=version) for version in ("release", "current")]
                for _ in range(_REPEATS)
            ]
            release, current = map(min, zip(*turns, strict=True))
            yield {
                "wave": f"{orders:,} orders on {layout}",
                "process_s": current.seconds,
                "peak_mb": current.peak_mb,
                "time_ratio": current.seconds / release.seconds,
                "memory_ratio": current.peak_mb / release.peak_mb,
                **outcome(folder / "schedule.json"),
            }
        hurried = measure(folder, *solve, "--time-limit", 1)
        yield {
            "wave": "the last, with a limit of 1 s",
            "process_s": hurried.seconds,
            "peak_mb": hurried.peak_mb,
            **outcome(folder / "schedule.json"),
        }


def outcome(schedule: Path) -> dict[str, Any]:
    """Only the head of the file is read, so that this process stays small."""
    with schedule.open(encoding="utf-8") as file:
        head = json.loads(file.read(4096).partition('"steps"')[0].rstrip(", \n") + "}")
    return {
        "solver_s": head["seconds"],
        "gap_pct": 100 * (1 - head["lower_bound"] / head["makespan"]),
    }
