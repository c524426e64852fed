"""The config values that set runs apart, and the names of variants that follow from them."""

from collections.abc import Callable, Mapping

import pandas as pd

from opp.study.job.job import INSTANCE_KEYS

# Config values as text, by dotted key.
Settings = dict[str, str]

# The prefix of the columns that hold config values, and the value of a key that a run lacks.
CONFIG, UNSET = "config.", "unset"
PARAMS = "method.params."

# These tell instances and methods apart, and so make no scenario.
_IDENTITY = ("layout.name", "orders", "seed", "method.name")
_METHOD_KEYS = (
    *("method", "engine", "time_limit", "workers", "solver_seed", "iterations"),
    "solver_params",
)


def setting(runs: pd.DataFrame, key: str, default: str = UNSET) -> pd.Series:
    """Return each run's value of a dotted config key, as text."""
    values = runs.get(CONFIG + key, pd.Series(UNSET, runs.index))
    return values.mask(values == UNSET, default)


def config_keys(runs: pd.DataFrame) -> list[str]:
    return [name.removeprefix(CONFIG) for name in runs.columns if name.startswith(CONFIG)]


def describe_settings(settings: Mapping[str, str]) -> str:
    """Return settings as they would be typed, such as "engine=cpsat, workers=2"."""
    return ", ".join(f"{key}={value}" for key, value in settings.items())


def shapes_the_instance(key: str) -> bool:
    """Return whether a dotted config key changes what is solved, and not how."""
    return key.partition(".")[0] in INSTANCE_KEYS


def varied_settings(runs: pd.DataFrame) -> pd.Series:
    """Return each run's `Settings` that set it apart from others of its layout or method."""
    return _varied(runs, _peers)


def variant_names(runs: pd.DataFrame) -> pd.Series:
    """Return each run's method, with the settings in which that method's runs differ.

    A solver seed repeats a variant, so it is no part of the name.
    """
    taken = set(config_keys(runs))

    def name(method: str, varied: Settings) -> str:
        shown = {}
        for key, value in varied.items():
            if value != UNSET and key != "solver_seed" and not shapes_the_instance(key):
                short = key.removeprefix(PARAMS)
                shown[key if short in taken else short] = value
        return f"{method} ({describe_settings(shown)})" if shown else method

    varied = _varied(runs, lambda runs, _: runs["method"])
    return pd.Series(map(name, runs["method"], varied), runs.index, dtype=str)


def _varied(runs: pd.DataFrame, peers: Callable[[pd.DataFrame, str], pd.Series]) -> pd.Series:
    """Return each run's values of the keys that vary among the runs with its label in `peers`."""
    varied: list[Settings] = [{} for _ in runs.index]
    for key in sorted(set(config_keys(runs)).difference(_IDENTITY)):
        if (values := runs[CONFIG + key]).nunique() > 1:
            counts = values.groupby(peers(runs, key), dropna=False).transform("nunique")
            for own, value, count in zip(varied, values, counts, strict=True):
                if count > 1:
                    own[key] = value
    return pd.Series(varied, runs.index, dtype=object)


def _peers(runs: pd.DataFrame, key: str) -> pd.Series:
    section = key.partition(".")[0]
    if section == "layout":
        return runs["layout"]
    if section in _METHOD_KEYS:
        return runs["method"]
    # The generator's settings do not concern an instance from a file.
    return runs["layout"].notna() & shapes_the_instance(key)
