"""The tables of methods, engines and features, and what follows from them."""

import os
import subprocess
import sys
import warnings
from dataclasses import replace

import pytest

import opp
from opp.methods.catalog import METHODS, all_versions
from opp.methods.common import cpoptimizer
from opp.methods.common.engines import ENGINES
from opp.methods.hedge.sampling import Sampler
from opp.planner.plan_record import read_plan
from opp.problem.instance import FEATURES, Feature
from opp.simulation.site import Site
from tests.support.instances import DATA, ROOT

needs_a_shell = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
RUNS = [(name, engine) for name, method in METHODS.items() for engine in method.engines]


def test_the_table_imports_no_solver():
    program = "import sys, opp.methods.catalog; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"numpy", "numba", "ortools", "docplex", "opp.methods.auto"}.isdisjoint(loaded)


def test_each_method_has_a_config_file():
    assert {path.stem for path in (ROOT / "conf/method").glob("*.yaml")} == set(METHODS)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_runs_on_its_engines_and_no_other(name, engine):
    instance, method = opp.read(DATA / "tiny.json"), METHODS[name]
    if engine in method.engines:
        result = opp.solve(instance, name, engine=engine, workers=1)
        assert (result.method, result.engine, result.reading) == (name, engine, method.reading)
        assert result.schedule is not None
    else:
        with pytest.raises(opp.InputError, match=f"does not run on {engine}"):
            opp.solve(instance, name, engine=engine)


@pytest.fixture
def with_a_new_feature(monkeypatch):
    monkeypatch.setitem(FEATURES, "batches", Feature("batches", lambda x: x.name == "new"))
    return replace(opp.read(DATA / "tiny.json"), name="new")


@pytest.mark.parametrize("name", METHODS)
def test_no_method_claims_a_new_feature(name, with_a_new_feature):
    with pytest.raises(opp.InputError, match=f"^{name} cannot plan with batches$"):
        opp.solve(with_a_new_feature, name, engine="cpsat")


@pytest.mark.parametrize(
    "part",
    [
        opp.Decoder,
        Site.of,
        lambda instance: opp.schedule_in_order(instance, instance.orders),
        lambda instance: Sampler(instance, [], cv=0.1, seed=0, workers=1),
    ],
)
def test_no_other_part_claims_a_new_feature(part, with_a_new_feature):
    with pytest.raises(opp.InputError, match="cannot take batches"):
        part(with_a_new_feature)


def test_the_planner_does_not_claim_a_new_feature(with_a_new_feature, tmp_path):
    text = (DATA / "tiny.json").read_text().replace('"tiny"', '"new"')
    for name in ("instance.json", "schedule.json"):
        (tmp_path / name).write_text(text)
    with pytest.raises(opp.InputError, match="the planner cannot take batches"):
        read_plan(tmp_path)


def test_a_methods_versions_are_those_of_what_it_runs(cpo):
    assert set(METHODS["full"].versions("cpo")) == {"docplex", "cpoptimizer"}
    assert set(METHODS["full"].versions("cpsat")) == {"ortools"}
    assert set(METHODS["auto"].versions("cpsat")) == {"ortools", "numba", "numpy", "scipy"}
    for name, engine in RUNS:
        assert METHODS[name].versions(engine).items() <= all_versions().items()
    ran = opp.solve(opp.read(DATA / "tiny.json"), "full", engine=cpo).solver.split()[-1]
    assert f" {ran} (sha256 " in all_versions()["cpoptimizer"]


def stand_in(folder, version):
    folder.mkdir(exist_ok=True)
    program = folder / "cpoptimizer"
    program.write_text(f"#!/bin/sh\necho 'Welcome to CP Interactive Optimizer {version}'\n")
    program.chmod(0o755)
    return program


@needs_a_shell
def test_the_version_follows_a_program_that_is_swapped_in_place(tmp_path, monkeypatch):
    monkeypatch.delenv(cpoptimizer.SETTING, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    stand_in(tmp_path, "Community Edition 22.1.0.0")
    free = ENGINES["cpo"].versions()["cpoptimizer"]
    stand_in(tmp_path, "20.1.0.0")
    licensed = ENGINES["cpo"].versions()["cpoptimizer"]
    assert free.startswith("Community Edition 22.1.0.0 (") and licensed.startswith("20.1.0.0 (")
    assert free.split("(")[1] != licensed.split("(")[1] and tmp_path.name not in free + licensed


@needs_a_shell
def test_a_program_on_the_path_that_is_passed_over_is_named(cpo, tmp_path, monkeypatch, cli):
    monkeypatch.delenv(cpoptimizer.SETTING, raising=False)
    used, other = cpoptimizer.executable(), stand_in(tmp_path / "studio", "20.1.0.0")
    monkeypatch.setenv("PATH", str(other.parent))
    if cpoptimizer.executable() != used:
        pytest.skip("this environment has no cpoptimizer of its own")
    status, _, messages = cli("solve", DATA / "tiny.json", "--method", "full")
    assert status == 0 and messages.startswith("warning: ") and messages.count("\n") == 1
    assert f"not from {other} on PATH; set OPP_CPOPTIMIZER" in messages

    with warnings.catch_warnings(action="error"):
        other.unlink()
        other.symlink_to(used)
        ENGINES[cpo].require()
        monkeypatch.setenv("PATH", str(stand_in(tmp_path / "older", "12.10.0.0").parent))
        monkeypatch.setenv(cpoptimizer.SETTING, used)
        ENGINES[cpo].require()
