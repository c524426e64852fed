"""Follows the tutorials on own methods and models, the notebook and the example study.

Run it with the Python of the environment to test, which also needs nbclient and ipykernel.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import opp

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PROMISED_FILE = re.compile(r"^\| `(\S+\.(?:html|tex|csv|pdf))` \|", re.MULTILINE)
RUNNERS = {"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}


def follow_page(folder: Path) -> None:
    follow((ROOT / "docs" / "own-method.md").read_text("utf-8"), folder, "mine")


def follow_study(folder: Path) -> None:
    """Run the example study on a ring and a floor of the hard set, with less time."""
    shutil.copytree(ROOT / "docs" / "example" / "study", folder, dirs_exist_ok=True)
    (folder / "hard").mkdir()
    for name in ("ring-12-012x06.json", "floor-08-008x03.json"):
        shutil.copy(ROOT / "results/reference/benchmark-hard/instances" / name, folder / "hard")
    page = (folder / "README.md").read_text("utf-8")
    follow(page.replace("time_limit=5", "time_limit=1"), folder, "study")
    for results in ("study", "due", "copy/sources/again"):
        runs = opp.load_runs(folder / results)
        if len(runs) < 10 or runs["makespan"].isna().any():
            sys.exit(f"the example study lacks schedules in {results}:\n{runs}")


def follow_model_page(folder: Path) -> None:
    shutil.copytree(ROOT / "docs" / "example" / "study", folder, dirs_exist_ok=True)
    follow((ROOT / "docs" / "changing-the-model.md").read_text("utf-8"), folder, "flow")


def follow(page: str, folder: Path, results: str) -> None:
    """Save each block that begins with a file's name, and run each of the others."""
    for language, code in BLOCK.findall(page):
        if named := re.match(r"# (\S+\.(?:py|yaml))\n", code):
            (folder / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / named[1]).write_text(code, "utf-8")
        else:
            subprocess.run([*RUNNERS[language], code], cwd=folder, check=True)
    promised = PROMISED_FILE.findall(page)
    missing = [name for name in promised if not (folder / results / name).is_file()]
    if missing or not promised:
        sys.exit(f"of the files that the page promises, these are missing: {missing or 'all'}")


def follow_notebook(folder: Path) -> None:
    notebook = nbformat.read(ROOT / "notebooks" / "own-method.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()


os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
for check in (follow_page, follow_notebook, follow_study, follow_model_page):
    with tempfile.TemporaryDirectory() as empty:
        check(Path(empty))
print("Your own method: the pages, the notebook and the example study work")
