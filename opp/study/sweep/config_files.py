"""Reads config files strictly, where Hydra would read `010` as 8, and lists what they set."""

from collections.abc import Iterator, Sequence
from functools import cache
from io import StringIO
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from opp.formats.strict_yaml import require_plain_yaml
from opp.problem.errors import InputError

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the configs inside the package; a checkout keeps them beside it.
CONFIG_DIR = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"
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


class Setting(NamedTuple):
    """A value for the dotted key `place`, from a config `file`, or else from an override."""

    file: str
    place: str
    value: Any


def users_settings(loader: ConfigLoader, name: str, lines: Sequence[str]) -> list[Setting]:
    """Return what the user's own files and the overrides `lines` set, in the order of merging."""
    settings = []
    sources = [x for x in loader.get_sources() if x.provider not in ("hydra", "schema")]
    if sources := [source for source in sources if source.path != str(CONFIG_DIR)]:
        used = loader.compute_defaults_list(name, list(lines), RunMode.RUN)
        for file, source in product(used.defaults, sources):
            if source.is_config(file.config_path):
                content = OmegaConf.to_container(source.load_config(file.config_path).config)
                settings.append(Setting(file.config_path, file.package, content))
    overrides = OverridesParser.create().parse_overrides(list(lines))
    return settings + [Setting("", x.key_or_group, x.value()) for x in overrides]


def dotted_keys(value: Any, place: str = "") -> Iterator[str]:
    """Yield the full key of each single value within `value`, which stands at the key `place`."""
    if not (isinstance(value, dict) and value):
        yield place
        return
    for name, inner in value.items():
        yield from dotted_keys(inner, f"{place}.{name}" if place else str(name))
