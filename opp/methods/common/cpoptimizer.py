"""The program `cpoptimizer`: which one a solve starts, and how a record names it.

This is apart from `opp.methods.cpo`, so that hashing a run does not import docplex.
"""

import filecmp
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from functools import cache
from pathlib import Path

from opp.problem.errors import EngineUnavailableError

SETTING = "OPP_CPOPTIMIZER"
USE_CPSAT = "use CP-SAT (--engine cpsat, or engine=cpsat in a sweep)"
# docplex allows 5 s, which a loaded machine or a licence server can miss.
START_SECONDS = 300

_NAME = "cpoptimizer"
_BANNER = re.compile(rb"Optimizer ((?:\w+ Edition )?\d[\d.]*\d)")


def executable() -> str:
    """Return the path of the program that a solve starts, or raise `EngineUnavailableError`."""
    if chosen := os.environ.get(SETTING):
        found = shutil.which(chosen)
        remedy = f"{SETTING} does not name an executable file; correct or unset it"
    else:
        # Beside the interpreter first, so that the environment need not be activated.
        folders = [Path(sys.executable).parent, sysconfig.get_path("scripts"), *os.get_exec_path()]
        found = shutil.which(_NAME, path=os.pathsep.join(map(str, folders)))
        remedy = f"run `pip install cplex`, set {SETTING} to a licensed copy"
    if found is None:
        raise EngineUnavailableError(f"cpoptimizer was not found: {remedy}, or {USE_CPSAT}")
    return found


def require(warn: Callable[[str], None]) -> None:
    """Raise an error if the program is missing, and warn if another on `PATH` is passed over."""
    used = executable()
    if os.environ.get(SETTING):
        return
    on_path = (shutil.which(_NAME, path=folder) for folder in os.get_exec_path())
    if other := next((path for path in on_path if path and not _is_copy(path, used)), None):
        warn(f"CP Optimizer runs from {used}, not from {other} on PATH; set {SETTING} to choose")


def versions() -> dict[str, str]:
    """Return the edition, version and content hash of the program, or nothing if it is missing.

    No package's version tells these, since `docplex config --upgrade` swaps the program in place.
    """
    try:
        path = Path(executable())
    except EngineUnavailableError:
        return {}
    status = path.stat()
    return {_NAME: _describe(path, status.st_size, status.st_mtime_ns)}


def _is_copy(path: str, original: str) -> bool:
    try:
        return Path(path).samefile(original) or filecmp.cmp(path, original)
    except PermissionError:
        return False


@cache
def _describe(path: Path, size: int, modified: int) -> str:
    try:
        with path.open("rb") as file:
            content = f"sha256 {hashlib.file_digest(file, 'sha256').hexdigest()[:16]}"
    except PermissionError:  # A program may be executable and yet not readable.
        content = f"{size} bytes of {modified // 10**9}"
    try:
        ran = subprocess.run([path], input=b"quit\n", capture_output=True, timeout=START_SECONDS)
        banner = _BANNER.search(ran.stdout)
    except (OSError, subprocess.TimeoutExpired):  # The solve will fail too, and say why.
        banner = None
    return f"{banner[1].decode() if banner else 'of unknown version'} ({content})"
