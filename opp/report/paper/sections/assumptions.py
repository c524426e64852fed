"""How the paper's headline changes with the assumptions that the runs vary."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from opp.problem.wording import counted
from opp.report.paper import headline, measures
from opp.report.paper.figures.variations import draw_assumptions, draw_scenarios, draw_segment_times
from opp.report.paper.methods import reading_of
from opp.report.paper.replication import Replication
from opp.report.paper.verdicts import Verdict
from opp.report.render.document import Block, Picture, Section, Text, TextTable, number
from opp.report.runs.settings import UNSET, describe_settings, setting

_BASELINE, _SEGMENT, _RETURN = "baseline", "segment time", "slow return"
_ASSUMPTIONS = (_BASELINE, _SEGMENT, _RETURN, "lines per order", "orders", "pickers", "other")
_TRANSFORMS = {
    "sort_lines_along_belt": "Lines sorted along the belt",
    "time_by_quantity": "Pick time follows the quantity",
}
_TABLE = {
    "instances": ("Instances", ".0f"),
    "wins": ("Wins as printed", ".0f"),
    "lead": ("Lead (%)", ".1f"),
    "proved": ("Full model proved", ".0f"),
    "p": ("p of the fit", ".2g"),
    "described_wins": ("Wins as described", ".0f"),
}
_COLUMNS = [*_TABLE, "described_lead", "segment_time", "paper_share", "paper_lead"]
_LINES = ("generator.min_lines", "generator.max_lines")
_MAX_DRAWN = 40
_CAPTION = (
    "Every variant that was tried, each with one assumption changed from the baseline. A lap is "
    "the ride once round the ring. Where the Full model as printed is not proved optimal, the "
    "matheuristics must beat its lower bound, so no time limit can add a win."
)


def summary(scenarios: Sequence[Replication]) -> pd.DataFrame:
    """Return the headline of each scenario that has one, by the assumption that it varies."""
    rows = []
    for one in scenarios:
        leads = measures.winning_leads(one.grid, "printed_full", one.grid["bound", "printed_full"])
        described, row = one.leads("full"), dict.fromkeys(_COLUMNS, math.nan)
        if len(leads):
            row |= {"wins": leads.count(), "lead": leads.mean(), "p": headline.group_fit(leads).p}
            row["proved"] = one.grid["proved", "printed_full"].sum()
        if len(described):
            row |= {"described_wins": described.count(), "described_lead": described.mean()}
        if len(either := leads if len(leads) else described):
            assumption, variant = _variant(one, scenarios[0])
            count, size, lead = headline.in_the_paper(either)
            row |= {"instances": len(either), "paper_share": 100 * count / size, "paper_lead": lead}
            if assumption in (_BASELINE, _SEGMENT) and one.segment_time is not None:
                row["segment_time"] = one.segment_time
            rows.append({"assumption": assumption, "variant": variant, **row})
    rows.sort(key=lambda row: _ASSUMPTIONS.index(str(row["assumption"])))
    return pd.DataFrame(rows, columns=["assumption", "variant", *_COLUMNS])


def sentences(variants: pd.DataFrame) -> Iterator[str]:
    """Yield what a `summary` shows."""
    printed, described = (variants.dropna(subset=name) for name in ("wins", "described_wins"))
    if len(printed):
        fewest, most = (printed.loc[printed["wins"].agg(end)] for end in ("idxmin", "idxmax"))
        yield (
            f"We varied what the paper leaves open. As printed, the matheuristics win in "
            f"{(printed['wins'] > 0).sum()} of {counted(len(printed), 'variant')}: from "
            f"{_result(fewest)} to {_result(most)}."
        )
    if len(described):
        most, count = described["described_wins"].max(), counted(len(described), "variant")
        won = f"at most {most:.0f}" if most else "none"
        yield f"As described, the matheuristics win {won}, in the {count} solved that way."
    is_slow_return = printed["assumption"] == _RETURN
    even, uneven = (
        rows["wins"].set_axis(rows["variant"].str.extract(r"\(lap (\d+)", expand=False))
        for rows in (printed[printed["segment_time"].notna()], printed[is_slow_return])
    )
    if len(differences := (even - uneven).abs().dropna()):
        yield (
            "A fast belt with a slow return to the start differs from a slow belt with the same "
            f"lap by {differences.min():.0f} to {differences.max():.0f} wins."
        )


def picture(variants: pd.DataFrame, remark: str = "") -> Picture:
    drawn = variants.dropna(subset="wins").head(_MAX_DRAWN)
    return Picture("assumptions", _CAPTION + remark, partial(draw_assumptions, drawn), variants)


def section(
    scenarios: Sequence[Replication], variants: pd.DataFrame, claims: pd.DataFrame
) -> Section:
    """Return the figures and tables of a folder with several scenarios. `claims` is claims.csv."""
    if len(scenarios) < 2:
        return Section("Assumptions", [])
    names = {one.label: _variant(one, scenarios[0])[1] for one in scenarios}
    scope = (
        f"The runs form {len(scenarios)} scenarios, which are never averaged together, and none "
        "changes a default. The rest of the report is about the baseline. claims.csv has the "
        "verdicts of every scenario, and opp report --where KEY=VALUE makes another the baseline."
    )
    blocks: list[Block] = []
    if len(variants) > 1:
        if variants["wins"].count():
            blocks.append(picture(variants))
        blocks.append(_table(variants))
        if len(scan := variants.dropna(subset="segment_time")) > 1:
            caption = "The wins and the lead against the segment time, under both readings."
            draw = partial(draw_segment_times, scan)
            blocks.append(Picture("segment-time", caption, draw, scan))
    blocks += [Text(scope), *_quality(scenarios, names), *_changed_verdicts(claims, names)]
    return Section("Every scenario of these runs", blocks)


def _result(row: pd.Series) -> str:
    return f"{row['wins']:.0f} of {row['instances']:.0f} (“{row['variant']}”)"


def _variant(one: Replication, baseline: Replication) -> tuple[str, str]:
    """Return the assumption in which a scenario differs from the baseline, and its name."""
    changed = {k: v for k, v in one.settings.items() if baseline.settings.get(k, UNSET) != v}
    keys = set(changed)

    if one is baseline:
        name = "Baseline, calibrated" if one.is_calibrated else "Baseline"
        return _BASELINE, f"{name}: {_belt(one)[1].replace(' per segment', '')}"
    if keys and keys <= {"layout.segment_time", "layout.travel_scale"}:
        return _belt(one)
    if keys and keys <= set(_LINES):
        least, most = (setting(one.runs, key).iloc[0] for key in _LINES)
        return "lines per order", f"{least} to {most} lines per order"
    if "generator._target_" in keys and all(key.startswith("generator.") for key in keys):
        function = changed["generator._target_"].rpartition(".")[2]
        params = {k.rpartition(".")[2]: changed[k] for k in sorted(keys - {"generator._target_"})}
        name = _TRANSFORMS.get(function, function)
        return "orders", f"{name}, {describe_settings(params)}" if params else name
    if keys == {"layout.pickers"}:
        usual = baseline.settings.get("layout.pickers", "").split()
        zones = [zone for zone in changed["layout.pickers"].split() if zone not in usual]
        return "pickers", f"Picker zones {', '.join(zones).replace(':', ' at ')}"
    return "other", describe_settings(changed).replace("solver_seed=", "Solver seed ")


def _belt(one: Replication) -> tuple[str, str]:
    times = one.layouts[0].segments
    if len(set(times)) == 1:
        return _SEGMENT, f"{times[0]} min per segment (lap {sum(times)})"
    if len(set(times[:-1])) == 1:
        return _RETURN, f"{times[0]} min per segment, return {times[-1]} (lap {sum(times)})"
    return "other", f"Segments of {', '.join(map(str, times))} min"


def _table(variants: pd.DataFrame) -> TextTable:
    cells = {
        title: variants[name].apply(number, args=(form,)) for name, (title, form) in _TABLE.items()
    }
    rows = pd.DataFrame({"Variant": variants["variant"], **cells}).to_numpy().tolist()
    caption = "Each variant's numbers. p tests its wins against the paper's, group by group."
    return TextTable("scenarios", caption, ["Variant", *cells], rows)


def _quality(scenarios: Sequence[Replication], names: dict[str, str]) -> Iterator[Picture]:
    rows = [
        (names[one.label], method, measures.excess(one.wide, method).mean(), proved)
        for one in scenarios[:_MAX_DRAWN]
        for method in one.methods
        if reading_of(method) == "described"
        for proved in [100 * one.wide["proved", method][one.wide["bound", method].notna()].mean()]
    ]
    if rows:
        means = pd.DataFrame(rows, columns=["variant", "method", "excess", "proved"])
        caption = "Quality and proofs in each scenario, for the problem as described."
        draw = partial(draw_scenarios, means, scenarios[0].names)
        yield Picture("scenarios", caption, draw, means)


def _changed_verdicts(claims: pd.DataFrame, names: dict[str, str]) -> Iterator[TextTable]:
    tested = claims[claims["verdict"] != Verdict.NOT_TESTABLE]
    is_baseline = tested["scenario"] == next(iter(names))
    same = ["claim", "against", "reading"]
    pairs = tested[is_baseline].merge(tested, on=same, suffixes=("", "_new"))
    changed = pairs[pairs["verdict"] != pairs["verdict_new"]]
    shown = [*same, "measured", "verdict", "verdict_new"]
    rows = [
        [*map(str, cells), "; ".join(own["scenario_new"].map(names) + ": " + own["measured_new"])]
        for cells, own in changed.groupby(shown, sort=False)
    ]
    if rows:
        header = ["Claim", "Model", "As", "Baseline", "Verdict", "Becomes", "In"]
        caption = "Every verdict that differs from the baseline's."
        yield TextTable("changed-verdicts", caption, header, rows, apart=True)
