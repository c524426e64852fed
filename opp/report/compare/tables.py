"""The tables of a comparison: by variant, by group, by instance, by pair and by scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from opp.problem.errors import InputError
from opp.problem.wording import counted, listed
from opp.report.compare.comparison import Comparison
from opp.report.compare.standings import results_by_instance, standings
from opp.report.options import option_error
from opp.report.render.document import TextTable, number
from opp.report.runs.measures import Measure, all_measures, measures_of, public_names
from opp.report.runs.selection import column_as_text
from opp.report.runs.tables import natural_order

# The number of variants that a table of instances or pairs shows. The CSV files have them all.
MAX_SHOWN = 12

# Programs may read a CSV file by position, so a new column goes after these.
_CSV_COLUMNS = (
    *("instances", "excess", "makespan", "lateness", "excess_instances", "ranked_instances"),
    *("mean_rank", "best_on", "primal_integral", "seconds", "runs", "solved", "proved"),
)
_CSV_NAMES = {
    "common": "instances",
    "measured": "excess_instances",
    "shared": "ranked_instances",
    "rank": "mean_rank",
}
_LATENESS_FIRST = "Lateness is minimised first, so a better variant may have a longer makespan."


def variants_table(comparison: Comparison, reference: str) -> TextTable:
    """Return the table with a row per variant: the best first, unless the user gave an order."""
    table = comparison.standings.loc[comparison.variants if comparison.order else comparison.ranked]
    measures = comparison.measures("variants")
    columns = {
        "Variant": table.index.map(comparison.labels),
        "Instances": _instance_counts(table),
        **({"Best on": table["best_on"].map(str)} if len(table) > 1 else {}),
        **_means(table, [measure for measure in measures if measure.needs_schedule]),
    }
    caption = f"Each variant's mean excess over the {reference}.{_scope_of_means(table)}"
    if comparison.has_repetitions:
        columns["Best seed"] = (100 * table["least_excess"]).map(number)
        columns["Worst seed"] = (100 * table["most_excess"]).map(number)
        caption += " The best and the worst seed are chosen on each instance."
    if (table["runs"] != table["measured"]).any():
        columns["Runs"] = table["runs"].map(str)
    columns |= _failures(table)
    if comparison.reading == "described":
        columns["Proved"] = table["proved"].map(str)
    columns |= _ranks_and_times(comparison, table, measures)
    if not np.isnan(p := comparison.friedman_p):
        caption += f" Friedman's test of the ranks gives p = {p:.2g}."
    name = "variants" if comparison.reading == "described" else "variants-printed"
    return TextTable(name, caption + notes(comparison), list(columns), _rows(columns))


def variants_csv(comparison: Comparison) -> pd.DataFrame:
    table = comparison.standings.loc[comparison.variants].rename(columns=_CSV_NAMES)
    p = "" if np.isnan(comparison.friedman_p) else f"{comparison.friedman_p:.6g}"
    columns = [*_CSV_COLUMNS, "friedman_p", *_later_csv_columns(table)]
    table = table.assign(friedman_p=p)[columns].reset_index()
    return table.rename(columns=public_names(table, table.columns))


def groups_tables(
    comparison: Comparison, by: Sequence[str], reference: str
) -> tuple[TextTable, pd.DataFrame]:
    """Return the table with a row for each variant and each value of the columns, and its CSV."""
    values = pd.DataFrame({name: _group_values(comparison.runs, name) for name in by})
    own = list(zip(*(values[name] for name in values), strict=True))
    groups = sorted(set(own), key=lambda group: list(map(_value_order, group)))
    codes = pd.Series(own, values.index).map({g: n for n, g in enumerate(groups)}.__getitem__)
    table = standings(results_by_instance(comparison.runs, codes)).reset_index()
    place = table["variant"].map({name: n for n, name in enumerate(comparison.variants)})
    table = table.iloc[np.lexsort([place, table["group"]])].reset_index(drop=True)
    keys = pd.DataFrame([groups[code] for code in table["group"]], columns=values.columns)
    keys = keys.drop(columns="variant", errors="ignore")
    measures = comparison.measures("groups")
    of_schedules = [measure for measure in measures if measure.needs_schedule]
    columns = {name: keys[name].replace("", "–") for name in keys} | {
        "Variant": table["variant"].map(comparison.labels),
        "Instances": _instance_counts(table),
        **_means(table, of_schedules),
        **_failures(table),
        **_ranks_and_times(comparison, table, measures),
    }
    merits = {measure.title: table[measure.column] for measure in of_schedules}
    # With due times, the least excess is a merit only among the least late.
    merits |= {"Excess (%)": table["excess"].mask(_is_later(table)), "Mean rank": table["rank"]}
    bold = set()
    for title in merits.keys() & columns.keys():
        within = merits[title].round(12).groupby(table["group"])
        is_best = (within.rank(method="min") == 1) & (within.transform("size") > 1)
        bold |= {(row, list(columns).index(title)) for row in table.index[is_best]}
    caption = (
        f"Mean excess over the {reference}, by {listed(values)}, with each group's best in bold."
        f"{_scope_of_means(table)}{notes(comparison)}"
    )
    shown = TextTable(
        "groups", caption, list(columns), _rows(columns), bold=bold, key_columns=keys.shape[1] + 1
    )
    means = table.rename(columns=_CSV_NAMES)[[*_CSV_COLUMNS, *_later_csv_columns(table)]]
    means = means.rename(columns=lambda name: f"group_{name}" if name in keys else name)
    table = pd.concat([keys, table["variant"], means], axis="columns")
    return shown, table.rename(columns=public_names(table, table.columns))


def instances_table(comparison: Comparison, has_best_known: bool) -> TextTable:
    """Return the table with a column per variant, and a row per instance and objective."""
    variants, has_due_times = comparison.best(MAX_SHOWN), comparison.has_due_times
    cells = {cell.Index: cell for cell in comparison.by_instance.itertuples()}
    with_lateness = set(comparison.runs["problem"][comparison.runs["lateness"].notna()])
    rows: list[list[str]] = []
    bold = set()
    for problem, name, best in comparison.instances.itertuples():
        for objective in ("lateness", "makespan")[problem not in with_lateness :]:
            row = [name, objective] if has_due_times else [name]
            if has_best_known:
                row.append(number(best if objective == "makespan" else None, ".12g"))
            for variant in variants:
                cell = cells.get((variant, problem))
                if cell is not None and cell.is_best and len(variants) > 1:
                    bold.add((len(rows), len(row)))
                row.append("–" if cell is None else _over_seeds(cell, objective))
            rows.append(row)
    keys = ["Instance", "Objective"] if has_due_times else ["Instance"]
    header = [
        *keys,
        *["Best known"] * has_best_known,
        *map(comparison.labels.__getitem__, variants),
    ]
    caption = f"The {'lateness and the ' * has_due_times}makespan on each instance"
    if comparison.has_repetitions:
        caption += ", as mean ± standard deviation over the solver seeds"
    caption += ". The best variant's is bold." if bold else "."
    if comparison.by_instance["unsolved_share"].any():
        caption += " Brackets count the runs with a schedule, where some have none."
    caption += notes(comparison)
    return TextTable("instances", caption, header, rows, bold=bold, key_columns=len(keys))


def tests_table(parts: Sequence[Comparison], tests: pd.DataFrame) -> TextTable:
    """Return the table with a row per pair that shares an instance, given `paired_tests`."""
    labels = {name: part.labels[name] for part in parts for name in part.best(MAX_SHOWN)}
    tests = tests[tests["a"].isin(labels) & tests["b"].isin(labels) & (tests["instances"] > 0)]
    is_split = tests["lead"] * (tests["wins"] - tests["losses"]) < 0
    is_partial = tests["lead"].notna() & (tests["lead_instances"] < tests["instances"])
    leads = [
        number(100 * test.lead)
        + (f" ({test.lead_instances} of {test.instances})" if is_partial[test.Index] else "")
        + ("†" if is_split[test.Index] else "")
        for test in tests.itertuples()
    ]
    columns = {
        "A": tests["a"].map(labels),
        "B": tests["b"].map(labels),
        "A better": tests["wins"].map(str),
        "Ties": tests["ties"].map(str),
        "B better": tests["losses"].map(str),
        "A's lead (%)": leads,
        "95% interval": [
            "–" if np.isnan(low) else f"{number(100 * low)} to {number(100 * high)}"
            for low, high in zip(tests["lead_low"], tests["lead_high"], strict=True)
        ],
        "p": [number(p, ".2g") for p in tests["p_uncorrected"]],
        "Holm's p": [number(p, ".2g") for p in tests["p"]],
    }
    has_due_times = any(part.has_due_times for part in parts)
    caption = f"Comparisons of the {'lateness and then the ' * has_due_times}makespan, paired by "
    caption += "instance, with Wilcoxon's signed-rank test."
    if is_partial.any():
        caption += " A lead covers only the instances that the makespan decides, as in brackets."
    if is_split.any():
        caption += " † The mean lead favours one side, and the number of wins the other."
    if (baseline := parts[0].baseline if parts else None) is not None:
        caption += f" B is {labels[baseline]}."
        del columns["B"]
    caption += "".join(dict.fromkeys(budget_note(part) for part in parts))
    return TextTable(
        "tests", caption, list(columns), _rows(columns), key_columns=1 + ("B" in columns)
    )


def scenarios_table(runs: pd.DataFrame, labels: dict[str, str]) -> TextTable:
    """Return the table with a row for each variant in each scenario of the instances."""
    runs = runs[runs["instance_hash"] != ""].dropna(subset="problem")
    table = pd.concat(
        standings(results_by_instance(own, own["instance_settings"]))
        for _, own in runs.groupby("reading")
    )
    table = table.loc[sorted(table.index, key=lambda key: list(map(natural_order, key)))]
    columns = {
        "Scenario": [scenario or "as they are" for scenario, _ in table.index],
        "Variant": [labels.get(variant, variant) for _, variant in table.index],
        "Instances": table["common"].map(str),
        "No schedule": (table["runs"] - table["solved"]).map(str),
    }
    for measure in measures_of(runs, "scenarios"):
        title = f"Mean {measure.title[0].lower()}{measure.title[1:]}"
        columns[title] = table[measure.column].map(measure.mean_text)
    caption = "The variants in each scenario, on the instances where all of them have a schedule."
    return TextTable("by-scenario", caption, list(columns), _rows(columns), key_columns=2)


def notes(comparison: Comparison) -> str:
    """Return the sentences that any table of this comparison needs, each after a space."""
    return f" {_LATENESS_FIRST}" * comparison.has_due_times + budget_note(comparison)


def budget_note(comparison: Comparison) -> str:
    """Return a sentence, after a space, on unequal budgets that the labels do not show."""
    facts = []
    for key, values in comparison.unequal_budgets.items():
        if comparison.given_labels.keys().isdisjoint(values.index):
            continue
        usual, names = values.value_counts().idxmax(), comparison.labels
        others = [f"{x} for {names[name]}" for name, x in values.items() if x != usual]
        facts.append(f"{key} is {listed([*others, f'otherwise {usual}'])}")
    return f" The budgets differ: {'; '.join(facts)}." if facts else ""


def _instance_counts(table: pd.DataFrame) -> pd.Series:
    """Return the number of instances behind the excess, or else behind the other means."""
    has_excess = table["measured"].groupby(table.get("group", table["ran"] > 0)).transform("any")
    return table["measured"].where(has_excess, table["common"]).map(str)


def _scope_of_means(table: pd.DataFrame) -> str:
    """Return sentences, after a space, on any instances that the means leave out."""
    if (table["measured"] == table["ran"]).all():
        return ""
    sentence = " It is over the instances on which all variants have a schedule"
    if (table["measured"] < table["common"]).any():
        sentence += " and a best makespan is known"
    if "group" in table:
        return f"{sentence}. Rank and primal integral are over those that all ran."
    shared = counted(table["shared"].max(), "instance")
    return f"{sentence}. Wins, times and ranks are over the {shared} that all ran."


def _means(table: pd.DataFrame, measures: Sequence[Measure]) -> dict[str, pd.Series]:
    return {measure.title: table[measure.column].map(measure.mean_text) for measure in measures}


def _later_csv_columns(table: pd.DataFrame) -> list[str]:
    shown = (m.column for m in all_measures(table) if "csv" not in m.left_out_of)
    return [column for column in shown if column not in _CSV_COLUMNS]


def _failures(table: pd.DataFrame) -> dict[str, pd.Series]:
    unsolved = table["runs"] - table["solved"]
    return {"No schedule": unsolved.map(str)} if unsolved.any() else {}


def _ranks_and_times(
    comparison: Comparison, table: pd.DataFrame, measures: Sequence[Measure]
) -> dict[str, pd.Series]:
    """Return the columns that cover the runs without a schedule too."""
    others = [measure for measure in measures if not measure.needs_schedule]
    return {
        **_means(table, [measure for measure in others if measure.unit == "s"]),
        **({"Mean rank": table["rank"].map(number)} if len(comparison.variants) > 1 else {}),
        **_means(table, others),
    }


def _is_later(table: pd.DataFrame) -> pd.Series:
    return table["lateness"] > table.groupby("group")["lateness"].transform("min")


def _group_values(runs: pd.DataFrame, column: str) -> pd.Series:
    try:
        values = column_as_text(runs, column)
        if (values == "").all():
            hint = "; try order_count" if column == "orders" else ""
            raise InputError(f"the column {column} is empty for all of these runs{hint}")
    except InputError as error:
        raise option_error("group_by", error) from None
    return values


def _value_order(text: str) -> tuple[float, list[str | int]]:
    """Sort numbers by their value, and then names as "la5" before "la10"."""
    value = pd.to_numeric(text, errors="coerce")
    return (np.inf if np.isnan(value) else value), natural_order(text)


def _over_seeds(cell: Any, objective: str) -> str:
    mean = getattr(cell, objective)
    deviation = getattr(cell, f"deviation_{objective}")
    text = f"{mean:.1f} ± {deviation:.1f}" if deviation >= 0 else number(mean, ".0f")
    return text if cell.solved == cell.runs else f"{text} ({cell.solved} of {cell.runs})"


def _rows(columns: dict[str, Any]) -> list[tuple[str, ...]]:
    return list(zip(*columns.values(), strict=True))
