"""After each fault, the same command ends with the results of an undisturbed sweep."""

import resource

import pytest

import opp
from opp.study.store.folder import Store
from tests.support.processes import busy, finished, members, press_ctrl_c, started, wait_for

SWEEP = ("-m", "layout=L1,L2", "seed=0,1,2", "method=full,pickers", "engine=cpsat", "jobs=2")
# Two jobs that no engine finishes soon.
ENDLESS = ("-m", "layout=L2", "orders=20", "seed=0,1", "method=pairwise")


def results(folder):
    contents = Store(folder).contents()
    assert contents.failures == contents.missing == contents.damaged == []
    return {record.key: record.result.picks for record in contents.runs}


def files(folder):
    return {path: path.read_bytes() for path in (folder / "runs").glob("*.json")}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    assert finished("opp-run", *SWEEP, f"out={folder}")[0] == 0
    assert len(results(folder)) == 12
    return results(folder)


def resume(folder):
    kept = files(folder)
    assert finished("opp-run", *SWEEP, f"out={folder}")[0] == 0
    assert kept.items() <= files(folder).items()
    return results(folder)


@pytest.mark.parametrize("fault", ["ctrl-c", "kill"])
@pytest.mark.parametrize("moment", ["instances", "runs"])
def test_a_stopped_sweep_resumes(tmp_path, undisturbed, fault, moment):
    with started("opp-run", *SWEEP, f"out={tmp_path}") as sweep:
        wait_for(lambda: list((tmp_path / moment).glob("*.json")))
        press_ctrl_c(sweep) if fault == "ctrl-c" else sweep.kill()
        assert sweep.wait() != 0
        wait_for(lambda: not members(sweep))
    assert resume(tmp_path) == undisturbed


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stores_no_unfinished_solve_and_leaves_no_process(tmp_path, engine, jobs):
    with started(
        "opp-run", *ENDLESS, f"engine={engine}", f"jobs={jobs}", f"out={tmp_path}"
    ) as sweep:
        wait_for(lambda: busy(sweep, *(("cpoptimizer", 0.3) if engine == "cpo" else ("", 4))))
        press_ctrl_c(sweep)
        messages = sweep.communicate(timeout=60)[1]
        wait_for(lambda: not members(sweep), 60)
    assert sweep.returncode == 130
    assert "the same command resumes" in messages and "Traceback" not in messages
    contents = Store(tmp_path).contents()
    assert (contents.runs, contents.failures, len(contents.missing)) == ([], [], 2)


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_solver_outlives_a_killed_sweep(tmp_path, cpo, jobs):
    with started("opp-run", *ENDLESS, f"jobs={jobs}", f"out={tmp_path}") as sweep:
        wait_for(lambda: busy(sweep, "cpoptimizer", 0.3))
        sweep.kill()
        wait_for(lambda: not members(sweep), 60)
    assert files(tmp_path) == {}


def test_a_crashed_cpoptimizer_fails_one_job_which_is_then_retried(tmp_path, cpo, cli, undrawn):
    command = "opp-run", *ENDLESS, "time_limit=2", f"out={tmp_path}"
    with started(*command) as sweep:
        wait_for(lambda: busy(sweep, "cpoptimizer", 0.1))[0].kill()
        assert sweep.wait() == 1
    (failure,) = Store(tmp_path).contents().failures
    assert "cpoptimizer failed" in failure.error and len(files(tmp_path)) == 1
    assert cli("report", tmp_path)[0] == 1
    assert f"{failure.key} | failed" in (tmp_path / "report.md").read_text()
    assert finished(*command)[0] == 0
    assert len(results(tmp_path)) == 2


def test_a_killed_worker_loses_no_job(tmp_path, undisturbed):
    with started("opp-run", *SWEEP, f"out={tmp_path}") as sweep:
        wait_for(lambda: files(tmp_path))
        next(p for p in members(sweep) if "LokyProcess" in " ".join(p.cmdline())).kill()
        assert sweep.wait() == 0
    assert results(tmp_path) == undisturbed


def test_a_full_disk_leaves_no_partial_file(tmp_path, undisturbed):
    def fail_large_writes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))

    for layout in ("L1", "L2"):
        for seed in range(3):
            Store(tmp_path).save_instance(opp.generate(layout, 5, seed))
    status, messages = finished("opp-run", *SWEEP, f"out={tmp_path}", before=fail_large_writes)
    assert status == 1 and "cannot write" in messages and "Traceback" not in messages
    assert list((tmp_path / "runs").iterdir()) == []
    assert resume(tmp_path) == undisturbed


def test_two_sweeps_share_a_folder_and_truncated_files_are_redone(tmp_path, undisturbed):
    command = "opp-run", *SWEEP, f"out={tmp_path}"
    with started(*command) as one, started(*command) as other:
        assert (one.wait(), other.wait()) == (0, 0)
    assert results(tmp_path) == undisturbed

    for kind in ("runs", "instances", "sweeps"):
        path = min((tmp_path / kind).iterdir())
        path.write_bytes(path.read_bytes()[:100])
    status, messages = finished(*command)
    assert status == 0 and "1 solved, 11 already done" in messages
    assert results(tmp_path) == undisturbed
    assert all(opp.read(path).orders for path in (tmp_path / "instances").iterdir())
