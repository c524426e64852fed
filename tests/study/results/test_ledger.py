"""Which stored runs count. After any edits and interruptions, resuming equals a fresh folder."""

import hashlib
import random
from pathlib import Path

import pytest
from msgspec import structs

from opp import Status
from opp.formats.schedule_json import ScheduleDocument
from opp.methods.registry import solve_checked
from opp.study.job.job import jobs_of
from opp.study.job.transform import _LoadedCode
from opp.study.job.user_modules import import_user_module
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import with_distinct_names
from opp.study.results.ledger import Ledger, fingerprint, new_record
from tests.support.configs import values_with
from tests.support.slow_schedule import ONE_AT_A_TIME
from tests.support.sweeps import write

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


def sweep(folder, defaults, limit, stop_after=None):
    """Sweep in this process, which is quick. Return the makespans, and how many were solved."""
    values = defaults | {"method": METHOD | {"files": ["data/*"]}, "time_limit": limit}
    generator = values["generator"] | {"_target_": "waves.late"}
    jobs = jobs_of(values | {"instance": "shops"}) + jobs_of(values | {"generator": generator})
    store = ResultsFolder(Path(folder))
    jobs, ledger = with_distinct_names(jobs, store), Ledger(store)
    pending = [job for job in jobs if not (ledger.is_done(job) or ledger.reuse(job))]
    ledger.begin(jobs)
    for job in pending[:stop_after]:
        instance = job.instance()
        with (code := _LoadedCode()).importable(job.own.search_path):
            function = import_user_module("sched").solve
            result = ScheduleDocument.of(solve_checked(instance, function, job.options, job.params))
        imported = {path: hashlib.sha256(data).hexdigest() for path, data in code.files.items()}
        hashes = ledger.instance_hash(job), ledger.fingerprint(job), imported
        store.save(new_record(job, *hashes, result=result))
    runs = filter(None, (store.run(job.key) for job in jobs))
    return {run.key: run.result.makespan for run in runs}, len(pending)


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
    assert Ledger(store).is_done(job) == is_done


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
    assert Ledger(store).reuse(short) and store.run(short.key).reused_from == long.key
    store.save(structs.replace(run, method_hash="other"))
    ledger = Ledger(store)
    assert not ledger.is_done(long)
    ledger.begin([long])
    assert "the code of full" in capsys.readouterr().err


def test_a_generator_that_differs_between_processes_is_warned_of(here, defaults, capsys):
    write("waves.py", FILES["waves.py"].format(1))
    generator = defaults["generator"] | {"_target_": "waves.late"}
    (job,), ledger = jobs_of(defaults | {"generator": generator}), Ledger(ResultsFolder(here))
    for instance_hash, warns in ((ledger.instance_hash(job), False), ("other", True)):
        ledger.results.save(new_record(job, instance_hash, fingerprint(job), error="any"))
        ledger.finish([job])
        assert ("waves.late" in capsys.readouterr().err) == warns


@pytest.mark.parametrize("seed", range(2))
def test_resuming_gives_what_a_fresh_folder_gives(here, defaults, monkeypatch, seed):
    monkeypatch.setattr("os.fsync", lambda _: None)
    write("code/__init__.py", "")
    for name, text in FILES.items():
        write(name, text.format(1))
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
