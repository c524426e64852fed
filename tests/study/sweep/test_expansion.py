import pytest

from opp.study.job.job import Job, unread_keys
from opp.study.sweep.app import read_command
from opp.study.sweep.configs import compose_job
from opp.study.sweep.unread_keys import warn_of_unread_keys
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
def test_a_key_that_nothing_reads_is_a_label_with_a_warning(default_key, capsys, override, advice):
    values = values_with(override[1:])
    assert Job.of(values).key != default_key
    warn_of_unread_keys(dict.fromkeys(unread_keys(values), values), set())
    key = override[1:].partition("=")[0]
    (warning,) = capsys.readouterr().err.splitlines()
    assert key in warning and warning.partition("did you mean ")[2].rstrip("?") == advice


def test_generate_warns_too(capsys):
    compose_job(["+max_lines=2"])
    assert "generator.max_lines" in capsys.readouterr().err


def test_a_key_that_another_refers_to_is_read_and_a_label_is_warned_of_once(jobs, capsys):
    planned = jobs("+size=2,3", "orders=${size}", "+machine=big")
    assert [job.source.orders for job in planned] == [2, 3]
    (warning,) = capsys.readouterr().err.splitlines()
    assert "machine" in warning
