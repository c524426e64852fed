import re
from graphlib import TopologicalSorter

import pytest

from opp.study.identity.import_graph import scan_file
from tests.support.instances import ROOT

MAY_IMPORT = {
    "problem": set(),
    "formats": {"problem"},
    "methods": {"problem"},
    "study": {"problem", "formats", "methods"},
    "simulation": {"problem"},
    "views": {"problem"},
    "report": {"problem", "formats", "methods", "study", "views"},
    "planner": {"problem", "formats", "methods", "simulation", "views"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    source = "".join(path.read_text("utf-8") for path in (ROOT / "opp" / package).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) opp\.(\w+)", source))
    assert imported - {package} <= MAY_IMPORT[package]


# From the bottom up.
PARTS_OF_STUDY = ["job", "identity", "results", "run", "launch", "sweep"]


@pytest.fixture(scope="module")
def imports_within_study():
    """The modules of `opp.study` that each of them imports, at its top or in a function."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "opp/study").glob("**/*.py")
    }
    del paths["opp.study"]
    return {name: paths.keys() & scan_file(path, name).imports for name, path in paths.items()}


def test_each_part_of_study_imports_only_those_below_it(imports_within_study):
    def height(module):
        return PARTS_OF_STUDY.index(module.split(".")[2])

    assert set(map(height, imports_within_study)) == set(range(6))
    upward = {
        imported
        for module, imports in imports_within_study.items()
        for imported in imports
        if height(imported) > height(module)
    }
    assert upward == set()


def test_no_modules_of_study_import_each_other_in_a_circle(imports_within_study):
    order = list(TopologicalSorter(imports_within_study).static_order())
    assert order.index("opp.study.job.job") < order.index("opp.study.sweep.execute")


def test_only_the_methods_know_the_inside_of_the_search():
    outside = (p for p in (ROOT / "opp").rglob("*.py") if ROOT / "opp/methods" not in p.parents)
    assert [path for path in outside if "opp.methods.search" in path.read_text("utf-8")] == []


PACKAGES = sorted({path.parent for path in (ROOT / "opp").rglob("*.py")})


def test_each_package_says_what_it_does():
    sources = {package: (package / "__init__.py").read_text("utf-8") for package in PACKAGES}
    assert [package for package, code in sources.items() if not code.startswith('"""')] == []
