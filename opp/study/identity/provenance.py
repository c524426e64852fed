"""What a record says about the machine and about an error. It names no host, user or path."""

import json
import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from opp.problem.errors import OppError
from opp.study.identity.fingerprint import package_version
from opp.study.results.record import Provenance

_PACKAGES = ("opp", "cplex", "docplex", "ortools", "numba", "numpy", "hydra-core")
_ROOT = Path(__file__).parents[3]
_FOLDERS = re.compile(r"(?<![\w.])(?:[A-Za-z]:)?(?:[\\/][^\s\\/'\"]+)+[\\/]")


@cache
def provenance() -> Provenance:
    """Return the versions, the commit and the processor that this process runs on."""
    return Provenance(
        packages={name: found for name in _PACKAGES if (found := package_version(name))},
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        commit=_commit(),
        cpu=_cpu(),
        cores=os.cpu_count() or 1,
    )


def describe_error(error: BaseException) -> str:
    """Return the error as one line, without the name and the folders of this machine."""
    kind = "" if isinstance(error, OppError) else f"{type(error).__name__}: "
    text = _FOLDERS.sub("", kind + " ".join(str(error).split())).removesuffix(": ")
    host = platform.node()
    for name in filter(None, (host, host.partition(".")[0], os.environ.get("SLURMD_NODENAME"))):
        text = re.sub(rf"(?<![\w-]){re.escape(name)}(?![\w-])", "HOST", text)
    return text[:500].encode(errors="replace").decode()


def _commit() -> str | None:
    if (_ROOT / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            changed = _git("status", "--porcelain", "--", "opp", "conf")
            return _git("rev-parse", "HEAD") + ("+changes" if changed else "")
    with suppress(metadata.PackageNotFoundError):
        origin = json.loads(metadata.distribution("opp").read_text("direct_url.json") or "{}")
        commit: str | None = origin.get("vcs_info", {}).get("commit_id")
        return commit
    return None


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(_ROOT), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
