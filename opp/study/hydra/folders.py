"""The results folder: its name as it was typed, and Hydra's own keys for it."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from omegaconf import DictConfig

from opp.formats.atomic import WriteError
from opp.problem.errors import InputError
from opp.study.hydra.configs import quoted

_FOLDER_OVERRIDE = re.compile(r"(\+{0,2}(?:out|hydra\.run\.dir|hydra\.sweep\.dir))=(.*)", re.DOTALL)
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", re.DOTALL)
_ESCAPED = re.compile(r"\\([ ()\[\]{}:=,])")
_INTERPOLATION = re.compile(r"\$\{.+\}")


def as_typed(override: str) -> str:
    """Hydra would refuse `ó` in a folder's name, and read `1.10` as a number.

    Its quotes, its escapes and `${...}` keep their meaning.
    """
    found = _FOLDER_OVERRIDE.fullmatch(override)
    if found is None or _QUOTED.fullmatch(name := found[2]):
        return override
    if not name:
        raise InputError(f"{override} names no folder")
    if os.sep == "/":
        name = _ESCAPED.sub(r"\1", name)
    return f"{found[1]}={folder_value(name, interpolate=bool(_INTERPOLATION.search(name)))}"


def folder_value(name: object, interpolate: bool = False) -> str:
    """A folder as the value of an override. To Hydra, ??? alone is a value that is missing."""
    return quoted("./???" if str(name) == "???" else name, interpolate)


def results_folder(config: DictConfig) -> Path:
    """`out`, once it is clear that the user does not expect the results elsewhere."""
    if config.out is None or config.out == "":
        raise InputError("out names no folder")
    # No shell expands the tilde in a config file, and not every shell does after `out=`.
    folder = Path(os.path.expanduser(str(config.out)))  # noqa: PTH111 (Path's raises for ~name)
    is_given = any(line.lstrip("+").startswith("out=") for line in config.hydra.overrides.task)
    for mode in ("run", "sweep"):
        if Path(other := str(config.hydra[mode].dir)) != Path(str(config.out)):
            advice = f"hydra.{mode}.dir={other} does not move the results; out does"
            if not is_given:
                raise InputError(f"{advice}, so write out={other}")
            print(f"note: {advice}, and is {folder}", file=sys.stderr)
    try:
        with suppress(FileNotFoundError):
            (folder / "runs").stat()
    except OSError as error:
        raise WriteError(f"{folder}: cannot write: {error.strerror}") from None
    return folder
