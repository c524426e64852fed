"""Pairing, means and curves for the studies that solve one wave under several settings."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.report.compare.statistics import mean_interval, share_interval
from opp.report.figures.panels import SERIES
from opp.report.render.document import number
from opp.report.runs.results import Results
from opp.report.runs.settings import CONFIG, config_keys, setting
from opp.study.job.job import UNUSED_SECTIONS
from opp.views.style import WIDTH

WAVE = ["layout", "segment_time", "orders", "seed"]
INTERVALS = "Means over the waves, with 95% confidence intervals."


def varied_runs(results: Results, section: str, defaults: Mapping[str, Any]) -> pd.DataFrame:
    """Return the runs that differ only in their wave, their method and these keys of `section`.

    Each key is a column. The other values are those of the main scenario. The table is empty
    unless some run has the section, and each run has a place of its own.
    """
    runs = results.finished.astype({"orders": int, "seed": int})
    unused = {
        f"{section}.{key}": value if isinstance(value, str) else json.dumps(value)
        for key, value in UNUSED_SECTIONS[section].items()
    }
    values = pd.DataFrame({key: setting(runs, key, text) for key, text in unused.items()})
    has_mapping = any(key.rpartition(".")[0] in unused for key in config_keys(runs))
    if has_mapping or (values == pd.Series(unused)).all(axis=None):
        return pd.DataFrame()
    for key, default in defaults.items():
        texts = values.pop(f"{section}.{key}")
        runs[key] = [_parsed(text, default) for text in texts]
    apart = ("layout", "orders", "seed", "method", section)
    others = [CONFIG + key for key in config_keys(runs) if key.partition(".")[0] not in apart]
    fixed = runs[others].join(values)
    runs = runs[(fixed == fixed.loc[results.scenarios[0].keys[0]]).all(axis="columns")]
    times, scales = (
        setting(runs, f"layout.{key}", "1") for key in ("segment_time", "travel_scale")
    )
    runs = runs.assign(
        segment_time=times.mask(scales != "1", times + " × " + scales), finish=runs["makespan"]
    )
    runs = runs[[*WAVE, "method", *defaults, "status", "finish", "gap", "picks"]]
    return pd.DataFrame() if runs.duplicated([*WAVE, "method", *defaults]).any() else runs


def with_baseline(runs: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """Return the runs whose wave is in `base`, with its columns as `finish_base` and so on."""
    return runs.merge(base, on=WAVE, suffixes=("", "_base"))


def proof_note(runs: pd.DataFrame) -> str:
    """Return a sentence on how far from their optima the finishes may be."""
    planned = runs[runs["finish"].notna()]
    unproven = planned[planned["status"] != "optimal"]
    note = f"{len(planned) - len(unproven):,} of the {len(planned):,} plans are proved optimal"
    if (gaps := 100 * unproven["gap"].dropna()).empty:
        return f"{note}."
    return f"{note}; the others end {gaps.mean():.1f}% from their bound, at most {gaps.max():.1f}%."


def _parsed(text: str, default: Any) -> Any:
    """Return a config value with the type of its default, which stands for null."""
    if text == "null":
        return default
    return text if isinstance(default, str) else type(default)(json.loads(text))


def group_means(runs: pd.DataFrame, by: Sequence[str], value: str) -> pd.DataFrame:
    """Return each group's `mean`, its interval from `low` to `high`, and its number of `waves`."""
    rows = []
    for key, group in runs.dropna(subset=[value]).groupby(list(by)):
        values = group[value].to_numpy(float)
        rows.append([*key, values.mean(), *mean_interval(values), len(values)])
    return pd.DataFrame(rows, columns=[*by, "mean", "low", "high", "waves"])


def group_shares(runs: pd.DataFrame, by: Sequence[str], flag: str) -> pd.DataFrame:
    """Return the columns of `group_means` for the percentage of runs in which `flag` is true."""
    rows = []
    for key, flags in runs.groupby(list(by))[flag]:
        shares = flags.mean(), *share_interval(flags.sum(), len(flags))
        rows.append([*key, *(100 * share for share in shares), len(flags)])
    return pd.DataFrame(rows, columns=[*by, "mean", "low", "high", "waves"])


def with_interval(row: Any, unit: str = "") -> str:
    """Return a row of `group_means` in words, such as "4.2% (3.0 to 5.5)"."""
    mean = f"{number(round(row['mean'], 1), '.1f')}{unit}"
    if pd.isna(row["low"]):
        return mean
    return (
        f"{mean} ({number(round(row['low'], 1), '.1f')} to {number(round(row['high'], 1), '.1f')})"
    )


def panel_row(count: int, title: str, sharey: bool = True) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels side by side."""
    figure = Figure(figsize=(max(WIDTH, 1.6 * count), 3.2))
    figure.suptitle(title)
    return figure, list(figure.subplots(1, count, sharey=sharey, squeeze=False)[0])


def draw_curve(
    axes: Axes, x: Any, found: pd.DataFrame, series: int, label: str, **style: Any
) -> None:
    """Draw rows of `group_means` as a line in a band, in the colour of its series."""
    colour, marker = SERIES[series % len(SERIES)]
    axes.fill_between(x, found["low"], found["high"], color=colour, alpha=0.15, linewidth=0)
    axes.plot(x, found["mean"], color=colour, marker=marker, label=label, **style)


def log_ticks(axes: Axes, values: Any) -> None:
    """Make the x-axis logarithmic, with a tick at each of the values."""
    ticks = sorted(set(values))
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    axes.minorticks_off()
