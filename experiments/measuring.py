"""The time and memory of one `opp` command, as a whole process."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from experiments.release import environment
from opp.problem.errors import SolverError

_PEAK_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


class Cost(NamedTuple):
    """`cpu` is that of all the processes, `peak_mb` that of the largest."""

    seconds: float
    cpu: float
    peak_mb: float


def measure(
    folder: Path,
    *arguments: object,
    version: str = "current",
    module: str = "main",
    settings: Mapping[str, str] | None = None,
) -> Cost:
    """Run the command that a module of `opp.cli` provides, in `folder`.

    A child's peak memory starts from its parent's, so the caller should hold nothing large.
    """
    script = f"import sys; from opp.cli.{module} import main; sys.exit(main())"
    words = [str(argument) for argument in arguments]
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", script, *words],
        cwd=folder,
        env={**environment(version), **(settings or {})},
        stdout=subprocess.DEVNULL,
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        raise SolverError(f"the {version} opp failed on {' '.join(words)}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _PEAK_UNITS_PER_MB)
