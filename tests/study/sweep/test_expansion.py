from collections import Counter

import pytest

import opp
from opp.methods.catalog import METHODS
from opp.study.job.job import Job, unread_keys
from opp.study.sweep.app import read_command
from opp.study.sweep.config_warnings import unread_key_warnings
from opp.study.sweep.configs import compose_job
from tests.support.configs import values_with
from tests.support.sweeps import write, write_method


@pytest.fixture
def jobs(here):
    def plan(*overrides):
        with read_command(["--config-dir", "conf", *overrides]) as request:
            return request.jobs()

    return plan


@pytest.fixture(scope="module")
def default_key():
    return compose_job([]).key


def test_two_sweeps_over_dicts_of_one_key_multiply(jobs):
    lines = "generator={max_lines:2},{max_lines:3}"
    times = "generator={min_pick_time:2},{min_pick_time:3}"
    recipes = [job.source.recipe for job in jobs(lines, times)]
    assert [(r.max_lines, r.min_pick_time) for r in recipes] == [(2, 2), (2, 3), (3, 2), (3, 3)]


def test_the_command_line_wins_over_a_grid_whatever_their_forms(jobs):
    grid = "{generator.max_lines: '2,3', generator: '{max_lines:4,stock:50},{stock:60}'}"
    write("conf/experiment/e.yaml", f"# @package _global_\nhydra: {{sweeper: {{params: {grid}}}}}")
    for override in ("generator.max_lines=1", "generator={max_lines:1}"):
        recipes = [job.source.recipe for job in jobs("experiment=e", override)]
        assert [(recipe.max_lines, recipe.stock) for recipe in recipes] == [(1, 50), (1, 60)]


def test_a_part_that_is_on_and_a_log_change_no_key(jobs, default_key):
    on, off, other = jobs(
        "method=full,pickers", "method.params.load_bounds=true,false", "+log=true"
    )
    assert on.key == default_key and on.config["method"] == {"name": "full"} and on.log
    assert (off.params, other.params) == ({"load_bounds": False}, {})


def test_a_parameter_with_a_plus_reaches_every_own_method(jobs):
    write_method("mine", "mine.solve", "params: {a: 1}")
    planned = jobs("method=mine,full", "+method.params.a=2", "+method.params={b:3}")
    assert [job.params for job in planned] == [{"a": 2, "b": 3}, {}]


@pytest.mark.parametrize(
    ("override", "advice"),
    [
        ("+timelimit=5", "time_limit"),
        ("+max_lines=2", "generator.max_lines"),
        ("+generator.max_line=2", "generator.max_lines"),
        ("+generater.stock=2", "generator.stock"),
        ("+method.load_bounds=false", "method.params.load_bounds"),
        ("+solver_param.Presolve=Off", "+solver_params.Presolve"),
        ("+machine=big", ""),
    ],
)
def test_a_key_that_nothing_reads_is_a_label_with_a_warning(default_key, override, advice):
    values = values_with(override[1:])
    assert Job.of(values).key != default_key
    (warning,) = unread_key_warnings(dict.fromkeys(unread_keys(values), values), set())
    key = override[1:].partition("=")[0]
    assert key in warning and warning.partition("did you mean ")[2].rstrip("?") == advice


def test_generate_warns_too(capsys):
    compose_job(["+max_lines=2"])
    assert "generator.max_lines" in capsys.readouterr().err


def test_a_key_that_another_refers_to_is_read_and_a_label_is_warned_of_once(jobs, capsys):
    planned = jobs("+size=2,3", "orders=${size}", "+machine=big")
    assert [job.source.orders for job in planned] == [2, 3]
    (warning,) = capsys.readouterr().err.splitlines()
    assert "machine" in warning


@pytest.mark.parametrize("how", [["experiment=paper-long"], ["method=full,printed_full,auto"]])
def test_an_engine_applies_to_the_methods_that_have_it_and_the_others_are_named(jobs, capsys, how):
    planned = jobs(*how, "engine=cpo", "layout=L1", "orders=5", "seed=0")
    kept = {job.method for job in planned if job.options.engine != "cpo"}
    assert kept == {job.method for job in planned if "cpo" not in METHODS[job.method].engines}
    (note,) = capsys.readouterr().err.splitlines()
    assert "auto" in kept and all(name in note for name in [*kept, "cpsat"])
    assert {job.key for job in planned if job.method == "auto"} <= {
        job.key for job in jobs(*how, "layout=L1", "orders=5", "seed=0")
    }


def test_an_engine_that_no_method_has_is_refused_outside_an_experiment(jobs):
    with pytest.raises(opp.InputError, match="auto does not run on cpo"):
        jobs("method=auto", "engine=cpo")
    assert len(jobs("method=auto", "engine=cpo,cpsat")) == 1
    assert jobs("experiment=floor", "engine=cpo", "seed=0")


@pytest.mark.parametrize(
    "overrides",
    [
        "layout=L1,L2 out=by/${layout.name}",
        "seed=3,4 out=seed${seed}",
        "experiment=by_size",
        "+size=2,3 orders=${size} out=${size}",
        "method.params.load_bounds=false out=${method.params.load_bounds}",
    ],
)
def test_the_folder_cannot_depend_on_a_key_that_the_sweep_sets(jobs, overrides):
    grid = "hydra: {sweeper: {params: {orders: '5,6'}}}"
    write("conf/experiment/by_size.yaml", f"# @package _global_\nout: n${{orders}}\n{grid}")
    with pytest.raises(opp.InputError, match="out cannot depend on a key that the sweep sets"):
        jobs(*overrides.split())


def test_the_folder_may_depend_on_a_fixed_key_or_on_the_time(jobs, capsys):
    assert len(jobs("layout=L2", "seed=0,1", "out=${layout.name}/${now:%f}")) == 2
    assert capsys.readouterr().err == ""
    jobs("seed=0,1", "hydra.sweep.subdir=${seed}")
    assert "subdir=${seed} does not move the results" in capsys.readouterr().err


def write_choice(group, name, keys, sweeper):
    text = f"{group}: {keys}\nhydra: {{sweeper: {sweeper}}}"
    write(f"conf/{group}/{name}.yaml", f"# @package _global_\n{text}")


def test_a_grid_in_a_methods_file_counts_beside_other_methods_too(jobs):
    keys = "{name: both, _target_: m.f, params: {longest: true}}"
    write_choice("method", "both", keys, "{params: {method.params.longest: 'true,false'}}")
    write_method("rule", "m.f", "params: {longest: true}")
    alone, together = jobs("method=both"), jobs("method=both,rule", "seed=0")
    assert [job.key for job in together[:2]] == [job.key for job in alone] and len(together) == 3
    assert len(jobs("method=both,rule", "method.params.longest=false")) == 2


@pytest.mark.parametrize("methods", ["mine", "mine,full"])
def test_a_grid_in_a_methods_file_may_refer_to_other_keys(jobs, capsys, methods):
    keys = "{name: mine, _target_: m.f, params: {k: 0}}\nsizes: '1,2'"
    write_choice("method", "mine", keys, "{params: {method.params.k: '${sizes}'}}")
    assert [job.params for job in jobs(f"method={methods}") if job.own] == [{"k": 1}, {"k": 2}]
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("key", "text"), [("jobs", "jobs: 1"), ("hydra.launcher", "hydra: {launcher: {verbose: 5}}")]
)
def test_a_swept_choice_cannot_change_how_the_sweep_is_launched(jobs, capsys, key, text):
    method = "method: {name: mine, _target_: m.f}"
    write("conf/method/mine.yaml", f"# @package _global_\n{method}\n{text}")
    jobs("method=mine", "seed=0,1")
    assert capsys.readouterr().err == ""
    jobs("method=full,mine", "seed=0,1")
    (warning,) = capsys.readouterr().err.splitlines()
    assert f"{key} is the same for a whole sweep" in warning


def test_a_grid_in_a_layouts_file_multiplies_with_the_experiments(jobs):
    keys = "{name: two, buffers: [A, B], picker_count: 1}"
    write_choice("layout", "two", keys, "{params: {layout.picker_count: '1,2'}}")
    write_choice("layout", "odd", keys, "{variations: [{seed: 1}]}")
    planned = jobs("experiment=paper", "layout=L1,two", "orders=5", "method=full")
    assert Counter(len(job.source.layout.pickers) for job in planned) == {6: 10, 1: 10, 2: 10}
    with pytest.raises(opp.InputError, match=r"variations differ under .*layout=odd"):
        jobs("layout=L1,odd")


def test_a_config_file_may_end_in_yml(jobs):
    write("conf/method/rule.yml", "name: rule\n_target_: m.f")
    write("conf/experiment/e.yml", "# @package _global_\ndefaults: [override /layout: two]")
    write("conf/layout/two.yml", "{name: two, buffers: [A, B], picker_count: 1}")
    (job,) = jobs("method=glob(ru*)", "experiment=e")
    assert (job.method, job.source.layout.name) == ("rule", "two")


@pytest.mark.parametrize("file", ["method/rule.yaml.txt", "method/Rule.YML", "methods/rule.yaml"])
def test_a_file_that_is_misnamed_or_misplaced_is_named(jobs, file):
    write(f"conf/{file}", "name: rule")
    with pytest.raises(opp.InputError, match=f"rename .*{file} to .*conf/method/rule.yaml"):
        jobs("method=rule")


@pytest.mark.parametrize("text", ["defaults: [full, _self_]\n", "defaults: [auto]\n", ""])
def test_a_built_in_method_keeps_its_name(jobs, text):
    write("conf/method/plain.yaml", f"{text}name: plain")
    with pytest.raises(opp.InputError, match="no _target_, so its file must keep the name of a"):
        jobs("method=full,plain")
    write("conf/method/plain.yaml", "defaults: [full, _self_]\nparams: {load_bounds: false}")
    assert [job.params for job in jobs("method=full,plain")] == [{}, {"load_bounds": False}]


SIX = "[B1,B2,B3,B4,B5,B6]"


@pytest.mark.parametrize(
    ("overrides", "advice"),
    [
        ("layout=bent layout.segment_time=5", "layout.travel_scale"),
        ("layout=L1,bent layout.segment_time=1,2,3", "layout.travel_scale"),
        ("layout=bent layout={segment_time:5}", "layout.travel_scale"),
        ("layout=bent experiment=paper orders=5 seed=0 method=full", "layout.travel_scale"),
        ("layout.pickers={P1:[B1,B2,B3],P2:[B4,B5,B6]}", "keeps P3, P4, P5 and P6 of L1"),
        (f"+layout.pickers={{Ann:{SIX}}}", "layout.picker_count"),
        (f"layout={{pickers:{{P1:{SIX}}}}}", "layout.picker_count"),
        ("layout=solo", "layout.picker_count"),
        ("layout=bent layout.travel_scale=5", None),
        ("layout=bent layout.segment_time=[1,1,1,1,1,1,1,1]", None),
        ("layout=L2,L2-middle layout.segment_time=5", None),
        ("layout=bent +layout.pickers.P7=[B1]", None),
        ("layout=helped", None),
        (f"~layout.pickers +layout.pickers={{Ann:{SIX}}}", None),
    ],
)
def test_a_change_to_a_layout_that_misleads_gets_one_warning(jobs, capsys, overrides, advice):
    for name, keys in [
        ("bent", "segment_time: [1, 2, 3, 4, 5, 6, 7, 8]"),
        ("solo", f"pickers: {{Ann: {SIX}}}"),
        ("helped", "pickers: {Ann: [B1]}"),
    ]:
        write(f"conf/layout/{name}.yaml", f"defaults: [L1, _self_]\n{keys}")
    planned = jobs(*overrides.split())
    warnings = capsys.readouterr().err.splitlines()
    assert [advice in warning for warning in warnings] == [True] * bool(advice)
    if overrides.startswith("~"):
        assert list(planned[0].source.layout.pickers) == ["Ann"]
