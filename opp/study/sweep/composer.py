"""The configs that Hydra would compose for a sweep, built without composing each one."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import Any, cast

from hydra.core.config_loader import ConfigLoader
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf, open_dict

from opp.study.job.job import Values

_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]*")
_INTERPOLATED_KEY = re.compile(r"\$\{(?:[\w.]+:)?\s*\.*([\w.]+)")


def resolved(config: DictConfig) -> Values:
    """Return a job's values, and take the `hydra` node out of `config` as Hydra does for a job."""
    shared = HydraConfig.instance()
    theirs = shared.cfg
    try:
        if "hydra" in config:
            shared.set_config(config)
            with open_dict(config):
                del config["hydra"]
        return cast(Values, OmegaConf.to_container(config, resolve=True))
    finally:
        shared.cfg = theirs


class Composer:
    """Composes each combination of config files once, and then sets plain values in place.

    Hydra takes many times as long to compose a config as a solver takes for one of the paper's
    instances. `interpolated` collects the keys that other values refer to.
    """

    def __init__(self, loader: ConfigLoader, master: DictConfig) -> None:
        self._loader, self._master = loader, master
        self._parser = OverridesParser.create(config_loader=loader)
        self._templates: dict[tuple[str, ...], _Template] = {}
        self._plain_keys: dict[tuple[str, ...], set[str]] = {}
        self._value = cache(self._single_value)
        self.interpolated: set[str] = set()

    def compose(self, lines: Sequence[str]) -> Values:
        """Return the resolved config without its `hydra` node. Configs share their equal parts."""
        return self.compose_with_plugins(lines)[0]

    def compose_with_plugins(self, lines: Sequence[str]) -> tuple[Values, Values]:
        """Return the resolved config, and its sweeper and launcher as they are written."""
        keys = tuple(map(override_key, lines))
        self.interpolated.update(interpolated_keys(" ".join(lines)))
        if keys in self._plain_keys:
            shape, settings = self._split(keys, lines)
            template = self._templates.get(shape)
            # Hydra's own node records the overrides, so what refers to it is composed anew.
            if template and not template.refers_to_hydra and "${hydra" not in "".join(lines):
                return template.with_settings(settings), template.plugins
        template = _Template(self._loader.load_sweep_config(self._master, list(lines)))
        self.interpolated.update(template.interpolated)
        self._plain_keys[keys] = _independent([key for key in keys if key not in template.groups])
        self._templates[self._split(keys, lines)[0]] = template
        return template.values, template.plugins

    def _split(self, keys: tuple[str, ...], lines: Sequence[str]) -> tuple[tuple[str, ...], Values]:
        """Return the overrides without their plain values, and those values."""
        shape, settings = [], {}
        for key, line in zip(keys, lines, strict=True):
            if key in self._plain_keys[keys] and (value := self._value(line)):
                settings[key], line = value[0], line.partition("=")[0]
            shape.append(line)
        return tuple(shape), settings

    def _single_value(self, line: str) -> tuple[Any] | None:
        if line.startswith("~"):
            return None
        if _WHOLE_NUMBER.fullmatch(text := line.partition("=")[2]):  # The parser is slow.
            return (int(text),)
        value = self._parser.parse_override(line).value()
        return None if isinstance(value, dict | list) else (value,)


def override_key(line: str) -> str:
    """Return the key or the config group that an override sets."""
    return line.partition("=")[0].lstrip("+~").partition("@")[0].strip()


def interpolated_keys(text: str) -> list[str]:
    """Return the keys that `${...}` refers to in `text`."""
    return _INTERPOLATED_KEY.findall(text)


def plugins_of(config: DictConfig) -> Values:
    """Return the "sweeper" and the "launcher" of `config`, with no `${...}` resolved."""
    return {kind: OmegaConf.to_container(config.hydra[kind]) for kind in ("sweeper", "launcher")}


def typed_overrides(config: DictConfig, kind: str) -> list[str]:
    """Return the "task" or the "hydra" overrides of `config`, with no `${...}` resolved."""
    return cast(list[str], OmegaConf.to_container(config.hydra.overrides[kind]))


def _independent(keys: list[str]) -> set[str]:
    """Return the keys that neither hold nor lie within another, so their order does not matter."""
    nested = [(a, b) for a, b in permutations(keys, 2) if f"{a}.".startswith(f"{b}.")]
    return set(keys).difference(*nested)


class _Template:
    """One composed config, in which values are replaced. It is resolved again only if need be."""

    def __init__(self, config: DictConfig) -> None:
        self.groups = {str(choice).partition("@")[0] for choice in config.hydra.runtime.choices}
        self.plugins = plugins_of(config)
        self.values = resolved(config)
        text = repr(config)
        self.interpolated = interpolated_keys(f"{text} {self.plugins['sweeper']}")
        self.refers_to_hydra = "${hydra" in text
        self._config, self._interpolates = config, "${" in text
        self._settings: dict[str, str] = {}

    def with_settings(self, settings: Values) -> Values:
        # Values are compared as text, since 1, 1.0 and True are equal but not the same config.
        changed = [key for key in settings if self._settings.get(key) != repr(settings[key])]
        for key in changed:
            self._settings[key] = repr(settings[key])
            self._interpolates |= "${" in self._settings[key]
            OmegaConf.update(self._config, key, settings[key])
        if self._interpolates or any(key not in self.values for key in changed):
            self.values = resolved(self._config)
        else:
            self.values = self.values | {key: settings[key] for key in changed}
        return self.values
