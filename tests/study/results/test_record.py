"""What a record says of itself: its caveat, its reuse, and whether it can be believed."""

import json

import pytest
from msgspec import structs

from opp.problem.result import Status, Step
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import code_versions
from tests.support.instances import ROOT

STORED = ResultsFolder(ROOT / "tests/data/stored")
FULL = next(run for run in STORED.contents().runs if run.config["method"]["name"] == "full")


def run_of(seconds, cpu=None, steps=(), status=Status.OPTIMAL, **config):
    solved = tuple(Step("step", Status.OPTIMAL, 1, step) for step in steps)
    result = structs.replace(FULL.result, seconds=seconds, steps=solved, status=status)
    return structs.replace(FULL, result=result, cpu_seconds=cpu, config=FULL.config | config)


@pytest.mark.parametrize(
    ("seconds", "cpu", "workers", "caveat"),
    [
        (11.9, 11.9, 1, ""),
        (12.1, None, 1, "late"),
        (10, 7.5, 4, ""),
        (10, 7.4, 1, "starved"),
        (4.9, 0.1, 1, ""),
        (10, 25, 2, ""),
        (10, 25.1, 2, "extra_cores"),
        (4.9, 40, 1, ""),
        (20, 1, 1, "late starved"),
    ],
)
def test_the_caveat_follows_from_the_times(seconds, cpu, workers, caveat):
    assert run_of(seconds, cpu, time_limit=10, workers=workers).caveat == caveat


@pytest.mark.parametrize(
    ("method", "run", "limit", "reusable"),
    [
        ({"name": "pairwise"}, {"seconds": 9}, 10, True),
        ({"name": "pairwise"}, {"seconds": 11}, 10, False),
        ({"name": "pairwise"}, {"seconds": 1, "status": Status.FEASIBLE}, 10, False),
        ({"name": "pairwise"}, {"seconds": 40, "cpu": 4}, 100, False),
        ({"name": "pickers"}, {"seconds": 9, "steps": (8, 1)}, 10, False),
        ({"name": "pickers"}, {"seconds": 9, "steps": (1, 8)}, 10, True),
        ({"name": "printed_full"}, {"seconds": 20}, 600, False),
        ({"name": "auto"}, {"seconds": 1}, 10, False),
        ({"name": "mine", "_target_": "a.b"}, {"seconds": 1}, 100, False),
    ],
)
def test_a_run_serves_another_limit_only_if_no_deadline_could_matter(method, run, limit, reusable):
    assert run_of(**run, method=method, time_limit=60).holds_under(limit) == reusable


def test_versions_are_counted_by_code_files_and_imports_but_not_by_parameters():
    def versions(*runs):
        def record(method_hash, solver="a", imported=()):
            config = FULL.config | {"method": {"name": "m", "params": {"solver": solver}}}
            return structs.replace(
                FULL, config=config, method_hash=method_hash, imported=dict(imported)
            )

        return code_versions(record(*run) for run in runs)["m"]

    assert versions(["1-1"], ["1-2", "b"], ["1-1", "a", {"far.py": "1"}]) == 1
    assert versions(["1-1"], ["2-1", "b"]) == versions(["1-1"], ["1-2"]) == 2
    assert versions(["1", "a", {"far.py": "1"}], ["1", "b", {"far.py": "2"}]) == 2


def test_only_a_record_with_a_new_field_has_the_new_version(tmp_path):
    store, measured = ResultsFolder(tmp_path), structs.replace(FULL, peak_mb=80.5, file="a/b.txt")
    assert [json.loads(run.encode())["version"] for run in (FULL, measured)] == [1, 4]
    store.save(measured)
    assert store.run(FULL.key) == structs.replace(measured, version=4)


def test_a_failure_under_a_memory_limit_hides_only_a_run_that_was_above_it():
    failure = structs.replace(FULL, error="out of memory", memory_limit=100)
    hidden = [failure.supersedes(structs.replace(FULL, peak_mb=mb)) for mb in (99, 101)]
    assert hidden == [False, True]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("result.makespan", FULL.result.makespan + 1),
        ("result.makespan", None),
        ("result.lower_bound", FULL.result.makespan + 1),
        ("result.lower_bound", 1),
        ("result.picks", []),
        ("result.status", "infeasible"),
        ("result.seconds", -1),
        ("result.seconds", 1e308),
        ("result.lateness", 10**30),
        ("result.trace", [[0, 10**400, None]]),
        ("result", None),
        ("cpu_seconds", -1),
        ("finished", "yesterday"),
        ("error", "a failure among the runs"),
        ("format", "opp-plan"),
        ("version", 0),
        ("config.method", "full"),
        ("config.orders", 10**30),
        ("config.workers", "many"),
        ("config.generator", 3),
        ("config.time_limit", None),
    ],
)
def test_an_absurd_or_contradictory_record_is_listed_as_damaged(tmp_path, path, value):
    store, fields = ResultsFolder(tmp_path), json.loads(FULL.encode())
    section, _, name = path.rpartition(".")
    (fields[section] if section else fields)[name] = value
    (tmp_path / "runs").mkdir()
    store.run_path(FULL.key).write_text(json.dumps(fields))
    assert store.contents().damaged == [f"runs/{FULL.key}.json"] and store.run(FULL.key) is None
