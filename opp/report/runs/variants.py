"""This module finds the config values that set runs apart, and names variants by them."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from opp.study.job import INSTANCE_KEYS, UNUSED_SECTIONS
from opp.study.store.record import Record

# Config values as text, by dotted key.
Settings = dict[str, str]

_UNSET = "unset"
_IDENTITY = ("layout.name", "orders", "seed", "method.name")
_OF_A_METHOD = (
    *("method", "engine", "time_limit", "workers", "solver_seed", "iterations"),
    "solver_params",
)
_PARAMS = "method.params."


def describe_settings(settings: Settings) -> str:
    """Return settings as they would be typed, such as "engine=cpsat, workers=2"."""
    return ", ".join(f"{key}={value}" for key, value in settings.items())


def is_generated(record: Record) -> bool:
    """Return whether a run's instance came from the generator, and not from a file."""
    return "layout" in record.config


def shapes_the_instance(key: str) -> bool:
    """Return whether a dotted config key changes what is solved, and not how."""
    return key.partition(".")[0] in INSTANCE_KEYS


def varied_settings(records: Sequence[Record]) -> list[Settings]:
    """Return for each run the values that set it apart from others of its layout or method."""
    return _varied(list(map(_settings_of, records)), _scope)


def variant_names(records: Sequence[Record]) -> list[str]:
    """Return for each run its method, with the settings in which that method's runs differ.

    A solver seed repeats a variant, so it is no part of the name.
    """
    configs = list(map(_settings_of, records))
    names = []
    for config, varied in zip(configs, _varied(configs, _method_of), strict=True):
        shown = {}
        for key, value in varied.items():
            if value != _UNSET and key != "solver_seed" and not shapes_the_instance(key):
                short = key.removeprefix(_PARAMS)
                shown[key if short in config else short] = value
        method = config["method.name"]
        names.append(f"{method} ({describe_settings(shown)})" if shown else method)
    return names


def _varied(configs: list[Settings], scope: Callable[[Settings, str], object]) -> list[Settings]:
    """Return each config's values of the keys that vary among the configs of equal `scope`."""
    keys = sorted({key for config in configs for key in config}.difference(_IDENTITY))
    varied: list[Settings] = [{} for _ in configs]
    for key in keys:
        values = [config.get(key, _UNSET) for config in configs]
        if len(set(values)) == 1:
            continue
        scopes = [scope(config, key) for config in configs]
        seen = defaultdict(set)
        for within, value in zip(scopes, values, strict=True):
            seen[within].add(value)
        for own, within, value in zip(varied, scopes, values, strict=True):
            if len(seen[within]) > 1:
                own[key] = value
    return varied


def _scope(config: Settings, key: str) -> object:
    section = key.partition(".")[0]
    if section == "layout":
        return config.get("layout.name")
    if section in _OF_A_METHOD:
        return config["method.name"]
    # The generator's settings do not concern an instance from a file.
    return shapes_the_instance(key) and "layout.name" in config


def _method_of(config: Settings, key: str) -> str:
    return config["method.name"]


def _settings_of(record: Record) -> Settings:
    settings = dict(_flatten(UNUSED_SECTIONS | record.config))
    if not is_generated(record):
        settings.pop("instance", None)
    return settings


def _flatten(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in config.items():
        key = f"{prefix}{name}"
        if key == "layout.pickers":
            yield key, " ".join(f"{picker}:{'+'.join(served)}" for picker, served in value.items())
        elif isinstance(value, Mapping):
            yield from _flatten(value, f"{key}.")
        else:
            yield key, value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
