import pytest

import opp
from opp.report.runs.evidence import gather
from tests.support.records import evidence_of, record, stored


def makespans(evidence):
    return {s.label: sorted(s.runs["makespan"]) for s in evidence.scenarios}


def test_an_unknown_config_value_groups_the_runs(tmp_path):
    runs = [record("L1", 5, 0, "full", 10 * n, mood=n) for n in (1, 2)]
    evidence = evidence_of(tmp_path, [*runs, record("L1", 5, 0, "full", 30)])
    assert makespans(evidence) == {"mood=1": [10], "mood=2": [20], "mood=unset": [30]}
    assert sorted(evidence.public_runs()["mood"]) == ["1", "2", "unset"]


def test_runs_that_a_value_does_not_concern_join_each_scenario(tmp_path):
    runs = [record("L1", 5, 0, "pairwise", limit, time_limit=limit) for limit in (5, 300)]
    evidence = evidence_of(tmp_path, [*runs, record("L1", 5, 0, "full", 1)])
    assert makespans(evidence) == {"time_limit=300": [1, 300], "time_limit=5": [1, 5]}
    assert evidence.scenarios[0].label == "time_limit=300"
    assert gather([tmp_path], ["time_limit=5"]).scenarios[0].label == "time_limit=5"
    assert gather([tmp_path], just_run=[runs[0].key]).scenarios[0].label == "time_limit=5"
    with pytest.raises(opp.InputError, match="the runs vary time_limit=300; time_limit=5"):
        gather([tmp_path], ["time_limit=6"])


def test_a_variant_of_one_layout_shares_the_other_layouts(tmp_path):
    runs = [record("L2", 5, 0, "full", n, ring={"pickers": {f"P{n}": ["B1"]}}) for n in (1, 2)]
    evidence = evidence_of(tmp_path, [*runs, record("L1", 5, 0, "full", 9)])
    assert makespans(evidence) == {"layout.pickers=P1:B1": [1, 9], "layout.pickers=P2:B1": [2, 9]}


def test_folders_merge_with_a_warning_for_mixed_cpus(tmp_path):
    one = stored(tmp_path / "one", [record("L1", 5, seed, "full", 9) for seed in (0, 1)])
    same = stored(tmp_path / "same", [record("L1", 5, seed, "full", 9) for seed in (1, 2)])
    other = stored(tmp_path / "other", [record("L1", 5, 3, "full", 9, cpu="B")])
    assert (len(opp.load_runs(one, same)), gather([one, same]).warnings) == (3, [])
    assert gather([one, other]).warnings == ["times from different CPUs are mixed: A; B"]
