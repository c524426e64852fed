import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

import opp
from opp.formats.files import read_schedule
from opp.formats.schedule_json import encode_schedule
from opp.methods.common.operations import Operations
from opp.methods.cpsat.reduced_copies import ReducedModel
from opp.problem.generator import generate
from opp.study.sweep.configs import compose_job
from tests.support.instances import few_products, ring, tiny_instances


def two_lines(pickers, products=("a", "b")):
    return replace(
        generate(replace(ring(2), segment_time=0), 1, 0),
        pickers=pickers,
        stock={"a": {"B1": 9}, "b": {"B2": 9}},
        orders=[opp.Order(f"O{n}", [opp.Line(name, 1, 10)]) for n, name in enumerate(products)],
    )


def optimum(instance, method, engine=None, params=None):
    result = opp.solve(instance, method, engine=engine, workers=1, params=params)
    assert result.steps[0].status in ("optimal", "infeasible")
    assert result.objective_bound == result.objective
    if result.objective is not None:
        assert_the_trace_closes_on(result.objective_trace, result.objective)
    return result.objective


def assert_the_trace_closes_on(trace, optimum):
    assert trace[-1][1:] == (optimum, optimum)
    for _, objective, bound in trace:
        assert (bound or 0) <= optimum <= (optimum if objective is None else objective)


@pytest.mark.parametrize("name", ["printed_pickers", "printed_buffers"])
def test_the_printed_second_step_books_a_picker_in_two_buffers(name, engine):
    instance = two_lines({"P": ["B1", "B2"]})
    result = opp.solve(instance, name, engine=engine)
    assert (result.objective, opp.solve(instance, "full", engine="cpsat").makespan) == (10, 20)
    assert (result.reading, result.status, result.lower_bound) == ("printed", "invalid", None)
    (violation,) = opp.check(instance, result.schedule)
    assert (violation.rule, (str(violation),)) == ("overlap", result.violations)
    same_buffer = opp.solve(two_lines({"P": ["B1", "B2"]}, "aa"), name, engine=engine)
    assert (same_buffer.status, same_buffer.makespan) == ("feasible", 20)


@pytest.mark.parametrize(
    ("pickers", "products", "objective"),
    [
        ({"P1": ["B1"], "P2": ["B2"]}, "ab", 20),
        ({"P": ["B1", "B2"]}, "ab", 40),
        ({"P": ["B1", "B2"]}, "aa", 20),
    ],
)
def test_the_printed_full_model_occupies_every_copy(pickers, products, objective, engine):
    instance = two_lines(pickers, products)
    assert optimum(instance, "printed_full") == objective
    assert optimum(instance, "printed_pairwise", engine) == objective


REPAIRS = [
    pytest.param({}, id="as printed"),
    pytest.param({"copies_block": False}, id="(8) to (12) repaired"),
    pytest.param({"copies_wait": False}, id="(13) repaired"),
    pytest.param({"copies_block": False, "copies_wait": False}, id="both repaired"),
]


def assert_the_models_agree(instance, params, engine):
    expected = optimum(instance, "printed_pairwise", engine, params)
    assert optimum(instance, "printed_full", params=params) == expected
    if len(params) == 2:
        assert opp.solve(instance, "full", engine="cpsat", workers=1).makespan == expected
    if engine == "cpsat" and "copies_block" not in params:
        # Alone too, since the blocks often leave it nothing to do.
        model = ReducedModel(Operations.of(instance), wait="copies_wait" not in params)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solved = solver.solve(model.sat) == cp_model.OPTIMAL
        assert (solver.objective_value if solved else None) == expected


@pytest.mark.parametrize("params", REPAIRS)
@settings(max_examples=30)
@given(instance=tiny_instances(max_lines=4))
def test_the_reduced_model_agrees_with_every_copy(params, engine, instance):
    assert_the_models_agree(instance, params, engine)


@pytest.mark.parametrize("params", REPAIRS)
@pytest.mark.parametrize("layout", ["L1", "L2", "L3"])
@pytest.mark.parametrize("seed", range(4))
def test_all_printed_full_models_agree_on_the_papers_layouts(layout, seed, params, engine):
    assert_the_models_agree(few_products(layout, seed), params, engine)


def test_i5_needs_both_repairs():
    instance = opp.generate("L1", 5, 4, overrides=["layout.segment_time=22"])
    repairs = [{}, {"copies_block": False}, {"copies_block": False, "copies_wait": False}]
    optima = [optimum(instance, "printed_full", params=params) for params in repairs]
    assert (instance.name, optima) == ("I5", [420, 420, 354])


@pytest.mark.parametrize("method", ["printed_full", "printed_pairwise"])
def test_the_repair_keeps_one_product_apart_in_two_buffers_of_a_picker(method):
    """(8) speaks of one buffer and (12) of two products, so neither would."""
    instance = replace(two_lines({"P": ["B1", "B2"]}, "aa"), stock={"a": {"B1": 9, "B2": 9}})
    result = opp.solve(instance, method, engine="cpsat", params={"copies_block": False})
    assert (result.objective, result.status) == (20, "feasible")


def test_only_a_repair_changes_a_runs_key():
    def key(*overrides):
        return compose_job(["method=printed_full", *overrides], None).key

    assert key() == key("method.params.copies_wait=true") == "I1-printed_full-b0eb68cf9c8f@300s"
    assert (
        key("method.params.copies_wait=false") != key() != key("method.params.copies_block=false")
    )


def test_a_proven_printed_optimum_is_no_optimum_of_the_problem():
    result = opp.solve(two_lines({"P": ["B1", "B2"]}), "printed_full")
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)


def test_a_stored_printed_result_says_what_it_is(tmp_path, cli):
    instance, out = tmp_path / "instance.json", tmp_path / "schedule.json"
    opp.write(two_lines({"P": ["B1", "B2"]}), instance)
    flags = "--method", "printed_pickers", "--engine", "cpsat", "--gantt", tmp_path / "chart.svg"
    status, shown, _ = cli("solve", instance, "--out", out, *flags)
    assert status == 0
    assert "as printed" in shown and "1 violation:" in shown and "overlap" in shown
    stored = json.loads(out.read_text())
    assert (stored["version"], stored["reading"], stored["status"]) == (2, "printed", "invalid")
    assert list(read_schedule(out).result().violations) == stored["violations"] != []
    assert cli("check", instance, out)[0] == 1


def test_the_trace_of_a_printed_objective_is_stored_as_version_3(tmp_path):
    result, path = opp.solve(two_lines({"P": ["B1", "B2"]}), "printed_full"), tmp_path / "s.json"
    path.write_bytes(encode_schedule(result))
    stored = read_schedule(path)
    assert (stored.version, stored.result().objective_trace) == (3, result.objective_trace)
    path.write_text(path.read_text().replace('"version": 3', '"version": 2'))
    with pytest.raises(opp.InputError, match="no field 'objective_trace'; set the version to 3"):
        read_schedule(path)
