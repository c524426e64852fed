"""The text under which a record keeps an error. It names no host, user or path."""

import os
import platform
import re

from opp.problem.errors import OppError

_FOLDERS = re.compile(r"(?<![\w.])(?:[A-Za-z]:)?(?:[\\/][^\s\\/'\"]+)+[\\/]")


def describe_error(error: BaseException) -> str:
    """Return the error as one line, without the name and the folders of this machine."""
    kind = "" if isinstance(error, OppError) else f"{type(error).__name__}: "
    text = _FOLDERS.sub("", kind + " ".join(str(error).split())).removesuffix(": ")
    host = platform.node()
    for name in filter(None, (host, host.partition(".")[0], os.environ.get("SLURMD_NODENAME"))):
        text = re.sub(rf"(?<![\w-]){re.escape(name)}(?![\w-])", "HOST", text)
    return text[:500].encode(errors="replace").decode()
