"""The benchmarks of whole commands measure the command alone."""

import pytest

from experiments.commands import measure
from opp.problem.errors import SolverError

BALLAST_MB = 300


def test_peak_memory_leaves_out_what_the_benchmark_itself_holds(tmp_path):
    ballast = b"x" * (BALLAST_MB << 20)
    cost = measure(tmp_path, "--help")
    assert 0 < cost.peak_mb < len(ballast) >> 20


def test_a_command_that_fails_is_not_measured(tmp_path):
    with pytest.raises(SolverError, match="opp failed on solve missing"):
        measure(tmp_path, "solve", "missing.json")
