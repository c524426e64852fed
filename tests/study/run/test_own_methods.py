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
