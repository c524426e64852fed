"""A user's own methods in a sweep: their parameters, their errors and their logs."""

import random

import pytest

import opp
from opp.cli.run import main
from opp.study.results.folder import ResultsFolder
from tests.support.sweeps import HEURISTIC, failures, runs, write, write_method

ROGUES = """
import dataclasses, os, sys
import opp
from mine import in_order

def solve(instance, options, how):
    return globals()[how](instance, options)

def raises(instance, options):
    return {}["missing"]

def overlaps(instance, options):
    picks = in_order(instance, options).picks
    return opp.Schedule([dataclasses.replace(p, start=0, end=p.end - p.start) for p in picks])

def drops_an_order(instance, options):
    object.__setattr__(instance, "orders", instance.orders[:1])
    vars(instance).pop("line_count", None)
    return in_order(instance, options)

def blinds_the_checker(instance, options):
    import opp.methods.registry
    opp.methods.registry.check = lambda *_: []
    return overlaps(instance, options)

def exits(instance, options):
    sys.exit(0)

def crashes(instance, options):
    os._exit(0)

def talks(instance, options):
    print('{"type": "Answer", "error": "said"}', sys.stdin.read())
    os.write(2, b"below Python\\n")
    return in_order(instance, options)
"""
CAUSES = {
    "overlaps": "has a bug",
    "drops_an_order": "has a bug",
    "blinds_the_checker": "has a bug",
    "raises": "KeyError: 'missing' (rogues.py, line 10)",
    "exits": "exit",
    "crashes": "rogues.solve crashed (exit status 0)",
    "broken": "ModuleNotFoundError: No module named 'nowhere' (broken.py, line 1)",
}


@pytest.fixture(autouse=True)
def methods(here):
    write("mine.py", HEURISTIC)
    write_method("mine", "mine.in_order", "params: {reverse: false}")


def test_a_method_that_cheats_raises_or_crashes_fails_alone(sweep, here):
    write("rogues.py", ROGUES)
    write("broken.py", "import nowhere")
    write_method("rogue", "rogues.solve", "params: {how: talks}")
    write_method("broken", "broken.solve")
    ways = ",".join([*list(CAUSES)[:-1], "talks"])
    assert sweep("method=rogue,broken", f"method.params.how={ways}", "log=true") == (1, 0, 0, 7)
    failed = {r.config["method"].get("params", {}).get("how", "broken"): r for r in failures("x")}
    assert [how for how, cause in CAUSES.items() if cause not in failed[how].error] == []
    log_of = ResultsFolder(here / "x").log_path
    assert 'return {}["missing"]' in log_of(failed["raises"].key).read_text()
    printed = log_of(runs("x")[0].key).read_text().splitlines()
    assert printed == ['{"type": "Answer", "error": "said"} ', "below Python"]


def test_parameters_reach_only_the_method_that_lists_them(sweep):
    assert sweep("method=mine,pickers", "method.params.reverse=true,false") == (3, 0, 0, 0)
    instance = opp.generate()
    for run in runs("x"):
        if run.has_own_method:
            step = -1 if run.config["method"]["params"]["reverse"] else 1
            assert run.result.schedule() == opp.schedule_in_order(instance, instance.orders[::step])
            assert run.result.method == "mine" and run.cpu_seconds is not None
        else:
            assert run.config["method"] == {"name": "pickers"}


def test_an_edit_runs_only_that_method_again_and_a_broken_one_hides_its_old_run(sweep):
    both = "method=mine,pickers"
    assert sweep(both) == (2, 0, 0, 0)
    write("mine.py", HEURISTIC.replace("opp.sch", "opp.x_sch"))
    assert sweep(both) == (0, 1, 0, 1)
    assert (len(runs("x")), len(failures("x"))) == (1, 1)
    write("mine.py", HEURISTIC + "# A comment.")
    assert sweep(both) == (0, 2, 0, 0)
    assert (len(runs("x")), len(failures("x"))) == (2, 0)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("method._target_=mine.in_ordr", "unknown function 'in_ordr'; did you mean 'in_order'?"),
        ("method._target_=yours.in_order", "there is no module yours"),
        ("method._target_=mine", "module.function"),
        ("method.name=auto", "auto is a built-in method"),
        ("method.params.revers=true", "did you mean 'reverse'?"),
        ("+method.params.restarts=3", "restarts"),
        ("+method.params.reverse={_target_:mine.Nothing}", "mine.Nothing cannot be loaded"),
    ],
)
def test_a_wrong_target_or_parameter_runs_nothing(here, capsys, overrides, message):
    assert main(["--config-dir", "conf", "method=mine", overrides, "out=x"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not (here / "x").exists()


DICE = """
import random, opp

dice = random.Random(0)
log = open("progress.csv", "a")

def shuffled(instance, options):
    log.write(instance.name + "\\n")
    orders = dice.sample(instance.orders, len(instance.orders))
    return opp.schedule_in_order(instance, orders)
"""


def test_a_run_in_a_sweep_is_the_run_alone_and_leaves_its_line_in_a_log(sweep, here):
    write("dice.py", DICE)
    write_method("dice", "dice.shuffled")
    assert sweep("method=dice", "orders=20", "seed=range(4)") == (4, 0, 0, 0)
    for run in runs("x"):
        instance = opp.generate("L1", 20, run.config["seed"])
        alone = opp.schedule_in_order(instance, random.Random(0).sample(instance.orders, 20))
        assert run.result.schedule() == alone
    assert sorted((here / "progress.csv").read_text().split()) == [r.instance for r in runs("x")]


PARTS = """
import opp

class Direction:
    def __init__(self, steps):
        self.steps = steps

def say(instance, options, first=None, second=None, **rest):
    # Each run must get its own objects, so using one up harms no other.
    found = [getattr(x, "steps", x) for x in (first, *(second or {}).get("all", []))]
    message = repr([*found, rest])
    if isinstance(first, Direction):
        first.steps.clear()
    return opp.Result(schedule=opp.schedule_in_order(instance, instance.orders), message=message)

def say_first(instance, options, first):
    return say(instance, options, first)
"""


@pytest.mark.parametrize(
    ("keys", "got"),
    [
        ("params: {first: {_target_: parts.Direction, steps: [1]}}", [[1], {}]),
        ("params: {second: {all: [{_target_: operator.neg, _args_: [2]}]}}", [None, -2, {}]),
        ("first: 3\n_partial_: true", [3, {}]),
        ("third: 3\ncontrol: false\nfiles: parts.py\n_convert_: all", [None, {"third": 3}]),
        ("first: {_target_: parts.Direction, steps: [{_target_: builtins.int}]}", [[0], {}]),
        ("first: {_target_: a.b}\n_recursive_: false", [{"_target_": "a.b"}, {}]),
    ],
)
def test_arguments_may_be_written_as_for_hydra(sweep, capsys, keys, got):
    write("parts.py", PARTS)
    write_method("say", "parts.say", keys)
    assert sweep("method=say", "seed=0,1") == (2, 0, 0, 0)
    assert [run.result.message for run in runs("x")] == [repr(got)] * 2
    assert "warning" not in capsys.readouterr().err


def test_a_key_beside_the_target_is_swept_and_repeated_or_else_is_a_label(sweep, capsys):
    write("parts.py", PARTS)
    write_method("say", "parts.say_first", "first: 1\nauthor: me")
    assert sweep("method=say", "method.first=1,2") == (2, 0, 0, 0)
    (warning,) = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert "method.author" in warning and "+method.params.author" in warning
    assert main(["--repeat", "x", "out=y", "jobs=1"]) == 0
    assert {run.result.message for run in runs("y")} == {"[1, {}]", "[2, {}]"}


def test_a_generator_takes_its_arguments_in_the_same_ways(capsys):
    function = "def first(given, seed, n=5): return replace(given, orders=given.orders[:n])"
    write("cut.py", f"from dataclasses import replace\n{function}")
    for keys in ("+generator.n=2", "generator.params.n={_target_:operator.neg,_args_:[3]}"):
        assert len(opp.generate(overrides=["generator._target_=cut.first", keys]).orders) == 2
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("field", ["message", "solver"])
def test_a_text_that_is_not_utf_8_is_stored(sweep, field):
    text = f"{field}=b'caf\\xe9'.decode(errors='surrogateescape')"
    call = f"opp.Result(schedule=in_order(instance, options), {text})"
    write("mine.py", f"{HEURISTIC}\ndef says(instance, options): return {call}")
    write_method("says", "mine.says")
    assert sweep("method=says") == (1, 0, 0, 0)
    assert getattr(runs("x")[0].result, field).startswith("caf")
