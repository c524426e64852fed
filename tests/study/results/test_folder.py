"""The store as on Windows, where a file that another process has open cannot be touched."""

from pathlib import Path

import pytest
from msgspec import structs

from opp.formats import atomic
from opp.study.launch.backlog import backlog_of
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job
from tests.support.records import record


@pytest.fixture
def hold_files(monkeypatch):
    """Makes each operation on a file fail so many times before it works."""
    monkeypatch.setattr(atomic, "OPEN_FILES_ARE_LOCKED", True)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0, 0))

    def held(operation, times):
        calls = []

        def attempt(*arguments, **options):
            calls.append(arguments)
            if len(calls) % (times + 1):
                raise PermissionError(13, "Access is denied")
            return operation(*arguments, **options)

        return attempt

    def hold(times, names=("replace", "rename", "unlink", "read_bytes")):
        for name in names:
            monkeypatch.setattr(Path, name, held(getattr(Path, name), times))

    return hold


def test_the_store_and_the_backlog_wait_for_another_reader(tmp_path, hold_files):
    store, run, job = ResultsFolder(tmp_path), record("L1", 5, 0, "full", 10), compose_job([])
    hold_files(2)
    store.save(structs.replace(run, error="lost"))
    store.save(run)
    assert (store.run(run.key).result.makespan, store.failure(run.key)) == (10, None)
    with backlog_of([job], tmp_path) as backlog:
        assert backlog.peek(0) == job and backlog.take(0)
        backlog.finish(0)
        assert backlog.waiting() == backlog.taken() == []


def test_a_file_that_stays_open_is_named_unless_it_needs_no_writing(tmp_path, hold_files):
    store = ResultsFolder(tmp_path)
    store.save_sweep(["a"])
    hold_files(99, ["replace"])
    store.save_sweep(["a"])
    with pytest.raises(atomic.WriteError, match="another program"):
        store.save_sweep(["b"])
