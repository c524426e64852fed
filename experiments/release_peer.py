"""The release's `auto`, in a process of its own. As a script, this file is that process."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import opp
from opp.formats.files import read_schedule
from opp.problem.errors import SolverError

Solver = Callable[[opp.Instance, float, int], opp.Result]


@contextmanager
def release_solver() -> Iterator[Solver]:
    from experiments.release import environment

    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [sys.executable, __file__],
            cwd=folder,
            env=environment("release"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process,
    ):

        def solve(instance: opp.Instance, time_limit: float, workers: int) -> opp.Result:
            assert process.stdout is not None
            opp.write(instance, Path(folder, "instance.json"))
            print(time_limit, workers, file=process.stdin, flush=True)
            if not process.stdout.readline():
                raise SolverError(f"the release failed on {instance.name}")
            return read_schedule(Path(folder, "schedule.json")).result()

        yield solve


if __name__ == "__main__":
    for request in sys.stdin:
        limit, count = request.split()
        result = opp.solve(opp.read("instance.json"), time_limit=float(limit), workers=int(count))
        opp.write(result, "schedule.json")
        print("done", flush=True)
