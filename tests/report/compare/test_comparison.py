import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from opp.report.compare.comparison import comparisons, paired_tests
from opp.report.compare.statistics import mean_interval
from opp.report.compare.verdicts import verdicts
from opp.report.options import ReportOptions
from opp.report.runs.results import load_results
from tests.support.own_runs import FAILS, own_run, saved
from tests.support.records import record

SHOPS = [f"shop{number}" for number in range(6)]


@pytest.fixture
def compare(tmp_path):
    def run(records, where=(), options=None):
        parts = comparisons(load_results([saved(tmp_path, records)], where, options=options))
        return parts[0], paired_tests(parts)

    return run


@pytest.fixture
def compare_pooled(compare):
    return lambda records: compare(records, options=ReportOptions(group_by=["layout"]))


def tallies(tests):
    return tests[["a", "b", "instances", "wins", "losses", "ties"]].values.tolist()


@pytest.mark.parametrize("seeds", [1, 20])
def test_more_seeds_are_not_more_instances(compare, seeds):
    _, tests = compare(
        own_run(shop, method, makespan + seed, solver_seed=seed)
        for shop in SHOPS[:3]
        for method, makespan in (("a", 100), ("b", 200))
        for seed in range(seeds)
    )
    assert tallies(tests) == [["a", "b", 3, 3, 0, 0]]
    assert tests["p"].item() == 2 / 2**3


def test_variants_differ_in_method_engine_or_a_setting_and_p_allows_for_all_pairs(compare):
    variants = [
        ("a", {"params": {"tries": 5}}),
        ("a", {"params": {"tries": 20}}),
        ("b", {"engine": "cpo"}),
        ("b", {"engine": "cpsat"}),
        ("b", {"engine": "cpsat", "solver_params": {"presolve": False}}),
    ]
    comparison, tests = compare(
        own_run(shop, method, 100 + place, **settings)
        for shop in SHOPS
        for place, (method, settings) in enumerate(variants)
    )
    assert comparison.variants == [
        "a (tries=5)",
        "a (tries=20)",
        "b (engine=cpo)",
        "b (engine=cpsat)",
        "b (engine=cpsat, solver_params.presolve=false)",
    ]
    assert len(tests) == 10 and set(tests["p_uncorrected"]) == {2 / 2**6}
    assert set(tests["p"]) == {10 * 2 / 2**6}


@pytest.mark.parametrize("nothing", [FAILS, None])
def test_a_run_without_a_schedule_loses_its_instance(compare, nothing):
    runs = [own_run(shop, "steady", 200, solver_seed=seed) for shop in SHOPS for seed in (0, 1)]
    runs += [own_run(shop, "brittle", 100) for shop in SHOPS]
    runs += [own_run(shop, "brittle", nothing, solver_seed=1) for shop in SHOPS[:5]]
    comparison, tests = compare(runs)
    assert tallies(tests) == [["brittle", "steady", 6, 1, 5, 0]]
    assert tests["lead"].item() == 0.5
    assert comparison.ranked == ["steady", "brittle"]


def test_the_verdict_groups_the_thousands_of_its_wins(compare):
    comparison, tests = compare([own_run("x", "a", 1), own_run("x", "b", 2)])
    (verdict,) = verdicts(comparison, tests.assign(wins=1000, instances=1000))
    assert "1,000 of 1,000" in verdict


def test_a_variant_that_always_fails_is_still_compared(compare):
    runs = [own_run("x", "a", 9, params={"n": 1}), own_run("x", "a", FAILS, params={"n": 2})]
    assert tallies(compare(runs)[1]) == [["a (n=1)", "a (n=2)", 1, 1, 0, 0]]


def test_only_instances_that_both_ran_are_paired(compare):
    runs = [own_run(shop, "a", 10) for shop in SHOPS[:3]]
    runs += [own_run(SHOPS[1], "b", 20, version="edited"), own_run(SHOPS[2], "b", 10)]
    runs += [own_run(SHOPS[5], "c", 10)]
    _, tests = compare(runs)
    assert tallies(tests)[:2] == [["a", "b", 1, 0, 0, 1], ["a", "c", 0, 0, 0, 0]]
    assert all(map(math.isnan, tests["p"]))


def test_p_does_not_depend_on_which_variant_is_named_first(compare):
    pairs = [(100, 190), (100, 195), (150, 100), (160, 100), (100, 120), (300, 100)]
    runs = [
        own_run(shop, method, makespan)
        for shop, (one, other) in zip(SHOPS, pairs, strict=True)
        for method, makespan in (("a", one), ("b", other), ("c", one))
    ]
    tests = compare(runs)[1].set_index(["a", "b"])
    assert tests.loc[("a", "b"), "p"] == tests.loc[("b", "c"), "p"]
    assert tests.loc[("a", "b"), "lead"] == -tests.loc[("b", "c"), "lead"] != 0


def test_lateness_decides_before_the_makespan(compare):
    runs = [
        own_run("x", "hasty", 100, result={"lateness": 7, "version": 2}),
        own_run("x", "punctual", 150, result={"lateness": 0, "version": 2}),
    ]
    comparison, tests = compare(runs)
    assert tallies(tests) == [["hasty", "punctual", 1, 0, 1, 0]]
    assert comparison.ranked[0] == "punctual"


def test_settings_that_change_the_instances_are_never_pooled(compare):
    runs = [
        record("L1", 7, 0, method, makespan, ring={"segment_time": time})
        for time, makespans in ((1, (10, 20)), (5, (40, 30)))
        for method, makespan in zip(("full", "auto"), makespans, strict=True)
    ]
    assert tallies(compare(runs, ["layout.segment_time=1"])[1]) == [["full", "auto", 1, 1, 0, 0]]
    assert tallies(compare(runs, ["layout.segment_time=5"])[1]) == [["full", "auto", 1, 0, 1, 0]]


def test_where_leaves_out_the_variants_that_contradict_it(compare):
    runs = [own_run("x", "a", limit, time_limit=limit) for limit in (5, 10)]
    comparison, _ = compare([*runs, own_run("x", "b", 7)], ["time_limit=5"])
    assert comparison.variants == ["a (time_limit=5)", "b"]


def test_a_printed_model_meets_only_printed_models(compare):
    methods = {"full": 50, "pickers": 60, "printed_full": 90, "printed_pickers": 40}
    comparison, tests = compare(record("L1", 5, 0, *item) for item in methods.items())
    assert tallies(tests) == [
        ["full", "pickers", 1, 1, 0, 0],
        ["printed_full", "printed_pickers", 1, 0, 1, 0],
    ]
    assert comparison.instances["best"].item() == 50


def test_means_cover_only_the_instances_that_every_variant_solved(compare):
    runs = [own_run("easy", "good", 100), own_run("easy", "poor", 102)]
    runs += [own_run("hard", "good", 150), own_run("hard", "good", 100, solver_seed=1)]
    runs += [own_run("lost", "good", 9), own_run("lost", "poor", None)]
    runs += [own_run(shop, "never", FAILS) for shop in ("easy", "lost")]
    table = compare(runs)[0].standings
    assert table["excess"].dropna().to_dict() == pytest.approx({"good": 0, "poor": 0.02})
    assert table["measured"].to_dict() == {"good": 1, "never": 0, "poor": 1}
    assert table["rank"].to_dict() == {"good": 1, "never": 2.75, "poor": 2.25}


def test_ranks_and_friedmans_test_agree_with_scipy(compare):
    makespans = np.random.default_rng(0).integers(100, [103, 104, 107], (len(SHOPS), 3))
    comparison, _ = compare(
        own_run(shop, method, int(makespan))
        for shop, row in zip(SHOPS, makespans, strict=True)
        for method, makespan in zip("abc", row, strict=True)
    )
    ranks = stats.rankdata(makespans, axis=1).mean(axis=0)
    assert comparison.standings["rank"].tolist() == pytest.approx(ranks)
    assert comparison.friedman_p == pytest.approx(stats.friedmanchisquare(*makespans.T).pvalue)


@pytest.mark.parametrize("key", ["workers", "iterations", "time_limit"])
def test_a_budget_that_differs_between_methods_is_in_their_labels(compare, key):
    runs = [own_run("x", "a", 9, **{key: 2}), own_run("x", "b", 9, params={"n": 1}, **{key: 4})]
    runs += [own_run("x", "b", 9, params={"n": 2}, **{key: 4})]
    labels = list(compare(runs)[0].labels.values())
    assert labels == [f"a ({key}=2)", f"b (n=1, {key}=4)", f"b (n=2, {key}=4)"]


@pytest.mark.parametrize(
    ("where", "variants", "instances"),
    [
        (["method=a"], 2, 6),
        (["method=a,b", "instance=shop1", "instance=shop2"], 3, 2),
        (["variant=a (m=0, n=1),c"], 2, 6),
        (["n=1", "instance=shop[0-2]"], 3, 3),
        (["folder=odd"], 4, 3),
        (["workers=2"], 1, 6),
    ],
)
def test_where_chooses_methods_and_instances(compare, where, variants, instances):
    settings = [("a", {"params": {"m": 0, "n": 1}}), ("a", {"params": {"m": 1, "n": 2}})]
    comparison, _ = compare(
        [
            own_run(shop, method, 9, file=f"{('even', 'odd')[number % 2]}/{shop}.txt", **own)
            for number, shop in enumerate(SHOPS)
            for method, own in [*settings, ("b", {}), ("c", {"workers": 2})]
        ],
        where,
    )
    assert (len(comparison.variants), len(comparison.instances)) == (variants, instances)


def test_instances_of_one_draw_count_once(compare_pooled):
    runs = [
        record("L1", 7, 0, method, 100 * time + len(method), ring={"segment_time": time})
        for time in range(1, 9)
        for method in ("a", "bb", "ccc")
    ]
    comparison, tests = compare_pooled(runs)
    assert tallies(tests)[0] == ["a", "bb", 8, 8, 0, 0] and set(tests["draws"]) == {1}
    assert set(tests["p"]) == {1} and tests["lead_low"].isna().all()
    assert math.isnan(comparison.friedman_p)
    assert "as 1 independent draw. These runs cannot" in next(verdicts(comparison, tests))


def test_tests_and_intervals_are_those_of_the_means_within_draws(compare_pooled):
    seeds, times = 7, (1, 2, 3)
    makespans = np.random.default_rng(1).integers(100, [150, 160, 190], (seeds, len(times), 3))
    comparison, tests = compare_pooled(
        record("L1", 7, seed, method, int(makespans[seed, at, column]), ring={"segment_time": time})
        for seed in range(seeds)
        for at, time in enumerate(times)
        for column, method in enumerate("abc")
    )
    a, b = makespans[..., 0], makespans[..., 1]
    margins, test = ((b - a) / np.maximum(a, b)).mean(axis=1), tests.iloc[0]
    assert test["p_uncorrected"] == pytest.approx(stats.wilcoxon(margins).pvalue)
    assert (test["lead_low"], test["lead_high"]) == pytest.approx(mean_interval(margins))
    ranks = stats.rankdata(makespans, axis=2).mean(axis=1)
    assert comparison.friedman_p == pytest.approx(stats.friedmanchisquare(*ranks.T).pvalue)


@pytest.mark.parametrize(("generator", "draws"), [({}, 8), ({"common_orders": True}, 2)])
def test_with_common_orders_the_draw_is_the_seed(compare, generator, draws):
    grid = product(("L1", "L3"), (5, 7), (0, 1), "ab")
    _, tests = compare(record(*run, 9, generator=generator) for run in grid)
    assert (tests["instances"].item(), tests["draws"].item()) == (8, draws)


def test_two_versions_of_a_file_are_one_draw(compare):
    _, tests = compare(own_run("x", m, 9, version=v, copy=v) for m in "ab" for v in ("1", "22"))
    assert (tests["instances"].item(), tests["draws"].item()) == (2, 1)


def test_margins_that_cancel_within_a_draw_are_no_verdict(compare_pooled):
    runs = [
        record("L1", 7, 0, method, makespan, ring={"segment_time": time})
        for time, makespans in ((1, (10, 20)), (5, (20, 10)))
        for method, makespan in zip("ab", makespans, strict=True)
    ]
    assert "They tie on average" in next(verdicts(*compare_pooled(runs)))


@pytest.mark.parametrize(
    ("settings", "labels"),
    [
        (
            lambda size, n: {"time_limit": size, "iterations": 9 * size, "params": {"n": n}},
            ["a (n=1)", "a (n=2)"],
        ),
        (lambda size, n: {"params": {"n": n, "moves": n * size}}, ["a (n=1)", "a (n=2)"]),
        (
            lambda size, n: {"time_limit": n * size, "params": {"n": n}},
            ["a (n=1, time_limit=6 to 12)", "a (n=2, time_limit=12 to 24)"],
        ),
        (
            lambda size, n: {"time_limit": (size, 60)[n - 1]},
            ["a (time_limit=6 to 12)", "a (time_limit=60)"],
        ),
        (
            lambda size, n: {"time_limit": 5 * n, "params": {"n": n}},
            ["a (n=1, time_limit=5)", "a (n=2, time_limit=10)"],
        ),
    ],
    ids=["two follow", "also another setting", "unequal limits", "beside a fixed one", "neither"],
)
def test_a_setting_that_follows_the_instance_makes_no_variant(compare, settings, labels):
    grid = product((6, 9, 12), (1, 2))
    comparison, tests = compare(own_run(f"s{x}", "a", 9, **settings(x, n)) for x, n in grid)
    assert list(comparison.labels.values()) == labels and tests["instances"].item() == 3


def test_an_unfinished_sweep_keeps_its_variants(compare):
    runs = [own_run(shop, "a", 9, params={"n": 1}) for shop in SHOPS[:3]]
    runs += [own_run(shop, "a", 9, params={"n": 2}) for shop in SHOPS[:2]]
    runs += [own_run(SHOPS[0], "a", 9, params={"n": 3})]
    assert compare(runs)[0].variants == ["a (n=1)", "a (n=2)", "a (n=3)"]
