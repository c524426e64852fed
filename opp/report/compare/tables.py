"""The tables of a comparison: by variant, by group, by instance, by pair and by scenario."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from opp.problem.errors import InputError
from opp.problem.wording import counted, listed
from opp.report.compare.comparison import Comparison
from opp.report.compare.standings import results_by_instance, standings, with_values
from opp.report.options import option_error
from opp.report.render.document import TextTable, number
from opp.report.runs.measures import Measure, all_measures, measure_named, measures_of, public_names
from opp.report.runs.selection import column_as_text
from opp.report.runs.tables import EXTERNAL, natural_order, value_order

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


def variants_table(comparison: Comparison) -> TextTable:
    """Return the table with a row per variant: the best first, unless the user gave an order."""
    table = comparison.standings.loc[comparison.variants if comparison.order else comparison.ranked]
    measures = comparison.measures("variants")
    first = [m for m in measures if m.needs_schedule or m == comparison.measure]
    columns = {
        "Variant": table.index.map(comparison.labels),
        "Instances": _instance_counts(comparison, table),
        **({"Best on": table["best_on"].map(str)} if len(table) > 1 else {}),
        **_means(table, first),
    }
    caption = f"Each variant's {_subject(comparison)}.{_scope_of_means(comparison, table)}"
    if comparison.has_repetitions and comparison.is_of_makespan:
        columns["Best seed"] = (100 * table["least_excess"]).map(number)
        columns["Worst seed"] = (100 * table["most_excess"]).map(number)
        caption += " The best and the worst seed are chosen on each instance."
    if (table["runs"] != table[_counted(comparison)]).any():
        columns["Runs"] = table["runs"].map(str)
    columns |= _failures(table)
    if comparison.reading == "described" and comparison.is_of_makespan:
        columns["Proved"] = table["proved"].map(str)
    columns |= _ranks_and_times(comparison, table, measures)
    if not np.isnan(p := comparison.friedman_p):
        caption += f" Friedman's test of the ranks{over_draws(comparison)} gives p = {p:.2g}."
    name = "variants" if comparison.reading == "described" else "variants-printed"
    return TextTable(name, caption + notes(comparison), list(columns), _rows(columns))


def variants_csv(comparison: Comparison) -> pd.DataFrame:
    table = comparison.standings.loc[comparison.variants].reset_index()
    p = "" if np.isnan(comparison.friedman_p) else f"{comparison.friedman_p:.6g}"
    table = _means_csv(comparison, table)
    table.insert(1 + len(_CSV_COLUMNS), "friedman_p", p)
    return table.rename(columns=public_names(table, table.columns))


def groups_tables(comparison: Comparison, by: Sequence[str]) -> tuple[TextTable, pd.DataFrame]:
    """Return the table with a row for each variant and each value of the columns, and its CSV."""
    values = pd.DataFrame({name: _group_values(comparison.runs, name) for name in by})
    own = list(zip(*(values[name] for name in values), strict=True))
    groups = sorted(set(own), key=lambda group: list(map(value_order, group)))
    codes = pd.Series(own, values.index).map({g: n for n, g in enumerate(groups)}.__getitem__)
    table = standings(results_by_instance(comparison.runs, codes)).reset_index()
    place = table["variant"].map({name: n for n, name in enumerate(comparison.variants)})
    table = table.iloc[np.lexsort([place, table["group"]])].reset_index(drop=True)
    keys = pd.DataFrame([groups[code] for code in table["group"]], columns=values.columns)
    keys = keys.drop(columns="variant", errors="ignore")
    measures = comparison.measures("groups")
    first = [m for m in measures if m.needs_schedule or m == comparison.measure]
    columns = {
        "Variant": table["variant"].map(comparison.labels),
        "Instances": _instance_counts(comparison, table),
        **_means(table, first),
        **_failures(table),
        **_ranks_and_times(comparison, table, measures),
    }
    merits = {m.title: table[m.column] * (-1 if m.more_is_better else 1) for m in first}
    if comparison.lateness_decides:  # The least excess is a merit only among the least late.
        merits["Excess (%)"] = table["excess"].mask(_is_later(table))
    bold = set()
    for title, merit in (merits | {"Mean rank": table["rank"]}).items():
        if title in columns:
            within = merit.round(12).groupby(table["group"])
            is_best = (within.rank(method="min") == 1) & (within.transform("size") > 1)
            column = keys.shape[1] + list(columns).index(title)
            bold |= {(row, column) for row in table.index[is_best]}
    subject = _subject(comparison)
    caption = (
        f"{subject[0].upper()}{subject[1:]}, by {listed(values)}, with each group's best in bold."
        f"{_scope_of_means(comparison, table)}{notes(comparison)}"
    )
    rows = list(zip(*(keys[x].replace("", "–") for x in keys), *columns.values(), strict=True))
    header = [*keys, *columns]
    shown = TextTable("groups", caption, header, rows, bold=bold, key_columns=keys.shape[1] + 1)
    means = _means_csv(comparison, table)
    means = means.rename(columns=lambda name: f"group_{name}" if name in keys else name)
    table = pd.concat([keys, means], axis="columns")
    return shown, table.rename(columns=public_names(table, table.columns))


def instances_table(comparison: Comparison) -> TextTable:
    """Return the table with a row per instance and objective.

    Each variant has a column of its results, and then one of their distances from the best.
    """
    variants, measure, distance = (
        comparison.best(MAX_SHOWN),
        comparison.measure,
        comparison.distance,
    )
    labels = [comparison.labels[variant] for variant in variants]
    by_lateness = comparison.lateness_decides
    objectives = [measure_named(comparison.runs, "lateness")] * by_lateness + [measure]
    texts = {objective.name: _over_seeds(comparison, objective) for objective in objectives}
    header = ["Instance", *["Objective"] * by_lateness, *["Best known"] * comparison.has_best_known]
    header += labels
    distances = {}
    if distance and (means := comparison.spread(distance)["mean"].dropna()).any():
        distances = means.map(distance.mean_text).to_dict()
        header += [f"{label}: {distance.label} (%)" for label in labels]
    winners = set(comparison.by_instance.index[comparison.by_instance["is_best"]])
    keys = comparison.by_instance["key"].groupby("problem").first().to_dict()
    with_lateness = set(comparison.runs["problem"][comparison.runs["lateness"].notna()])
    rows: list[list[str]] = []
    bold, run_keys = set(), {}
    for problem, name, best, _ in comparison.instances.itertuples():
        cells = [(variant, problem) for variant in variants]
        for objective in objectives if problem in with_lateness else [measure]:
            row, is_compared = [name, *[objective.label] * by_lateness], objective is measure
            if comparison.has_best_known:
                row.append(number(best if is_compared else None, ".12g"))
            if len(variants) > 1:
                bold |= {(len(rows), at) for at, x in enumerate(cells, len(row)) if x in winners}
            row += [texts[objective.name].get(cell, "–") for cell in cells]
            if distances:
                row += [distances.get(cell, "–") if is_compared else "–" for cell in cells]
            run_keys[len(rows)] = keys[problem]
            rows.append(row)
    caption = f"The {'lateness and the ' * by_lateness}{_with_unit(measure)} on each instance"
    if comparison.has_repetitions:
        caption += ", as mean ± standard deviation over the solver seeds"
    if distances:
        caption += f", and how far it is above the {comparison.reference}"
    caption += ". The best variant's is bold." if bold else "."
    if comparison.by_instance["unsolved_share"].any():
        caption += " Brackets count the runs with a schedule, where some have none."
    caption += notes(comparison)
    return TextTable(
        "instances",
        caption,
        header,
        rows,
        bold=bold,
        key_columns=1 + by_lateness,
        run_keys=run_keys,
    )


def tests_table(parts: Sequence[Comparison], tests: pd.DataFrame) -> TextTable:
    """Return the table with a row per pair that shares an instance, given `paired_tests`."""
    labels = {name: part.labels[name] for part in parts for name in part.best(MAX_SHOWN)}
    tested = tests["p"].count()
    tests = tests[tests["a"].isin(labels) & tests["b"].isin(labels) & (tests["instances"] > 0)]
    is_split = tests["lead"] * (tests["wins"] - tests["losses"]) < 0
    is_partial = tests["lead"].notna() & (tests["lead_instances"] < tests["instances"])
    margins = [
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
        "Draws": tests["draws"].map(str),
        "A's margin (%)": margins,
        "95% interval": [
            "–" if np.isnan(low) else f"{number(100 * low)} to {number(100 * high)}"
            for low, high in zip(tests["lead_low"], tests["lead_high"], strict=True)
        ],
        "Uncorrected p": [number(p, ".2g") for p in tests["p_uncorrected"]],
        "Holm's p": [number(p, ".2g") for p in tests["p"]],
    }
    first = "lateness and then the " * any(part.lateness_decides for part in parts)
    measure = parts[0].measure.label
    caption = (
        f"Comparisons of the {first}{measure}, paired by instance, with Wilcoxon's signed-rank "
        f"test. Holm's p is corrected for the {counted(tested, 'pair')} tested, and decides."
    )
    if (tests["draws"] < tests["instances"]).any():
        caption += " Instances of one draw count once in the margin, its interval and the test."
    else:
        del columns["Draws"]
    if is_partial.any():
        caption += (
            f" A margin covers only the instances that the {measure} decides, as in brackets."
        )
    if is_split.any():
        caption += " † The mean margin favours one side, and the number of wins the other."
    if (baseline := parts[0].baseline) is not None:
        caption += f" B is {labels[baseline]}."
        del columns["B"]
    caption += "".join(dict.fromkeys(note for part in parts for note in _cautions(part)))
    return TextTable(
        "tests", caption, list(columns), _rows(columns), key_columns=1 + ("B" in columns)
    )


def scenarios_table(runs: pd.DataFrame, measure: Measure, labels: dict[str, str]) -> TextTable:
    """Return the table with a row for each variant in each scenario of the instances."""
    runs = runs[(runs["instance_hash"] != "") & (runs["source"] != EXTERNAL)]
    runs = with_values(runs.dropna(subset="problem"), measure)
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
    for shown in (*measures_of(runs, "scenarios"), measure):
        columns[f"Mean {_with_unit(shown)}"] = table[shown.column].map(shown.mean_text)
    caption = "The variants in each scenario, on the instances where all of them have a schedule."
    return TextTable("by-scenario", caption, list(columns), _rows(columns), key_columns=2)


def notes(comparison: Comparison) -> str:
    """Return the sentences that any table of this comparison needs, each after a space."""
    return f" {_LATENESS_FIRST}" * comparison.lateness_decides + "".join(_cautions(comparison))


def external_note(comparison: Comparison) -> str:
    """Return sentences, after a space, on the variants that are other solvers' tables."""
    if not comparison.external:
        return ""
    names = listed(comparison.given_labels.get(name, name) for name in comparison.external)
    return (
        f" The results of {names} are unchecked: they come from a table, without schedules. Their "
        "times are from another machine, and are not judged."
    )


def over_draws(comparison: Comparison) -> str:
    """Return words, after a space, on the draws behind the ranks if they are fewer."""
    draws = len(comparison.ranks_by_draw)
    return f" over {counted(draws, 'draw')}" if draws < comparison.standings["shared"].max() else ""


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


def _cautions(comparison: Comparison) -> list[str]:
    left_out = [f" {sentence}" for sentence in comparison.left_out]
    return [budget_note(comparison), external_note(comparison), *left_out]


def _subject(comparison: Comparison) -> str:
    """Return the words for what a table of means compares."""
    if comparison.is_of_makespan:
        return f"mean excess over the {comparison.reference}"
    label = comparison.measure.label
    return f"mean {label} and rank in {label}"


def _with_unit(measure: Measure) -> str:
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def _counted(comparison: Comparison) -> str:
    """Return the column of the standings that counts the instances behind the compared mean."""
    if comparison.is_of_makespan:
        return "measured"
    return "common" if comparison.measure.needs_schedule else "shared"


def _instance_counts(comparison: Comparison, table: pd.DataFrame) -> pd.Series:
    """Return the number of instances behind the compared mean, or else behind the other means."""
    counts = table[_counted(comparison)]
    has_mean = counts.groupby(table.get("group", table["ran"] > 0)).transform("any")
    return counts.where(has_mean, table["common"]).map(str)


def _scope_of_means(comparison: Comparison, table: pd.DataFrame) -> str:
    """Return sentences, after a space, on any instances that the means leave out."""
    if (table["measured" if comparison.is_of_makespan else "common"] == table["ran"]).all():
        return ""
    sentence = " Means are over the instances on which all variants have a schedule"
    if comparison.is_of_makespan and (table["measured"] < table["common"]).any():
        sentence += ", and the excess over those with a best makespan above 0"
    shared = "those" if "group" in table else f"the {counted(table['shared'].max(), 'instance')}"
    return f"{sentence}. Wins, times and ranks are over {shared} that all ran."


def _means(table: pd.DataFrame, measures: Sequence[Measure]) -> dict[str, pd.Series]:
    return {measure.title: table[measure.column].map(measure.mean_text) for measure in measures}


def _means_csv(comparison: Comparison, table: pd.DataFrame) -> pd.DataFrame:
    """Return rows of standings with `variant` and the columns of the CSV files."""
    table = table.rename(columns=_CSV_NAMES).assign(
        measure=comparison.measure.name, unchecked=table["variant"].isin(comparison.external)
    )
    measures = [measure.column for measure in all_measures(table)]
    return table[list(dict.fromkeys(["variant", *_CSV_COLUMNS, "measure", "unchecked", *measures]))]


def _failures(table: pd.DataFrame) -> dict[str, pd.Series]:
    unsolved = table["runs"] - table["solved"]
    return {"No schedule": unsolved.map(str)} if unsolved.any() else {}


def _ranks_and_times(
    comparison: Comparison, table: pd.DataFrame, measures: Sequence[Measure]
) -> dict[str, pd.Series]:
    """Return the columns that cover the runs without a schedule too."""
    others = [measure for measure in measures if not measure.needs_schedule]
    columns = _means(table, [measure for measure in others if measure.unit == "s"])
    if len(comparison.variants) > 1:
        columns["Mean rank"] = table["rank"].map(number)
    return columns | _means(table, others)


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


def _over_seeds(comparison: Comparison, measure: Measure) -> dict[tuple[str, int], str]:
    """Return by variant and problem a measure's value, or its mean and deviation over the seeds."""
    table = comparison.spread(measure).join(comparison.by_instance[["solved", "runs"]])
    texts = {}
    for cell in table.itertuples():
        text = measure.text(cell.mean)
        if cell.std >= 0:
            text = f"{measure.mean_text(cell.mean)} ± {measure.mean_text(cell.std)}"
        lacking = f" ({cell.solved} of {cell.runs})" * (cell.solved < cell.runs)
        texts[cell.Index] = text + lacking
    return texts


def _rows(columns: dict[str, Any]) -> list[tuple[str, ...]]:
    return list(zip(*columns.values(), strict=True))
