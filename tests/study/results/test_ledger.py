"""Which stored runs count. After any edits and interruptions, resuming equals a fresh folder."""

import hashlib
import random
from itertools import combinations, count
from pathlib import Path

import pytest
from msgspec import structs

from opp import Status
from opp.formats.schedule_json import ScheduleDocument
from opp.methods.registry import solve_checked
from opp.study.identity.fingerprint import fingerprint
from opp.study.job.job import jobs_of
from opp.study.job.transform import _LoadedCode
from opp.study.job.user_modules import import_user_module
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import with_distinct_names
from opp.study.results.ledger import plan_sweep
from opp.study.results.record import code_versions, new_record
from opp.study.sweep.execute import run_sweep
from tests.support.configs import values_with
from tests.support.slow_schedule import ONE_AT_A_TIME
from tests.support.sweeps import runs, write, write_method

# Each file holds a number, and the method's makespan depends on all of them and on its limit.
FILES = {
    "sched.py": """
import importlib, sys
from pathlib import Path
import code.near as near

def solve(instance, options, program):
    sys.path.insert(0, "lib")
    numbers = [{}, near.N, importlib.import_module("far").N, int(options.time_limit)]
    wait = sum(numbers) + int(Path(program).read_text()) + int(Path("data/n.txt").read_text())
    return one_at_a_time(instance, wait)
"""
    + ONE_AT_A_TIME,
    "code/near.py": "N = {}",
    "lib/far.py": "N = {}",
    "bin/solver": "{}",
    "data/n.txt": "{}",
    "shops/a.txt": "1 1\n0 {}\n",
    "waves.py": """
from dataclasses import replace
def late(instance, seed):
    return replace(instance, depot_travel=dict.fromkeys(instance.depot_travel, {}))
""",
}
METHOD = {"name": "m", "_target_": "sched.solve", "params": {"program": "bin/solver"}}


@pytest.fixture(scope="module")
def defaults():
    return values_with("orders=1")


def sweep(folder, defaults, limit, stop_after=None, meddle=lambda: None):
    """Sweep in this process, which is quick. Return the makespans, and how many were solved.

    `meddle` is called between the steps of each run, as an edit may come at any moment.
    """
    values = defaults | {"method": METHOD | {"files": ["data/*"]}, "time_limit": limit}
    generator = values["generator"] | {"_target_": "waves.late"}
    jobs = jobs_of(values | {"instance": "shops"}) + jobs_of(values | {"generator": generator})
    results = ResultsFolder(Path(folder))
    plan = plan_sweep(with_distinct_names(jobs, results), results)
    plan.begin()
    for job in plan.pending[:stop_after]:
        meddle()
        instance, before = job.instance(), fingerprint(job)
        meddle()
        with (code := _LoadedCode()).importable(job.own.search_path):
            function = import_user_module("sched").solve
            meddle()
            result = ScheduleDocument.of(solve_checked(instance, function, job.options, job.params))
        meddle()
        imported = {path: hashlib.sha256(data).hexdigest() for path, data in code.files.items()}
        inputs = results.save_instance(instance), before, imported, fingerprint(job)
        results.save(new_record(job, *inputs, result=result))
    plan.finish({})
    done = filter(None, (results.run(job.key) for job in plan.jobs))
    return {run.key: run.result.makespan for run in done}, len(plan.pending)


@pytest.fixture
def study(here, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    write("code/__init__.py", "")
    for name, text in FILES.items():
        write(name, text.format(1))


@pytest.mark.parametrize(
    ("keys", "seconds", "is_done"),
    [
        ({}, 999, True),
        ({"rerun": "caveats"}, 999, False),
        ({"rerun": "caveats"}, 1, True),
        ({"rerun": "all"}, 1, False),
        ({"memory_limit": 501}, 1, True),
        ({"memory_limit": 499}, 1, False),
    ],
)
def test_a_run_is_solved_again_on_request_or_above_the_memory_limit(
    here, defaults, keys, seconds, is_done
):
    (job,), store = jobs_of(defaults | keys), ResultsFolder(here)
    result = ScheduleDocument(status=Status.UNKNOWN, seconds=seconds, picks=[])
    inputs = store.save_instance(job.instance()), fingerprint(job)
    store.save(new_record(jobs_of(defaults)[0], *inputs, result=result, peak_mb=500))
    assert plan_sweep([job], store).done == [job] * is_done


def test_a_run_under_another_limit_is_copied_and_a_changed_hash_is_explained(
    here, defaults, capsys
):
    (long,), (short,) = (jobs_of(defaults | {"time_limit": limit}) for limit in (60, 10))
    store, result = (
        ResultsFolder(here),
        ScheduleDocument(status=Status.OPTIMAL, makespan=1, picks=[]),
    )
    inputs = store.save_instance(long.instance()), fingerprint(long)
    store.save(run := new_record(long, *inputs, result=result))
    plan = plan_sweep([short], store)
    assert plan.reusable == [short] and store.run(short.key) is None
    plan.begin()
    assert store.run(short.key).reused_from == long.key
    for key in (long.key, short.key):
        store.save(structs.replace(run, key=key, method_hash="0123456789abcdef"))
    plan_sweep([long], store).begin()
    assert "opp has been updated" in capsys.readouterr().err


def test_a_generator_that_differs_between_processes_is_warned_of(here, defaults, capsys):
    write("waves.py", FILES["waves.py"].format(1))
    generator = defaults["generator"] | {"_target_": "waves.late"}
    (job,), results = jobs_of(defaults | {"generator": generator}), ResultsFolder(here)
    jobs = [job, *jobs_of(defaults | {"generator": generator, "solver_seed": 1})]
    for hashes in (("same", "same"), ("one", "other")):
        plan = plan_sweep(jobs, results)
        for job, instance_hash in zip(jobs, hashes, strict=True):
            results.save(new_record(job, instance_hash, fingerprint(job), error="any"))
        plan.finish({})
        assert ("waves.late" in capsys.readouterr().err) == ("other" in hashes)


def test_a_plan_writes_and_prints_nothing(study, here, defaults, capsys):
    sweep("x", defaults, 60)
    write("shops/a.txt", FILES["shops/a.txt"].format(2))
    results, values = ResultsFolder(Path("x")), defaults | {"method": METHOD, "instance": "shops"}
    before, _ = sorted(here.rglob("*")), capsys.readouterr()
    plan = plan_sweep(jobs_of(values | {"time_limit": 60}), results)
    assert list(plan.stale.values()) == ["as the instance a has changed"]
    assert sorted(here.rglob("*")) == before and capsys.readouterr().err == ""


@pytest.mark.parametrize("seed", range(2))
def test_resuming_gives_what_a_fresh_folder_gives(study, defaults, seed):
    dice, limit = random.Random(seed), 60
    sweep("x", defaults, limit)
    for step, change in enumerate(dice.sample([*FILES, "limit", "limit"], len(FILES) + 2)):
        if change == "limit":
            limit = 70 - limit
        else:
            write(change, FILES[change].format(dice.randint(2, 9)))
        if dice.random() < 0.4:
            sweep("x", defaults, limit, stop_after=dice.randrange(2))
        assert sweep("x", defaults, limit)[0] == sweep(f"fresh{step}", defaults, limit)[0], change
    write("sched.py", f"{Path('sched.py').read_text()}# Only a comment.")
    assert sweep("x", defaults, limit)[1] == 0


@pytest.mark.parametrize("edited", FILES)
def test_resuming_gives_the_same_after_an_edit_during_the_sweep_is_undone(study, defaults, edited):
    def editing(*moments):
        calls = count()

        def meddle():
            if (call := next(calls)) in moments:
                write(edited, FILES[edited].format(5 if call == moments[0] else 1))

        return meddle

    fresh = sweep("fresh", defaults, 60)[0]
    # Each of the two runs has four moments. An edit that is undone at 8 outlasts the sweep.
    spans = [(1, 3), (2, 3), (6, 8), *random.Random(edited).sample([*combinations(range(9), 2)], 3)]
    for number, span in enumerate(spans):
        sweep(f"x{number}", defaults, 60, meddle=editing(*span))
        write(edited, FILES[edited].format(1))
        assert sweep(f"x{number}", defaults, 60)[0] == fresh, span
        assert sweep(f"x{number}", defaults, 60)[1] == 0


def test_a_comment_added_during_a_sweep_costs_no_run(study, defaults, capsys):
    calls = count()

    def comment():
        if next(calls) == 1:  # The module has been hashed, and is about to be loaded.
            write("code/near.py", "N = 1  # A comment.")

    sweep("x", defaults, 60, meddle=comment)
    assert sweep("x", defaults, 60)[1] == 0 and capsys.readouterr().err == ""


def test_a_run_during_an_edit_is_kept_but_called_into_doubt(study, defaults, capsys):
    sweep("x", defaults, 60, meddle=lambda: write("data/n.txt", "1"))
    assert "n.txt changed during the sweep, so 2 runs of m" in capsys.readouterr().err
    assert code_versions(runs("x")) == {"m": 2}
    assert sweep("x", defaults, 60)[1] == 2
    assert "a file of m changed while it ran" in capsys.readouterr().err


EDITING = """
import os

def data(instance, options):
    return edit_and_wait(instance, "k.txt", lambda: int(open("k.txt").read()[2:]))

def lazy(instance, options):
    def read():
        import late
        return late.K
    return edit_and_wait(instance, "late.py", read)

def edit_and_wait(instance, name, read):
    if os.path.exists("edit"):
        os.remove("edit")
        with open(name, "w") as file:
            file.write("K=2000")
    return one_at_a_time(instance, read())
"""


@pytest.mark.parametrize(("function", "file"), [("data", "k.txt"), ("lazy", "late.py")])
def test_a_real_sweep_solves_again_the_runs_under_an_edit_that_was_undone(here, function, file):
    write("m.py", EDITING + ONE_AT_A_TIME)
    write_method("m", f"m.{function}", "files: [k.txt]" * (function == "data"))
    write("edit", "")
    for thousands in (2, 1):
        write(file, "K=1000")
        run_sweep(["--config-dir", "conf", "method=m", "orders=1,2", "out=x", "jobs=1"])
        assert [run.result.picks[0].start // 1000 for run in runs("x")] == [thousands] * 2
