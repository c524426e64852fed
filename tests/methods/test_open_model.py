"""`opp.model`, the names in exported models, and the two examples that the manual shows."""

import json
import re
import runpy
import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings

import opp
from opp.formats.files import read_schedule
from opp.methods.catalog import METHODS
from opp.methods.common.clock import Clock
from opp.methods.cpo.runner import SearchCallback
from opp.problem.generator import generate
from opp.problem.laps import count_laps
from opp.study.sweep.execute import run_sweep
from tests.support.instances import (
    DATA,
    ROOT,
    few_products,
    hard_instance,
    random_floor_instance,
    ring,
    tiny_instances,
    with_pick_times,
)

pytestmark = pytest.mark.usefixtures("cpo")

EXAMPLES = ROOT / "docs/example/study"
INSTANCE = opp.generate("L3", 5, 0)
OPTIONS = opp.Options(time_limit=60)


def example(name):
    path = EXAMPLES / f"{name}.py"
    assert len(path.read_text().splitlines()) <= 30
    return runpy.run_path(str(path))["solve"]


def flow_time(schedule):
    return sum({p.order: p.end for p in sorted(schedule.picks, key=lambda p: p.end)}.values())


def order_ends(model):
    return [model.cpo.end_of(model.line[o.id, len(o.lines)]) for o in INSTANCE.orders]


def test_it_is_the_model_that_full_solves(tmp_path):
    texts = []
    result = opp.model(INSTANCE).solve(replace(OPTIONS, export=texts.append))
    full = opp.solve(INSTANCE, "full", workers=1, export=tmp_path / "full.cpo")

    def statements(text):
        return [line for line in text.splitlines() if not re.match(r"//| +TimeLimit", line)]

    assert statements(texts[0]) == statements((tmp_path / "full.cpo").read_text())
    assert result.schedule == full.schedule and result.solver == full.solver
    assert result.objective == result.objective_bound == full.lower_bound
    assert (result.status, result.lower_bound, result.steps[0].status) == (
        "feasible",
        None,
        "optimal",
    )
    assert result.trace[-1][1:] == (full.makespan, None)


@pytest.mark.parametrize("factor", [1, 0.3, -1])
def test_any_objective_is_reported_and_stored_as_the_solver_has_it(factor, tmp_path):
    model = opp.model(INSTANCE)
    model.cpo.add(model.makespan <= 200)
    model.minimize(model.makespan)
    model.minimize(factor * model.cpo.sum(order_ends(model)))
    result = model.solve(OPTIONS)
    assert result.objective == pytest.approx(factor * flow_time(result.schedule))
    assert result.objective_trace[-1][1:] == (result.objective, result.objective_bound)
    assert all(bound is None or bound <= result.objective for *_, bound in result.objective_trace)
    assert min(point.makespan for point in result.trace) == result.makespan
    opp.write(result, tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["version"], stored["objective"]) == (5, result.objective)
    assert read_schedule(tmp_path / "result.json").result() == result


def test_the_objective_may_be_maximised_or_left_out():
    model = opp.model(INSTANCE)
    model.cpo.remove(model.cpo.get_objective())
    result = model.solve(OPTIONS)
    assert (result.status, result.objective, result.objective_bound) == ("feasible", None, None)
    model.cpo.add(model.makespan <= 500)
    model.cpo.maximize(model.cpo.end_of(model.line["O1", len(INSTANCE.orders[0].lines)]))
    result = model.solve(OPTIONS)
    assert (result.objective, result.objective_bound) == (500, 500)


def test_a_choice_can_be_required():
    model = opp.model(INSTANCE)
    chosen = {(p.order, p.line, p.picker, p.buffer) for p in model.solve().schedule.picks}
    other = next(choice for choice in model.choice if choice not in chosen)
    model.cpo.add(model.cpo.presence_of(model.choice[other]))
    assert other in {(p.order, p.line, p.picker, p.buffer) for p in model.solve().schedule.picks}


def test_a_model_that_lost_a_rule_fails_the_checker():
    model = opp.model(opp.generate("L1", 10))
    rules = [rule for rule, _ in model.cpo.get_all_expressions() if "noOverlap" in str(rule)]
    model.cpo.remove(rules)
    with pytest.raises(opp.SolverError, match="withheld: overlap"):
        model.solve(OPTIONS)
    model = opp.model(opp.read(DATA / "tiny.json"))
    next(iter(model.line.values())).set_absent()
    with pytest.raises(opp.SolverError, match="withheld: coverage"):
        model.solve(OPTIONS)


def test_a_bound_after_the_limit_proves_nothing(monkeypatch):
    accept = SearchCallback.accept

    def late(callback, bound):
        callback.search_clock = Clock(0)
        accept(callback, bound)

    monkeypatch.setattr(SearchCallback, "accept", late)
    result = opp.model(INSTANCE).solve(OPTIONS)
    assert (result.objective_bound, result.steps[0].status) == (None, "feasible")


def test_in_an_own_method_it_has_only_the_time_that_is_left(monkeypatch):
    limits, start = [], SearchCallback.__init__

    def noting(callback, clock, options):
        limits.append(clock.remaining())
        start(callback, clock, options)

    def own(instance, options):
        options._clock._started -= 400
        return opp.model(instance).solve(options)

    monkeypatch.setattr(SearchCallback, "__init__", noting)
    result = opp.solve(INSTANCE, own, time_limit=1000)
    assert limits[0] <= 600 and result.trace[0].seconds >= 400
    assert result.objective == result.objective_bound == result.makespan


def test_the_community_editions_limit_is_named():
    result = opp.model(hard_instance()).solve(OPTIONS)
    assert result.status == "size_limit" and "Community Edition" in result.message


@pytest.mark.parametrize("feature", ["floor", "shifts", "release", "due", "stage", "walk"])
def test_a_feature_that_it_lacks_is_named(feature):
    instance = random_floor_instance(1, features={feature})
    with pytest.raises(opp.InputError, match=rf"opp\.model cannot take .*{feature}"):
        opp.model(instance)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: opp.model("I1.json"), "give an Instance"),
        (lambda: opp.model(INSTANCE).minimize("flow time"), "one numeric expression"),
        (lambda: opp.model(INSTANCE).solve(10), "give opp.Options"),
        (lambda: opp.model(INSTANCE).solve(replace(OPTIONS, solver_params={"x": 1})), "unknown"),
    ],
)
def test_a_wrong_argument_is_refused(call, cause):
    with pytest.raises(opp.InputError, match=cause):
        call()


def exported_names(instance, method, engine, path):
    opp.solve(instance, method, engine=engine, workers=1, export=path)
    text = path.read_text()
    if engine == "cpo":
        return re.findall(r"^(.*) = (?:intVar|intervalVar)\(", text, re.MULTILINE)
    # A variable with one value is a constant, which CP-SAT's interface makes by itself.
    variables = re.findall(
        r'^variables {\n(?:  name: "(.*)"\n)?  domain: (.*)\n  domain: (.*)', text, re.M
    )
    return [name for name, least, most in variables if least != most]


@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if not m.is_compiled])
def test_every_variable_of_an_export_has_a_name_of_its_own(method, engine, tmp_path):
    if engine in METHODS[method].engines:
        names = exported_names(few_products("L2", 1), method, engine, tmp_path / "model")
        assert len(set(names)) == len(names) > 0
        assert all(re.fullmatch(r'"?(\w+\[O\d,\d.*\]"?|makespan|largest_load)', n) for n in names)


def test_so_has_every_variable_on_a_floor(tmp_path):
    features = {"floor", "shifts", "release", "due", "stage", "walk"}
    instance = random_floor_instance(1, lines=4, features=features)
    names = exported_names(instance, "full", "cpsat", tmp_path / "model")
    assert all(names) and len(set(names)) == len(names) > 0


def test_any_id_makes_a_name(engine):
    ids = ['Żółć "1"', "a,1", "a", "b\\\n", "// x;"]
    orders = [replace(order, id=name) for order, name in zip(INSTANCE.orders, ids, strict=True)]
    renamed = opp.solve(replace(INSTANCE, orders=orders), "full", engine=engine, workers=1)
    assert renamed.makespan == opp.solve(INSTANCE, "full", engine=engine, workers=1).makespan


def test_the_first_example_keeps_to_its_limit_on_laps():
    """The second line is quick in B1, which takes a lap, and slow in B3."""
    instance = replace(
        generate(ring(3), 1, 0),
        stock={"a": {"B2": 9}, "b": {"B1": 9, "B3": 9}},
        pickers={"P1": ["B1"], "P2": ["B2"], "P3": ["B3"]},
        orders=[opp.Order("O1", [opp.Line("a", 1, 1), opp.Line("b", 1, 1, pick_times={"P3": 99})])],
    )
    for limit in (0, 1):
        result = opp.solve(instance, example("least_flow_time"), params={"laps_per_order": limit})
        assert count_laps(instance, result.schedule.picks, ()).total() == limit


def test_the_first_example_minimises_flow_time():
    result = opp.solve(INSTANCE, example("least_flow_time"), params={"laps_per_order": 4})
    assert result.objective == result.objective_bound == flow_time(result.schedule)
    assert result.objective < flow_time(opp.solve(INSTANCE, "full", workers=1).schedule)


def test_in_a_sweep_its_objective_is_kept_and_its_infeasible_contradicts_nothing(
    tmp_path, monkeypatch, cli, undrawn
):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "study"))
    common = "--config-dir", "conf", "out=x", "jobs=1"
    run_sweep([*common, "method=full"])
    run_sweep([*common, "method=least_flow_time", "method.params.laps_per_order=0,4"])
    runs = opp.load_runs("x").set_index("status")
    assert sorted(runs.index) == ["feasible", "infeasible", "optimal"]
    changed = runs.loc["feasible"]
    assert changed["objective"] == changed["objective_bound"] == changed["flow_time"]
    assert changed["excess"] == changed["makespan"] / runs.at["optimal", "makespan"] - 1
    assert cli("report", "x")[0] == 0
    assert "calls the instance infeasible" not in (tmp_path / "study/x/report.md").read_text()


@settings(max_examples=25)
@given(instance=tiny_instances(max_lines=5))
def test_the_mip_gives_the_optima_of_full_on_awkward_instances(instance):
    instance = with_pick_times(instance, 0) if len(instance.orders) % 2 else instance
    result, full = opp.solve(instance, example("full_mip")), opp.solve(instance, "full", workers=1)
    assert result.makespan == result.lower_bound == full.makespan


@pytest.mark.parametrize("layout", ["L1", "L2", "L3"])
def test_the_mip_proves_the_optima_of_full_on_the_papers_layouts(layout):
    instance = opp.generate(layout, 5, 0)
    result = opp.solve(instance, example("full_mip"))
    assert (result.status, result.makespan) == ("optimal", opp.solve(instance, "full").makespan)
