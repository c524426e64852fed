import os
import shutil
import sys
import time
from pathlib import Path

import pytest

import opp
from opp.study.identity import source_scan
from opp.study.identity.fingerprint import fingerprint
from opp.study.identity.import_graph import user_code
from opp.study.job import user_modules
from opp.study.job.job import jobs_of
from tests.support.configs import values_with
from tests.support.instances import ROOT
from tests.support.sweeps import write


def job_of(*settings, **method):
    values = values_with(*settings)
    (job,) = jobs_of(values | {"method": values["method"] | method})
    return job


def hash_of(*settings, **method):
    return fingerprint(job_of(*settings, **method), afresh=True).hash


@pytest.fixture(scope="module")
def copy_of_opp(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy") / "opp"
    return shutil.copytree(ROOT / "opp", folder, ignore=shutil.ignore_patterns("__pycache__"))


@pytest.mark.parametrize(
    ("edited", "addition", "changed"),
    [
        ("methods/cpo/intervals.py", "# a comment", ""),
        ("methods/cpo/intervals.py", "x = 1", "full own reader"),
        ("problem/instance.py", "x = 1", "full own reader"),
        ("methods/registry.py", "x = 1", "full own reader"),
        ("methods/two_step.py", "x = 1", "own reader"),
        ("api.py", "x = 1", "own reader"),
        ("formats/shops/__init__.py", "x = 1", "reader"),
        ("report/build.py", "x = 1", ""),
        ("planner/api.py", "x = 1", ""),
    ],
)
def test_a_hash_follows_the_code_of_opp_that_the_method_can_reach(
    here, copy_of_opp, monkeypatch, edited, addition, changed
):
    write("own.py", "import opp\nopp.schedule_in_order")
    write("reader.py", "import opp as o\no.read")
    scans = dict(source_scan._cached_scans())
    monkeypatch.setattr(source_scan, "_cached_scans", lambda: scans)
    monkeypatch.setattr(source_scan, "_CACHE_FILE", here / "cache.json")
    monkeypatch.setattr(user_modules, "OPP_FOLDER", copy_of_opp)

    def hashes():
        own = {name: hash_of(name=name, _target_=f"{name}.f") for name in ("own", "reader")}
        return {"full": hash_of("engine=cpo"), **own}

    before = hashes()
    with (copy_of_opp / edited).open("a") as file:
        file.write(f"{addition}\n")
    assert [name for name, code in hashes().items() if code != before[name]] == changed.split()


def test_another_cpoptimizer_is_another_solver_wherever_it_lies(here, monkeypatch):
    def hashes(name, content):
        write(name, content)
        (here / name).chmod(0o755)
        monkeypatch.setenv("OPP_CPOPTIMIZER", str(here / name))
        return [hash_of(f"engine={engine}") for engine in ("cpo", "cpsat")]

    monkeypatch.delenv("OPP_CPOPTIMIZER", raising=False)
    bundled = hash_of("engine=cpo")
    one, moved, other = hashes("a", "22.1"), hashes("b", "22.1"), hashes("c", "22.2")
    assert one == moved and bundled != one[0] != other[0] and one[1] == other[1]


def test_the_users_code_is_all_that_import_statements_reach_whatever_its_name(here):
    for name in ("__init__", "deep/__init__", "deep/near", "unused"):
        write(f"code/{name}.py", "raise SystemExit('it must not be imported')")
    write("code/deep/main.py", "import json, yaml, opp\nfrom . import near\nfrom ..far import x")
    write("code/far.py", "def x():\n    import sched, copied, sys")
    write("sched.py", "import code.deep.main\nfrom spaces.of import names")
    write("spaces/of/names.py", "")
    write("env/site-packages/copied.py", "")
    found = user_code(["code.deep.main"], (str(here), str(here / "env/site-packages"), *sys.path))
    in_package = {"code", "code.deep", "code.deep.main", "code.deep.near", "code.far"}
    assert found.hashes.keys() == in_package | {"sched", "spaces.of.names", "copied"}
    assert list(found.libraries) == ["PyYAML"]


@pytest.mark.parametrize(
    ("files", "params"),
    [
        ("bin/solver", None),
        (["bin"], None),
        (["**/solv*"], None),
        (["{here}/bin/*"], None),
        (["../{here.name}/bin/solver"], None),
        (None, "./bin/solver"),
        (None, "{here}/bin/solver"),
        (None, "bin/solver --fast"),
    ],
)
def test_a_program_that_files_or_a_parameter_names_joins_the_hash(here, files, params):
    files = [name.format(here=here) for name in files] if isinstance(files, list) else files
    params = {"deep": [params and params.format(here=here), "x" * 999, "\0"]}
    named = {"name": "own", "_target_": "own.f", "files": files, "params": params}
    write("own.py", "")
    write("bin/solver", "1")
    before = hash_of(**named)
    write("results/sweeps/0123456789abcdef.json", "")
    write("results/sources/bin/solver", "1")
    assert hash_of(**named) == before
    write("bin/solver", "2")
    assert hash_of(**named) != before


@pytest.mark.parametrize(
    "spelling", ["import opp\nopp.{}", "from opp import {}", "from opp import *"]
)
def test_every_public_name_brings_its_code_into_an_own_methods_hash(here, spelling):
    def modules(name):
        write("own.py", spelling.format(name))
        return set(fingerprint(job_of(name="own", _target_="own.f"), afresh=True).stamp)

    for name in opp.__all__:
        assert Path(sys.modules[getattr(opp, name).__module__].__file__) in modules(name)
    # These are imported inside a function, and inside a function that that one calls.
    assert ROOT / "opp/views/gantt.py" in modules("gantt")
    assert ROOT / "opp/report/runs/results.py" in modules("load_runs")


@pytest.mark.parametrize(
    ("package", "changed"),
    [("numpy", "auto"), ("scipy", "auto"), ("numba", "auto"), ("ortools", "auto full")],
)
def test_a_library_joins_the_hash_and_the_versions_of_the_methods_that_use_it(
    here, monkeypatch, package, changed
):
    jobs = {name: job_of("engine=cpsat", name=name, params={}) for name in ("auto", "full")}
    before = {name: fingerprint(job).hash for name, job in jobs.items()}
    write(f"site-packages/{package}-99.dist-info/METADATA", f"Name: {package}\nVersion: 99\n")
    monkeypatch.syspath_prepend(here / "site-packages")
    after = {name: fingerprint(job) for name, job in jobs.items()}
    assert [name for name in jobs if after[name].hash != before[name]] == changed.split()
    assert after["auto"].versions[package] == "99"


def test_files_are_read_again_only_after_a_write(here, monkeypatch):
    write("own.py", "N = 1")
    write("data/a", "1")
    job, later = job_of(name="own", _target_="own.f", files="data"), time.time_ns() + 10**10
    assert fingerprint(job) is not fingerprint(job)  # Another write might get the same date.
    monkeypatch.setattr(time, "time_ns", lambda: later)
    for name, content in (("own.py", "N = 22"), ("data/a", "22"), ("data/b", "")):
        before = fingerprint(job)
        assert fingerprint(job) is before
        write(name, content)
        assert fingerprint(job).hash != before.hash


EVERY_SYNTAX = b"""
class A:
    'A docstring.'
    async def f(self, x=None, /, *, y: int = 0):
        return f"{x!r:>{y}}" "a" f'{x=} {{{y:10}}} {"q"} {x:}', u"\\U0001fae8", [z for z in (1,)]
"""


def test_the_hash_of_code_is_the_same_on_every_python():
    assert source_scan.scan(EVERY_SYNTAX, "").hash[:16] == "51202f0029fd3292"


def test_code_that_differs_in_any_way_has_another_hash():
    values = [
        "1",
        "1.0",
        "True",
        "'1'",
        "b'1'",
        "None",
        "[]",
        "''",
        "0",
        "[1]",
        "(1,)",
        "f'{a}'",
        "f'{a!r}'",
        "f'{a:1}'",
        "f'{a} '",
    ]
    sources = [form.format(x) for x in values for form in ("x = {}", "def f(*, a={}): pass")]
    assert len({source_scan.scan(source.encode(), "").hash for source in sources}) == len(sources)


def put_back_a_copy(path):
    Path(shutil.copy2(path, "copy")).replace(path)


@pytest.mark.parametrize("name", ["own.py", "late.py", "data"])
@pytest.mark.parametrize(
    ("meddle", "is_edited"),
    [
        (lambda path: path.write_bytes(path.read_bytes()), True),
        (lambda path: path.write_text("N = 22"), True),
        (put_back_a_copy, True),
        (lambda path: path.chmod(0o755), False),
        (lambda path: os.link(path, "link"), False),
    ],
)
def test_a_write_during_a_run_counts_whoever_read_the_file(here, name, meddle, is_edited):
    for file, text in {"own.py": "def f(): import late", "late.py": "N = 1", "data": "1"}.items():
        write(file, text)
        os.utime(file, (1, 1))
    job = job_of(name="own", _target_="own.f", files="data")
    before = fingerprint(job)
    meddle(here / name)
    assert before.hash_of_run(fingerprint(job), loaded={}).endswith("+edited") == is_edited
