"""A comparison as a whole report, or as one section of another report."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import pandas as pd

from opp.report.compare import charts, tables, verdicts
from opp.report.compare.comparison import Comparison, comparisons, paired_tests
from opp.report.compare.statistics import EXACT_UP_TO
from opp.report.render.document import POINTS_PER_INCH, Block, Document, Picture, Section, Text
from opp.report.runs.caveats import caveat_caption
from opp.report.runs.measures import Measure, measure_named
from opp.report.runs.results import Results
from opp.report.runs.tables import EXTERNAL

_TITLE = "Results of the experiment"
# Time and gap are drawn against the number of orders if the instances go beyond this size.
_SCALE_FROM = 20
_RANK = "A rank is a variant's place on one instance, with 1 the best."
_EXCESS = (
    "The excess is the percentage by which a makespan is above the {reference}. {rank} The primal "
    "integral is the excess of a run's best schedule so far, at most 10%, as a mean over its time "
    "limit; it rewards good schedules that are found early."
)
_METHOD = (
    "On each instance, a variant's result is its mean over the solver seeds. The variant with the "
    "larger share of runs that failed or found no schedule loses the instance outright{lateness}. "
    "On the other instances, the margin is the difference as a percentage of the larger {measure}; "
    "an outright win has a margin of 100%. Instances made from one random draw or one file count "
    "once, with their mean margin. The test is Wilcoxon's two-sided signed-rank test on these "
    "margins. Ties are ranked and then dropped (Pratt's method); where all tie there is no test. "
    f"With up to {EXACT_UP_TO} margins that are not 0, p is exact. Holm's correction is over all "
    "pairs in comparison.csv. The interval of the mean margin is Student's, extended for skewness "
    "by Hall's transformation. Equal margins give none."
)

_Files = dict[str, pd.DataFrame]


def section(results: Results, labels: Mapping[str, str] | None = None) -> Section:
    """Return the tables and the curves, for a report that presents the methods itself.

    `labels` are that report's texts for its variants.
    """
    parts = comparisons(results, labels)
    tests = paired_tests(parts)
    blocks, files = _tests(parts, tests), _tests_csv(tests)
    for part in parts:
        if part.reading == "described":
            overview, own_files = _overview(results, part)
            blocks, files = [*overview, *blocks, *_curves(results, part)], files | own_files
    return Section("Statistics", blocks, files)


def comparison_report(results: Results) -> Document:
    """Return the report on runs that belong to no study: it compares their variants."""
    parts = comparisons(results)
    tests = paired_tests(parts)
    files = _tests_csv(tests)
    if not parts:
        return Document(["No run has finished."], files=files, title=_TITLE)
    opening: list[Block] = []
    sections = [Section("Paired tests", _tests(parts, tests))]
    for part in parts:
        if part.reading == "described":
            overview, own_files = _overview(results, part)
            opening += [*overview, *_results_by_instance(results, part)]
            files |= own_files
            by_instance = tables.instances_table(part)
            sections.append(Section("Each instance", [by_instance]))
            sections.append(Section("Quality and time", list(_curves(results, part))))
        else:
            opening.append(tables.variants_table(part))
    is_own = results.runs["compared"] & (results.runs["source"] != EXTERNAL)
    answer = list(verdicts.scope(results.runs, parts))
    return Document(
        answer=answer + [line for part in parts for line in verdicts.verdicts(part, tests)],
        sections=[*sections, _scenarios(results, parts)],
        opening=opening,
        summary=[x for part in parts for x in verdicts.summary(part)],
        files=files,
        title=_TITLE,
        names={name: label for part in parts for name, label in part.labels.items()},
        caveat=caveat_caption(results.runs.loc[is_own, ["caveat"]]),
    )


def _tests_csv(tests: pd.DataFrame) -> _Files:
    """Return comparison.csv, with each p as text so that a small one is not rounded to 0."""
    worded = {p: tests[p].map("{:.6g}".format, na_action="ignore") for p in ("p", "p_uncorrected")}
    return {"comparison.csv": tests.assign(**worded).drop(columns="direction")}


def _overview(results: Results, comparison: Comparison) -> tuple[list[Block], _Files]:
    """Return the tables by variant and by group, and their CSV files."""
    terms = _EXCESS.format(reference=comparison.reference, rank=_RANK)
    if not comparison.is_of_makespan:
        terms = f"The variants are compared in {comparison.measure.label}. {_RANK}"
    blocks: list[Block] = [Text(terms), tables.variants_table(comparison)]
    files = {"tables/variants.csv": tables.variants_csv(comparison)}
    if columns := results.options.group_by:
        table, files["groups.csv"] = tables.groups_tables(comparison, columns)
        blocks.append(table)
    return blocks, files


def _tests(parts: Sequence[Comparison], tests: pd.DataFrame) -> list[Block]:
    if not parts or not (table := tables.tests_table(parts, tests)).rows:
        return []
    lateness = ", and with due times so does the later one" * parts[0].is_of_makespan
    notes = [_METHOD.format(lateness=lateness, measure=parts[0].measure.label)]
    if any(part.reading == "printed" for part in parts):
        notes.append("A printed model meets only other printed models, by their own objectives.")
    if any(len(part.variants) > tables.MAX_SHOWN for part in parts):
        notes.append(f"The pairs and instances are shown for the best {tables.MAX_SHOWN} variants.")
    return [table, Text(" ".join(notes))]


def _results_by_instance(results: Results, comparison: Comparison) -> Iterator[Block]:
    width = results.options.width / POINTS_PER_INCH
    seeds = " A mark is the mean over the solver seeds, and its line their range."
    note = seeds * comparison.has_repetitions + _figure_note(comparison)

    def picture(name: str, caption: str, measure: Measure, label: str) -> Picture:
        data = charts.points_by_instance(comparison, measure)
        draw = partial(charts.draw_by_instance, comparison, width, data, measure, label)
        return Picture(name, caption + note, draw, data)

    if comparison.lateness_decides:
        lateness = measure_named(comparison.runs, "lateness")
        yield picture("lateness", "The lateness on each instance.", lateness, lateness.title)
    measure, distance, reference = comparison.measure, comparison.distance, comparison.reference
    if distance and comparison.runs[distance.column].notna().any():
        caption = f"How far each variant is above the {reference}."
        yield picture("excess", caption, distance, f"Above the {reference} (%)")
    elif not distance and comparison.runs["value"].notna().any():
        yield picture("measure", f"The {measure.label} on each instance.", measure, measure.title)


def _curves(results: Results, comparison: Comparison) -> Iterator[Block]:
    runs, note = comparison.runs, _figure_note(comparison)
    width = results.options.width / POINTS_PER_INCH
    drawn = runs[runs["variant"].isin(comparison.best(charts.MAX_DRAWN))]
    timed = drawn[drawn["source"] != EXTERNAL]
    sizes = timed["orders"][timed["seconds"] > 0].dropna()
    if sizes.nunique() > 1 and sizes.max() > _SCALE_FROM:
        caption = "Time and gap against the number of orders, as means over layouts and seeds."
        yield Picture("scale", caption + note, partial(charts.draw_scale, comparison, width))
    if len(comparison.variants) > 1 and drawn["above_found"].notna().any():
        caption = (
            "Performance profile: the share of instances on which a variant is within a ratio of "
            f"the best {comparison.measure.label} found. A run without a schedule is within none."
        )
        if comparison.lateness_decides:
            caption += " Nor is one with more lateness than another run."
        yield Picture("profile", caption + note, partial(charts.draw_profile, comparison, width))
    if not comparison.is_of_makespan:  # Proofs and traces are of the makespan.
        return
    if ((timed["status"] == "optimal") & timed["lower_bound"].notna()).any():
        caption = "Instances proved optimal within a time. Each curve ends at its variant's limit."
        yield Picture("proved", caption + note, partial(charts.draw_proofs, comparison, width))
    means = comparison.standings.loc[timed["variant"].unique(), ["excess", "lateness"]]
    if means.notna().any(axis=None):
        caption = (
            "The best schedule so far, and any lower bound, as means over the instances "
            "that every variant solved. A curve starts when each of its runs has a value."
        )
        draw = partial(charts.draw_convergence, comparison, width, results.traces)
        yield Picture("convergence", caption + note, draw)


def _figure_note(comparison: Comparison) -> str:
    count, note = len(comparison.variants), tables.notes(comparison)
    if count > charts.MAX_DRAWN:
        note += f" The best {charts.MAX_DRAWN} of the {count} variants are drawn."
    return note


def _scenarios(results: Results, parts: Sequence[Comparison]) -> Section:
    runs = results.runs
    if runs["instance_settings"][runs["instance_settings"] != ""].nunique() < 2:
        return Section("Scenarios", [])
    note = "A scenario is a combination of the varied settings that change the instances."
    if not results.options.group_by:
        note += (
            " The comparison above is of one scenario. opp report --where KEY=VALUE chooses "
            "another, and --group-by KEY pools them all."
        )
    labels = {name: label for part in parts for name, label in part.labels.items()}
    return Section("Scenarios", [Text(note), tables.scenarios_table(runs, results.measure, labels)])
