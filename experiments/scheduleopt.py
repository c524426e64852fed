"""A download of ScheduleOpt/benchmarks: its families of shops, and the results that it lists."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from opp.formats.best_known.matching import InstanceName, read_best_known
from opp.formats.best_known.table import Bounds
from opp.formats.files import instance_stem
from opp.problem.errors import InputError

# The folders of text files. The collection has the same instances in other formats too.
_INSTANCES = ("flexible-jobshop/instances/fjsp", "jobshop/instances/text")
_SUFFIXES = (".txt", ".zip")
_SOLVERS = {"optalcp": "OptalCP", "cpo": "CP Optimizer", "cpsat": "CP-SAT"}


class Family(NamedTuple):
    """The instances of one folder.

    Attributes:
        name: The first author and any subfolder, such as "behnke" or "hurink-edata".
        files: Each instance's file, by its stem.
        solutions: The folder with the collection's results for this kind of shop.
    """

    name: str
    files: dict[str, Path]
    solutions: Path

    def best_known(self) -> dict[str, Bounds]:
        """Return the best known bounds of the instances that the collection lists."""
        names = {
            stem: InstanceName(self._listed_name(stem), path.parent.name)
            for stem, path in self.files.items()
        }
        return read_best_known([self.solutions / "bks.json"], names).bounds

    def solver_tables(self) -> dict[Path, str]:
        """Return the collection's tables of results, each with the name of its solver."""
        tables: dict[Path, str] = {}
        for path in sorted(self.solutions.glob("results_*.json")):
            label = path.stem.removeprefix("results_")
            solver = _SOLVERS.get(label.partition("_")[0], label)
            tables[path] = label if solver in tables.values() else solver
        return tables

    def _listed_name(self, stem: str) -> str:
        """Return the name in the collection's tables, which is not always that of the file."""
        if self.name == "dauzere" and stem[0].isdigit():
            return f"dpp{stem}"
        return re.sub(r"^mt(?=\d+$)", "ft", stem)


def find_families(folder: Path) -> list[Family]:
    """Return the families of a download that is `folder`, or lies directly in it."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    for root in (folder, *sorted(folder.iterdir())):
        if families := [each for part in _INSTANCES for each in _families_in(root / part)]:
            return families
    return []


def _families_in(instances: Path) -> list[Family]:
    files: dict[str, dict[str, Path]] = defaultdict(dict)
    for path in sorted(instances.glob("*/**/*")):
        if path.suffix in _SUFFIXES and not path.name.lower().startswith(("readme", "licen", ".")):
            source, *subfolders = path.parent.relative_to(instances).parts
            author = re.split(r"(?<=[a-z])(?=[A-Z\d])", source)[0]
            files["-".join([author, *subfolders]).lower()][instance_stem(path)] = path
    return [Family(name, own, instances.parents[1] / "solutions") for name, own in files.items()]
