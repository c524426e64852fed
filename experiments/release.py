"""The release that the benchmarks compare with, unpacked from this repository's history."""

import io
import os
import subprocess
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from opp.problem.errors import InputError

RELEASE = "7f705c3"
ROOT = Path(__file__).resolve().parents[1]


@cache
def release_folder() -> Path:
    """It is kept under `results`, so that the release compiles its search only once."""
    folder = ROOT / "results" / f"release-{RELEASE}"
    if not folder.is_dir():
        command = ["git", "-C", str(ROOT), "archive", "--format=zip", RELEASE]
        try:
            archive = subprocess.run(command, check=True, capture_output=True).stdout
        except (OSError, subprocess.CalledProcessError):
            raise InputError(f"{ROOT}: git finds no commit {RELEASE}; use a full clone") from None
        folder.parent.mkdir(exist_ok=True)
        unpacked = Path(tempfile.mkdtemp(dir=folder.parent))
        zipfile.ZipFile(io.BytesIO(archive)).extractall(unpacked)
        unpacked.rename(folder)
    return folder


def environment(version: str) -> dict[str, str]:
    """In which a new Python process imports the `opp` of "release" or of "current"."""
    folder = release_folder() if version == "release" else ROOT
    return {
        **os.environ,
        "PYTHONPATH": str(folder),
        "PYTHONSAFEPATH": "1",  # Or `python -m` would prefer the package in the working folder.
        "PYTHONDONTWRITEBYTECODE": "",  # An installed package has its bytecode.
    }
