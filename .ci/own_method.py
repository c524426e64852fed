"""Follows the page and the notebook "Your own method" in empty folders, and fails if a step does.

Run it with the Python of the environment to test, which also needs nbclient and ipykernel.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PROMISED_FILE = re.compile(r"^\| `(\S+\.(?:html|tex|csv))` \|", re.MULTILINE)
RUNNERS = {"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}


def follow_page(folder: Path) -> None:
    """Save each block that begins with a file's name, and run each of the others."""
    page = (ROOT / "docs" / "own-method.md").read_text("utf-8")
    for language, code in BLOCK.findall(page):
        if named := re.match(r"# (\S+\.(?:py|yaml))\n", code):
            (folder / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / named[1]).write_text(code, "utf-8")
        else:
            subprocess.run([*RUNNERS[language], code], cwd=folder, check=True)
    promised = PROMISED_FILE.findall(page)
    missing = [name for name in promised if not (folder / "mine" / name).is_file()]
    if missing or not promised:
        sys.exit(f"of the files that the page promises, these are missing: {missing or 'all'}")


def follow_notebook(folder: Path) -> None:
    notebook = nbformat.read(ROOT / "notebooks" / "own-method.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()


os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
for follow in (follow_page, follow_notebook):
    with tempfile.TemporaryDirectory() as empty:
        follow(Path(empty))
print("Your own method: the page and the notebook work")
