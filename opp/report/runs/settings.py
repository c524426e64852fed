"""The config values that set runs apart, and the names of variants that follow from them."""

from collections.abc import Mapping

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
    varied: list[Settings] = [{} for _ in runs.index]
    for key in sorted(set(config_keys(runs)).difference(_IDENTITY)):
        if (values := runs[CONFIG + key]).nunique() > 1:
            counts = values.groupby(_peers(runs, key), dropna=False).transform("nunique")
            for own, value, count in zip(varied, values, counts, strict=True):
                if count > 1:
                    own[key] = value
    return pd.Series(varied, runs.index, dtype=object)


def variant_names(runs: pd.DataFrame) -> pd.Series:
    """Return each run's method, with the settings in which that method's runs differ.

    A solver seed repeats a variant, and a setting that follows the instance leaves it the same. So
    neither is part of the name.
    """
    keys = _method_keys(runs)
    taken = set(config_keys(runs))

    def name(method: str, varied: Settings) -> str:
        shown = {}
        for key, value in varied.items():
            if value != UNSET:
                short = key.removeprefix(PARAMS)
                shown[key if short in taken else short] = value
        return f"{method} ({describe_settings(shown)})" if shown else method

    names = runs["method"].astype(str)
    instances = runs.groupby(["instance", "instance_hash"]).ngroup()
    values = runs[[CONFIG + key for key in keys]].set_axis(keys, axis="columns")
    for method, own in values.groupby(runs["method"]):
        varied = _unless_following(own.loc[:, own.nunique() > 1], instances[own.index])
        if not varied.empty:
            names[own.index] = [name(method, row) for row in varied.to_dict("records")]
    return names


def following_settings(runs: pd.DataFrame) -> list[str]:
    """Return the keys whose value changes within a variant, from one instance to the next."""
    variants = runs.groupby("variant")
    return [key for key in _method_keys(runs) if variants[CONFIG + key].nunique().max() > 1]


def _method_keys(runs: pd.DataFrame) -> list[str]:
    """Return the config keys that vary, and that can tell two variants of a method apart."""
    keys = set(config_keys(runs)).difference(_IDENTITY, ["solver_seed"])
    return sorted(k for k in keys if not shapes_the_instance(k) and runs[CONFIG + k].nunique() > 1)


def _unless_following(values: pd.DataFrame, instances: pd.Series) -> pd.DataFrame:
    """Return one method's settings, with each value that follows the instance as `UNSET`.

    Such values never meet on one instance, as those of `time_limit=${orders}` do not. A value may
    also follow the instance and the other settings together, or be swept beside a fixed one.
    """
    values = values.copy()
    for with_others in (False, True):
        for key in values:
            others = [values[other] for other in values if with_others and other != key]
            rest = instances.groupby(others).ngroup() if others else 0 * instances
            follows = instances.groupby(values[key]).transform("nunique") < instances.nunique()
            covered = instances.groupby([rest, values[key]]).transform("nunique")
            follows &= covered < instances.groupby(rest).transform("nunique")
            changing = values[key].where(follows)
            never_meet = changing.groupby([rest, instances]).nunique().max() == 1
            if never_meet and changing.groupby(rest).nunique().max() > 1:
                values[key] = values[key].mask(follows, UNSET)
    return values


def _peers(runs: pd.DataFrame, key: str) -> pd.Series:
    section = key.partition(".")[0]
    if section == "layout":
        return runs["layout"]
    if section in _METHOD_KEYS:
        return runs["method"]
    # The generator's settings do not concern an instance from a file.
    return runs["layout"].notna() & shapes_the_instance(key)
