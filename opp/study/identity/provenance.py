"""What a record says about the software and the machine. It names no host, user or path."""

import json
import os
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from msgspec import Struct

from opp.methods.common.engines import package_versions

_ROOT = Path(__file__).parents[3]


class Provenance(Struct, frozen=True, kw_only=True):
    """The software and the processor that made a run."""

    packages: dict[str, str]
    python: str
    system: str
    commit: str | None
    cpu: str
    cores: int


def provenance(versions: Mapping[str, str]) -> Provenance:
    """Return what this process runs on, with the `versions` of what a method depends on."""
    return Provenance(
        packages={**package_versions(["opp", "hydra-core"]), **versions},
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        commit=_commit(),
        cpu=_cpu(),
        cores=os.cpu_count() or 1,
    )


@cache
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


@cache
def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
