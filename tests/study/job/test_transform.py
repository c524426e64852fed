"""The function that `generator._target_` names."""

import sys
from dataclasses import replace

import pytest

import opp
from opp.problem.generator import generate
from opp.problem.layout import Layout
from opp.study.job.arguments import Arguments
from opp.study.job.job import Job
from opp.study.job.transform import Transform
from opp.study.sweep.configs import compose_job
from tests.support.sweeps import runs, write

DUE = """
import random
from dataclasses import replace

def due(instance, seed, at=10):
    print("chatter")
    orders = [replace(order, due=at + seed) for order in instance.orders]
    return replace(instance, name="other", orders=orders)

def nothing(instance, seed):
    pass

def raises(instance, seed):
    return {}["missing"]

def unseeded(instance, seed):
    return due(instance, random.randrange(10**9))
"""


@pytest.fixture(autouse=True)
def module(here):
    write("waves.py", DUE)


def test_it_gets_the_seed_and_its_parameters_and_decides_the_engine(capsys):
    job = compose_job(["seed=3", "+generator._target_=waves.due", "generator.params.at=20"])
    plain = opp.generate(seed=3)
    assert job.instance() == replace(plain, orders=[replace(o, due=23) for o in plain.orders])
    assert job.options.engine == "cpsat" and capsys.readouterr().out == ""
    assert "waves" not in sys.modules


def test_its_parameters_are_swept_and_an_edit_makes_its_runs_stale(sweep):
    grid = "orders=1", "generator._target_=null,waves.due", "generator.params.at=1,2"
    assert sweep(*grid) == (3, 0, 0, 0)
    write("waves.py", DUE.replace("at + seed", "at * 1000"))
    assert sweep(*grid) == (2, 1, 0, 0)
    assert {run.result.lateness for run in runs("x")} == {None, 0}


def test_a_module_may_have_the_name_of_one_of_pythons():
    import code

    write("code/__init__.py", "")
    write("code/waves.py", DUE)
    assert opp.generate(overrides=["generator._target_=code.waves.due"]).orders[0].due == 10
    assert sys.modules["code"] is code


def test_a_record_alone_never_has_it_imported():
    config = compose_job(["generator._target_=waves.due", "engine=cpsat"]).config
    with pytest.raises(opp.InputError, match="_target_"):
        Job.of(config)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": "wavs.due"}, "no module wavs"),
        ({"target": "waves"}, "module.function"),
        ({"target": "waves.dues"}, "did you mean 'due'"),
        ({"target": "waves.nothing"}, "returned None"),
        ({"target": "waves.raises"}, r"KeyError.*waves.py, line 14"),
        ({"target": "waves.unseeded"}, "two different instances"),
        ({"arguments": Arguments({"att": 1})}, "did you mean 'at'"),
        ({"arguments": Arguments({"at": -5})}, "due"),
    ],
)
def test_a_fault_is_named(here, change, message):
    transform = replace(Transform("waves.due", Arguments({}), (str(here), *sys.path)), **change)
    with pytest.raises(opp.InputError, match=message):
        transform.apply(generate(Layout(name="L", buffers=["B"], pickers={"P": ["B"]}), 1, 0), 0)


def test_parameters_without_a_function_are_refused():
    with pytest.raises(opp.InputError, match=r"generator\._target_"):
        opp.generate(overrides=["generator.params.at=1"])
