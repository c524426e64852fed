"""The three experiments on the paper's future work, each on a small part of its grid."""

import pytest

import opp


@pytest.fixture
def reproduce(tmp_path, cli):
    def run(name, *overrides):
        status, output, messages = cli("reproduce", name, "--out", tmp_path, "jobs=1", *overrides)
        assert status == 0, messages
        assert (tmp_path / "figures" / f"{name}.png").is_file()
        return " ".join(output.split()), opp.load_runs(tmp_path)

    return run


def test_storage_gives_the_saving_of_the_extra_locations(reproduce):
    answer, runs = reproduce("storage", "layout=L1", "layout.segment_time=1", "orders=10", "seed=1")
    finish = runs.set_index("storage.single_location")["makespan"]
    assert finish["false"] < finish["true"]
    assert f"10 orders by {1 - finish['false'] / finish['true']:.1%} on L1" in answer


def test_splitting_fills_a_wave_that_whole_lines_cannot(reproduce):
    answer, _ = reproduce("splitting", "orders=100", "seed=0", "storage.cover=100,null")
    assert "whole lines fill 0 of 1 waves and split lines 1 of 1" in answer


def test_the_floor_sets_each_plan_against_file_order(reproduce):
    answer, runs = reproduce("floor", "orders=20", "seed=0", "iterations=20")
    limits = ["floor.places", "floor.max_containers"]
    limited = runs[runs["floor.places"] != "null"]
    finish = limited.pivot(index=limits, columns="method", values="makespan")
    saved = 1 - finish["auto"] / finish["file_order"]
    assert saved.min() >= 0 and saved.max() > 0
    assert f"and {saved.max():.1%}, with" in answer
