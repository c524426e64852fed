"""The two engines against each other, and against what a machine or a folder may do to them."""

import os
import random
import subprocess
import sys

import numpy as np
import pytest

import opp
from opp.methods.common import cpoptimizer
from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.cpo import runner
from tests.support.instances import DATA, with_pick_times


def with_large_times(seed):
    dice = random.Random(seed)
    top = dice.choice([10**3, 10**6, 10**9, 10**9])
    buffers = [f"B{n}" for n in range(dice.randint(1, 3))]

    def some_of(names):
        return dice.sample(names, dice.randint(1, len(names)))

    def lines():
        count = dice.randint(1, 3)
        return [opp.Line(dice.choice(list(stock)), 1, dice.randint(1, top)) for _ in range(count)]

    pickers = {f"P{n}": some_of(buffers) for n in range(dice.randint(1, 3))}
    staffed = sorted({buffer for served in pickers.values() for buffer in served})
    stock = {f"S{n}": dict.fromkeys(some_of(staffed), 9) for n in range(4)}
    return opp.Instance(
        name="large",
        pickers=pickers,
        stock=stock,
        depot_travel={buffer: dice.randint(0, top) for buffer in buffers},
        travel={a: {b: 0 if a == b else dice.randint(0, top) for b in buffers} for a in buffers},
        orders=[opp.Order(f"O{n}", lines()) for n in range(dice.randint(2, 4))],
    )


@pytest.mark.parametrize("method", ["full", "pairwise"])
def test_large_times_give_the_true_optimum(method, engine):
    result = opp.solve(opp.read(DATA / "large-times.json"), method, engine=engine, workers=1)
    assert (result.status, result.makespan) == ("optimal", 2282863690)


@pytest.mark.parametrize("seed", range(50, 80))
def test_the_engines_agree_on_times_up_to_a_billion(cpo, seed):
    instance = with_large_times(seed)
    if seed % 4 == 1:
        instance = with_pick_times(instance, seed, longest=10**9)
    one, other = (opp.solve(instance, "full", engine=name, workers=1) for name in (cpo, "cpsat"))
    assert one.status == other.status == "optimal"
    assert one.makespan == other.makespan
    # With seeds 60 and 71, CP-SAT left alone goes one unit at a time.
    assert len(other.trace) < 200


def test_numpy_numbers_are_options_like_any_other(tmp_path):
    numbers = {"workers": np.int8(1), "seed": np.int64(3), "iterations": np.uint16(9)}
    result = opp.solve(opp.generate(), "full", engine="cpsat", time_limit=np.int64(60), **numbers)
    opp.write(result, tmp_path / "schedule.json")
    assert opp.read_schedule(tmp_path / "schedule.json") == result.schedule


@pytest.mark.parametrize(
    ("late", "status", "bound"), [(True, "feasible", 1), (False, "optimal", 7)]
)
def test_a_bound_after_the_limit_proves_nothing(cpo, monkeypatch, late, status, bound):
    """The time runs out, or not, between a first bound and the announcement of a proof."""
    from docplex.cp.model import CpoModel

    accept = runner.SearchCallback.accept

    def with_a_first_bound(callback, announced):
        accept(callback, 1)
        if late:
            callback.search_clock = Clock(0)
        accept(callback, announced)

    monkeypatch.setattr(runner.SearchCallback, "accept", with_a_first_bound)
    model, clock = CpoModel(), Clock(60)
    model.minimize(model.integer_var(7, 9))
    outcome = runner.run(model, lambda _: "found", Options(engine=cpo, time_limit=60), clock)
    assert (outcome.status, outcome.objective, outcome.bound) == (status, 7, bound)
    assert clock.trace[-1][1:] == (7, bound)


def test_a_cpo_config_in_the_working_folder_is_not_executed(cpo, tmp_path):
    (tmp_path / "cpo_config.py").write_text("raise SystemExit('executed')")
    program = f"import opp; print(opp.solve(opp.read({str(DATA / 'tiny.json')!r}), 'full').status)"
    ran = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (ran.stdout.strip(), ran.stderr) == (b"optimal", b"")


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
def test_a_slow_start_is_waited_for(cpo, tmp_path, monkeypatch):
    """The start takes longer than docplex's own patience, and than the time limit."""
    from docplex.cp.config import context

    monkeypatch.setitem(context.solver.local, "process_start_timeout", 0.01)
    slow = tmp_path / "cpoptimizer"
    slow.write_text(f'#!/bin/sh\nsleep 0.6\nexec "{cpoptimizer.executable()}" "$@"\n')
    slow.chmod(0o755)
    monkeypatch.setenv(cpoptimizer.SETTING, str(slow))
    assert opp.solve(opp.read(DATA / "tiny.json"), "full", time_limit=0.5).status == "optimal"
