import shutil
import sys
from pathlib import Path

import pytest

from opp.study.identity import source_scan
from opp.study.identity.fingerprint import built_in_fingerprint, own_fingerprint, user_code
from opp.study.job import user_modules
from opp.study.job.method_files import MethodFiles
from tests.support.instances import ROOT
from tests.support.sweeps import write

NO_FILES = MethodFiles(Path())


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
        own = {name: own_fingerprint(name, [str(here)], NO_FILES) for name in ("own", "reader")}
        return {"full": built_in_fingerprint("full", "cpo", NO_FILES), **own}

    before = hashes()
    with (copy_of_opp / edited).open("a") as file:
        file.write(f"{addition}\n")
    assert [name for name, code in hashes().items() if code != before[name]] == changed.split()


def test_another_cpoptimizer_is_another_solver_wherever_it_lies(here, monkeypatch):
    def hashes(name, content):
        write(name, content)
        (here / name).chmod(0o755)
        monkeypatch.setenv("OPP_CPOPTIMIZER", str(here / name))
        return [built_in_fingerprint("full", engine, NO_FILES) for engine in ("cpo", "cpsat")]

    monkeypatch.delenv("OPP_CPOPTIMIZER", raising=False)
    bundled = built_in_fingerprint("full", "cpo", NO_FILES)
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
    named = MethodFiles.of(files, {"deep": [params and params.format(here=here), "x" * 999, "\0"]})
    write("bin/solver", "1")
    before = built_in_fingerprint("file_order", "cpsat", named)
    write("results/sweeps/0123456789abcdef.json", "")
    write("results/sources/bin/solver", "1")
    assert built_in_fingerprint("file_order", "cpsat", named) == before
    write("bin/solver", "2")
    assert built_in_fingerprint("file_order", "cpsat", named) != before
