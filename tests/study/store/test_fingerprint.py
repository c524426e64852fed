import shutil
import sys

import pytest

from opp.study.store import fingerprint
from tests.support.instances import ROOT
from tests.support.sweeps import write


def test_the_hash_follows_a_methods_code_but_not_its_comments(tmp_path, monkeypatch):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "opp/methods", tmp_path / "m", ignore=ignored)
    monkeypatch.setattr("opp.methods.__path__", [str(tmp_path / "m")])
    monkeypatch.setattr(fingerprint, "_built_in_hash", fingerprint._built_in_hash.__wrapped__)

    def hash_after(name, addition):
        with (tmp_path / "m" / name).open("a") as file:
            file.write(addition)
        return fingerprint.built_in_hash("opp.methods.full", "cpo")

    original = hash_after("full.py", "")
    assert hash_after("cpo/intervals.py", "# a comment\n") == original
    assert hash_after("pickers.py", "changed = True\n") == original
    assert hash_after("cpo/intervals.py", "changed = True\n") != original


def test_another_cpoptimizer_is_another_solver_wherever_it_lies(here, monkeypatch):
    def hashes(name, content):
        write(name, content)
        (here / name).chmod(0o755)
        monkeypatch.setenv("OPP_CPOPTIMIZER", str(here / name))
        return [fingerprint.built_in_hash("opp.methods.full", e) for e in ("cpo", "cpsat")]

    monkeypatch.delenv("OPP_CPOPTIMIZER", raising=False)
    bundled = fingerprint.built_in_hash("opp.methods.full", "cpo")
    one, moved, other = hashes("a", "22.1"), hashes("b", "22.1"), hashes("c", "22.2")
    assert one == moved and len({bundled, one[0], other[0]}) == 3 and one[1] == other[1]


@pytest.mark.parametrize(
    ("edited", "counts"),
    [
        ("lab/deep/main.py", True),
        ("lab/__init__.py", True),
        ("lab/deep/near.py", True),
        ("lab/far.py", True),
        ("helper.py", True),
        ("spaces/of/names.py", True),
        ("lab/unused.py", False),
        ("env/site-packages/library.py", False),
    ],
)
def test_an_own_hash_covers_the_researchers_modules_that_it_imports(here, edited, counts):
    for name in ("__init__", "deep/__init__", "deep/near", "unused"):
        write(f"lab/{name}.py", "raise SystemExit('it must not be imported')")
    write("lab/deep/main.py", "import json, library, opp\nfrom . import near\nfrom ..far import x")
    write("lab/far.py", "def x():\n    import helper")
    write("helper.py", "import lab.deep.main\nfrom spaces.of import names")
    write("spaces/of/names.py", "")
    write("env/site-packages/library.py", "")
    path = (str(here), str(here / "env/site-packages"), *sys.path)
    before = fingerprint.own_hash("lab.deep.main", path, "none")
    write(edited, (here / edited).read_text() + "\nchanged = True")
    assert (fingerprint.own_hash("lab.deep.main", path, "none") != before) == counts
