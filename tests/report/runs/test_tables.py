"""The public tables of runs and traces."""

from msgspec import structs

import opp
from opp.problem.result import Progress
from opp.study.results.folder import ResultsFolder
from tests.support.own_runs import FAILS, own_run, saved
from tests.support.records import record, stored


def test_failed_runs_are_rows_only_if_asked_for(tmp_path):
    folder = saved(tmp_path, [own_run("x", "a", 9), own_run("y", "a", FAILS)])
    assert opp.load_runs(folder)["instance"].tolist() == ["x"]
    runs = opp.load_runs(folder, all_runs=True)
    assert runs["status"].tolist() == ["feasible", "failed"]
    assert runs["message"].isna().tolist() == [True, False]
    assert runs["key"].is_unique and set(runs["source"]) == {"this run"}


def test_the_size_of_a_file_comes_from_its_instance(tmp_path):
    instance = opp.generate("L2", orders=7)
    run = own_run("x", "a", 9)
    run = structs.replace(run, instance_hash=ResultsFolder(tmp_path).save_instance(instance))
    (row,) = opp.load_runs(saved(tmp_path, [run])).itertuples()
    assert (row.order_count, row.lines, row.pickers, row.buffers) == (7, instance.line_count, 4, 6)
    assert opp.load_runs(tmp_path)["orders"].isna().all()


def test_a_users_config_key_keeps_its_column(tmp_path):
    runs = [record("L1", 5, 0, "full", 9, source=name) for name in ("a", "b")]
    table = opp.load_runs(stored(tmp_path, runs))
    assert sorted(table["source"]) == ["a", "b"] and set(table["run.source"]) == {"this run"}


def test_a_trace_ends_with_the_result(tmp_path):
    trace = (Progress(0.01, 200, None), Progress(0.1, 100, None))
    runs = [own_run("x", "traced", 100, result={"trace": trace}), own_run("x", "plain", 110)]
    traces = opp.load_traces(saved(tmp_path, [*runs, own_run("x", "broken", FAILS)]))
    assert list(traces) == ["key", "instance", "variant", "seconds", "makespan", "lower_bound"]
    makespans = traces.groupby("variant")["makespan"].agg(list).to_dict()
    assert makespans == {"plain": [110], "traced": [200, 100]}
