"""`opp-run --dry-run` tells the state of a sweep, and changes nothing."""

import pytest

from opp.cli.run import main
from opp.study.sweep.dry_run import _longest_span
from tests.support.sweeps import HEURISTIC, write, write_method, write_shops

FUSSY = f"""{HEURISTIC}
def fussy(instance, options):
    assert options.seed != 1
    return in_order(instance, options)
"""


@pytest.fixture
def dry_run(here, capsys):
    def files():
        return {path: path.stat().st_mtime_ns for path in here.rglob("*")}

    def run(*arguments, status=0):
        before, _ = files(), capsys.readouterr()
        assert main(["--dry-run", "--config-dir", "conf", "out=x", *arguments]) == status
        assert files() == before
        return capsys.readouterr()[bool(status)].splitlines()

    return run


@pytest.mark.parametrize(
    ("how", "time"),
    [
        ("jobs=2", "10 minutes, with 2 at once"),
        ("jobs=8 time_limit=7", "7 seconds, with 3 at once"),
        ("jobs=2 hydra/launcher=basic time_limit=3600", "3 hours, with 1 at once"),
        ("jobs=1 hydra/launcher=slurm", "15 minutes, with 1 at once"),
    ],
)
def test_a_new_sweep_is_counted_and_timed(dry_run, how, time):
    assert dry_run("engine=cpsat", "seed=0,1,2", *how.split()) == [
        "3 runs in x: 0 done, 0 reusable from another time limit, 3 to solve",
        "  3 not yet solved",
        f"At their time limits they take at most {time}.",
    ]


def test_it_tells_the_runs_that_are_done_failed_and_stale_and_why(dry_run, sweep):
    write("mine.py", FUSSY)
    write_method("fussy", "mine.fussy")
    write_shops()
    grid = "method=fussy", "instance=shops", "engine=cpsat"
    assert sweep(*grid, "solver_seed=0,1") == (2, 0, 0, 2)
    assert dry_run(*grid) == ["2 runs in x: 2 done, 0 reusable from another time limit, 0 to solve"]
    assert "2 stale, as rerun=all" in dry_run("--repeat", "x", "rerun=all")[2]
    write("shops/a.txt", "1 1\n0 3\n")
    assert dry_run(*grid, "solver_seed=0,1,2")[:4] == [
        "6 runs in x: 1 done, 0 reusable from another time limit, 5 to solve",
        "  2 not yet solved",
        "  2 failed before",
        "  1 stale, as the instance a has changed",
    ]
    assert "nope" in dry_run("engine=cpsat", "+solver_params.nope=1", status=2)[0]


def test_it_does_not_import_an_own_method(dry_run):
    write("mine.py", f"{HEURISTIC}\nlog = open('log.txt', 'w')")
    write_method("mine", "mine.in_order", "reverse: true")
    assert "1 to solve" in dry_run("method=mine")[0]


def test_a_run_that_could_be_reused_is_not_copied(dry_run, sweep):
    sweep()
    assert "1 reusable" in dry_run("engine=cpsat", "time_limit=200")[0]


def test_the_trials_of_a_sweeper_cannot_be_told_beforehand(dry_run):
    assert "needs a grid" in dry_run("hydra/sweeper=basic", status=2)[0]


def test_a_long_run_may_start_last():
    assert _longest_span([1, 1, 1, 1, 10], machines=2) == 12
