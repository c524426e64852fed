"""Keeps paths in overrides as they were typed, and decides on the results folder."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import cast

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import InterpolationKeyError

from opp.formats.atomic import WriteError
from opp.problem.errors import InputError
from opp.study.job.instances import home_expanded
from opp.study.job.job import Values
from opp.study.sweep.composer import override_key, typed_overrides
from opp.study.sweep.configs import literal, quoted, with_plus_if_needed

_HYDRAS_FOLDERS = ("run", "sweep")
_FOLDER_OVERRIDE = re.compile(r"(\+{0,2}(?:out|hydra\.run\.dir|hydra\.sweep\.dir))=(.*)", re.DOTALL)
_INSTANCE_OVERRIDE = re.compile(r"\+{0,2}instance=(.*)", re.DOTALL)
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""", re.DOTALL)
_HYDRAS_GRAMMAR = re.compile(r"""['"].*|\[.*\]|(choice|sort|shuffle)\(.*\)""", re.DOTALL)
_ESCAPED = re.compile(r"\\([ ()\[\]{}:=,])")
_INTERPOLATION = re.compile(r"\$\{.+\}")


def as_typed(override: str) -> str:
    """Return an override with its path in quotes, since Hydra refuses `ó` and reads `1.10` as 1.1.

    Hydra's quotes, its escapes and `${...}` keep their meaning, and commas separate instances.
    """
    if found := _INSTANCE_OVERRIDE.fullmatch(override):
        return f"instance={_instance_value(found[1])}"
    found = _FOLDER_OVERRIDE.fullmatch(override := with_plus_if_needed(override))
    if found is None or _QUOTED.fullmatch(name := found[2]):
        return override
    if not name:
        raise InputError(f"{override} names no folder")
    return f"{found[1]}={_path_value(name)}"


def folder_value(name: object, interpolate: bool = False) -> str:
    """Return a folder as the value of an override. To Hydra, ??? alone is a missing value."""
    return quoted("./???" if str(name) == "???" else name, interpolate)


def results_folder(config: DictConfig) -> Path:
    """Return the folder `out`, unless only a Hydra key such as `hydra.run.dir` names another."""
    try:
        if config.out is None or config.out == "":
            raise InputError("out names no folder")
    except InterpolationKeyError as error:
        cause = str(error).splitlines()[0]
        raise InputError(
            f"out cannot depend on a key that the sweep sets or lacks: {cause}"
        ) from None
    folder = Path(home_expanded(config.out))
    is_given = "out" in map(override_key, typed_overrides(config, "task"))
    for mode in _HYDRAS_FOLDERS:
        if Path(other := str(config.hydra[mode].dir)) != Path(str(config.out)):
            advice = f"hydra.{mode}.dir={other} does not move the results; out does"
            if not is_given:
                raise InputError(f"{advice}, so write out={other}")
            print(f"note: {advice}, and is {folder}", file=sys.stderr)
    if (subfolder := cast(Values, OmegaConf.to_container(config.hydra.sweep))["subdir"]) != ".":
        cause = f"hydra.sweep.subdir={subfolder} does not move the results, which are in {folder}"
        print(f"note: {cause}", file=sys.stderr)
    try:
        with suppress(FileNotFoundError):
            (folder / "runs").stat()
    except OSError as error:
        raise WriteError(f"{folder}: cannot write: {error.strerror}") from None
    return folder


def point_hydra_at(folder: Path, config: DictConfig) -> list[str]:
    """Make `folder` Hydra's own output folder, since Hydra creates that and expands no tilde.

    This changes `config`, and returns the overrides that do the same to a config composed anew.
    """
    for mode in _HYDRAS_FOLDERS:
        config.hydra[mode].dir = literal(folder.absolute())
    keys = ["out", *(f"hydra.{mode}.dir" for mode in _HYDRAS_FOLDERS)]
    return [f"{key}={folder_value(folder.absolute())}" for key in keys]


def _instance_value(text: str) -> str:
    if os.path.lexists(home_expanded(text)):
        return folder_value(text)
    if _HYDRAS_GRAMMAR.fullmatch(text):
        return text
    places = re.split(r"(?<!\\),", text)
    return ",".join(place if place == "null" else _path_value(place) for place in places)


def _path_value(name: str) -> str:
    if os.sep == "/":
        name = _ESCAPED.sub(r"\1", name)
    return folder_value(name, interpolate=bool(_INTERPOLATION.search(name)))
