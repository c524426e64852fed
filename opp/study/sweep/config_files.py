"""Reads a config file strictly, where Hydra would read `010` as 8."""

from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from opp.formats.strict_yaml import require_plain_yaml
from opp.problem.errors import InputError

# Every config file that this process has read, so that a results folder can keep a copy.
FILES_READ: set[Path] = set()


def read_config_file(path: Path) -> tuple[str, Any]:
    """Return a file's values, and its text without the byte-order mark that hides its header."""
    FILES_READ.add(path.absolute())
    try:
        return _parse(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None


@cache
def _parse(data: bytes) -> tuple[str, Any]:
    require_plain_yaml(data)
    text = data.decode("utf-8-sig")
    try:
        values: Any = OmegaConf.to_container(OmegaConf.load(StringIO(text)))
    except (yaml.YAMLError, OmegaConfBaseException, ValueError, OSError) as error:
        raise InputError(" ".join(str(error).replace('in "<file>", ', "at ").split())) from None
    for key in ("out", "instance"):  # A folder may have a name such as 1.10.
        if isinstance(values, dict) and isinstance(values.get(key), int | float):
            values[key] = yaml.load(text, yaml.BaseLoader)[key]
    return text, values
