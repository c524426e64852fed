import shutil

import pytest
from msgspec import structs

import opp
from experiments.publish import MAX_BYTES, archive, benchmark_set, complete, publish, size_of
from opp.study.results.folder import ResultsFolder
from tests.support.instances import ROOT
from tests.support.records import record, stored


def too_large(method, control):
    run = record("L1", 20, 0, method, None)
    config = run.config | {"method": {"name": method, "control": control}}
    result = structs.replace(run.result, status=opp.Status.SIZE_LIMIT)
    return structs.replace(run, config=config, result=result, error="too large")


def test_a_control_that_is_too_large_is_published_with_the_runs(tmp_path):
    folder = stored(tmp_path / "a", [record("L1", 5, 0, "full", 9)])
    ResultsFolder(folder).save(too_large("pairwise", True))
    assert len(complete(folder).failed) == 1
    (tmp_path / "records.tar.xz").write_bytes(archive(folder))
    shutil.unpack_archive(tmp_path / "records.tar.xz", tmp_path / "b")
    assert ResultsFolder(tmp_path / "b").contents() == ResultsFolder(folder).contents()


def test_no_other_failure_is_published(tmp_path):
    folder = stored(tmp_path, [record("L1", 5, 0, "full", 9)])
    ResultsFolder(folder).save(too_large("full", False))
    with pytest.raises(opp.InputError, match="not fit to publish: runs failed"):
        complete(folder)


def test_a_benchmark_set_needs_every_proof(tmp_path):
    results = complete(stored(tmp_path, [record("L1", 5, 0, "full", 9, 9)]))
    with pytest.raises(opp.InputError, match="proved 1 of the 120"):
        benchmark_set(results)


def test_the_committed_results_keep_to_their_budget():
    # The long runs are added by copying, so `make reference` does not see every change.
    assert 0 < size_of(ROOT / "results" / "reference") <= MAX_BYTES


def test_redrawing_one_report_solves_nothing_and_keeps_the_rest(tmp_path, undrawn):
    reference, runs = tmp_path / "reference", [record("L1", 7, 0, "full", 9, 9)]
    packed = archive(stored(tmp_path / "elsewhere", runs))
    for name, content in (
        ("controls/records.tar.xz", packed),
        ("controls/figures/old.png", b""),
        ("records/kept", b""),
    ):
        (reference / name).parent.mkdir(parents=True, exist_ok=True)
        (reference / name).write_bytes(content)
    publish(tmp_path, ["controls"], redraw=True)
    assert (reference / "controls/records.tar.xz").read_bytes() == packed
    assert "full" in (reference / "controls/report.md").read_text()
    assert (reference / "records/kept").exists() and not (
        reference / "controls/figures/old.png"
    ).exists()


def test_the_stored_pages_hold_no_second_copy_of_their_figures():
    for name, figure in (("report", "fig18"), ("analysis", "repairs")):
        html = (ROOT / "results" / "reference" / f"{name}.html").read_text()
        assert f'src="figures/{figure}.png"' in html and "data:image/png" not in html
