"""Reading config files. To Hydra `010` is 8, and a byte-order mark hides the header."""

from functools import cache
from io import StringIO
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.core_plugins import file_config_source
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from opp.formats.strict_yaml import require_plain_yaml
from opp.formats.text import naming
from opp.problem.errors import InputError


class FileConfigSource(file_config_source.FileConfigSource):
    """Hydra lets a scheme keep its reader only if that has the name of its own."""

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        with naming(path):
            try:
                header, values = _parse(path.read_bytes())
            except OSError as error:
                raise InputError(f"cannot read: {error.strerror}") from None
        place = f"{self.scheme()}://{self.path}"
        return ConfigResult(self.provider, place, OmegaConf.create(values), dict(header))


@cache
def _parse(data: bytes) -> tuple[dict[str, str | None], Any]:
    require_plain_yaml(data)
    text = data.decode("utf-8-sig")
    try:
        values: Any = OmegaConf.to_container(OmegaConf.load(StringIO(text)))
        header = FileConfigSource._get_header_dict(text)
    except (yaml.YAMLError, OmegaConfBaseException, ValueError, OSError) as error:
        raise InputError(" ".join(str(error).replace('in "<file>", ', "at ").split())) from None
    if isinstance(values, dict) and isinstance(values.get("out"), int | float):
        values["out"] = yaml.load(text, yaml.BaseLoader)["out"]  # A name such as 1.10.
    return header, values
