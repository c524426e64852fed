"""Every claim of the paper with its verdict, a control, and the rules behind the verdicts."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from opp.report.paper import claims, extracts
from opp.report.paper.claims import NESTED_IN, NO_RUNS, ON_GAPS, Claim
from opp.report.paper.methods import TIED, reading_of
from opp.report.paper.phrases import signed
from opp.report.paper.replication import Replication
from opp.report.paper.reported import MIN_GROUP_SHARE
from opp.report.paper.verdicts import RULES, Verdict
from opp.report.render.document import Block, Items, Section, Text, TextTable

TITLE = "The paper's claims, one by one"
_WORDS = {Verdict.INCONCLUSIVE: "inconclusive", Verdict.NOT_TESTABLE: "not judged"}
_CONTROL = "Control: as printed, optimum, at 1 min per segment"
_METHOD = (
    "The paper's instances and ours are two samples, so each claim is judged by the 95% interval "
    "of a difference: in instances for a count, and in percentage points otherwise. A claim that "
    "the fitted travel time aimed at, or all but implies, is marked as calibrated and is no test. "
    "The others use that time too, and we saw the pattern on L2 before the fit. A claim that "
    "starts with a dash is nested in another, and is not counted again."
)
_HEADER = ["Claim", "Paper", "Ours", "Difference (95% interval)", "Verdict"]


def section(main: Replication) -> Section:
    by_name = {}
    for model in main.full_models:
        if _has_runs(own := claims.about_full_model(main.grid, model, main.is_calibrated)):
            by_name[main.names[model]] = own
    blocks: list[Block] = []
    if by_name:
        # Of several models, the one on which most claims can be judged, or else the closest.
        name = max(by_name, key=lambda name: len(_judged(by_name[name])))
        caption = f"Claims about the Full model. Ours is “{name}”."
        table = TextTable("claims-full", caption, _HEADER, list(map(_row, by_name[name])))
        blocks.append(table)
    if _has_runs(own := claims.about_tied_model(main)):
        by_name[main.names[TIED]] = own
        caption = (
            f"The claims on proofs and gaps again, with “{main.names[TIED]}”. Its proofs and "
            "bounds are those of a restriction. It is judged only with the paper's time limit."
        )
        blocks.append(TextTable("claims-tied", caption, _HEADER, list(map(_row, own))))
    blocks += _across_models(by_name)
    blocks += _matheuristics(main)
    if not blocks:
        return Section(TITLE, [Text("These runs test none of them.")])
    coverage = (
        "A claim is judged only if its methods have schedules in all twelve groups, the smallest "
        f"at least {MIN_GROUP_SHARE:.0%} of the largest. The rules, as claims.csv names them:"
    )
    rules = Items([f"{name.capitalize()}: {rule}" for name, rule in RULES.items()])
    return Section(TITLE, [Text(_METHOD), *blocks, Text(coverage), rules])


def tally(own: Sequence[Claim]) -> str:
    """Word the verdicts of the claims that count: those neither nested nor calibrated."""
    counted = [claim for claim in _judged(own) if claim.id not in NESTED_IN]
    verdicts = Counter(claim.verdict for claim in counted if not claim.is_calibrated)
    parts = [f"{verdicts[kind]} {_WORDS.get(kind, kind)}" for kind in Verdict if verdicts[kind]]
    if calibrated := len(counted) - verdicts.total():
        parts.append(f"{calibrated} calibrated")
    return ", ".join(parts) or "none judged"


def _across_models(by_name: dict[str, list[Claim]]) -> Iterator[Block]:
    if not any(map(_judged, by_name.values())):
        return
    every = claims.about_full_model(extracts.one_minute_runs(), "printed_full")
    control = [claim for claim in every if claim.id not in ON_GAPS]
    columns = {name: own for name, own in by_name.items() if _judged(own)} | {_CONTROL: control}
    verdicts = [{claim.id: _verdict(claim) for claim in own} for own in columns.values()]
    rows = [
        [claim.text, *(own.get(claim.id, "–") for own in verdicts)]
        for claim in _judged(every)
        if claim.id not in NESTED_IN
    ]
    caption = (
        "The verdicts with each of our Full models in the place of the paper's. The control, from "
        "stored runs, is the “optimum” model on a conveyor that fits the paper badly. A claim that "
        "it passes too says little about what the authors ran. It proves every instance and so "
        "reports no gaps. It could not have passed the claims on proofs and gaps, which therefore "
        "have no control."
    )
    yield TextTable("claims-models", caption, ["Claim", *columns], rows)
    yield Items([f"{name}: {tally(own)}." for name, own in columns.items()])


def _matheuristics(main: Replication) -> Iterator[Block]:
    """Yield the claims on Pickers and Buffers: as printed if they ran so, else as described."""
    for model in ("printed_full", "full"):
        if _has_runs(own := claims.about_matheuristics(main, model)):
            caption = (
                f"Claims about Pickers and Buffers, as {reading_of(model)}. On L1 they are one "
                "model, so with one solver seed they tie by construction. "
            )
            if len(pairs := claims.buffers_with_another_seed(main, model)):
                run = pairs.iloc[0]
                caption += (
                    f"Their makespans are therefore compared on different solver seeds: "
                    f"{run['pickers_seed']} for Pickers, and {run['solver_seed']} for Buffers"
                    f"{', from stored runs' * (run['source'] != 'this run')}. In all: {tally(own)}."
                )
            else:
                caption += "These runs have one seed, so nothing is judged; add solver_seed=0,1."
            yield TextTable("claims-matheuristics", caption, _HEADER, list(map(_row, own)))
            return


def _judged(own: Sequence[Claim]) -> list[Claim]:
    return [claim for claim in own if claim.verdict is not Verdict.NOT_TESTABLE]


def _has_runs(own: Sequence[Claim]) -> bool:
    return any(claim.measured != NO_RUNS for claim in own)


def _verdict(claim: Claim) -> str:
    words = _WORDS.get(claim.verdict, str(claim.verdict))
    if claim.is_calibrated and claim.verdict is not Verdict.NOT_TESTABLE:
        differs = claim.verdict in (Verdict.PARTLY, Verdict.NOT_REPRODUCED)
        return "calibrated, yet differs" if differs else "calibrated"
    return words


def _row(claim: Claim) -> list[str]:
    _, difference, (low, high) = claim.judgement
    interval = "–"
    if not math.isnan(low):
        digits = int(claim.rule != "count")
        interval = f"{signed(difference, digits)} ({signed(low, digits)} to {signed(high, digits)})"
    if claim.rule == "direction" and not math.isnan(low):
        interval += ", L2 minus the next" if claim.id.startswith("l2_") else ", 20 orders minus 5"
    text = f"– {claim.text}" if claim.id in NESTED_IN else claim.text
    return [text, claim.paper, claim.measured, interval, _verdict(claim)]
