"""This section lists every claim of the paper with its verdicts, and the rules behind them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from opp.report.paper.readings import READINGS, STAND_INS, PaperScenario, method_of
from opp.report.paper.reported import EVEN_ENOUGH
from opp.report.paper.verdicts.claims import NO_FULL_MODEL, NO_RUNS, Finding
from opp.report.paper.verdicts.rules import RULES, Verdict
from opp.report.render.document import Block, Items, Section, Text, TextTable

_DEFINITIONS = (
    "The paper's instances and ours are two samples, so a verdict rests on a 95% interval, which "
    "the tables give in brackets. A is better than B by (B − A) / B, and a gap is (objective − "
    "bound) / objective, with the solver's own bound. A claim is testable if its methods have "
    "schedules in all twelve groups of layout and order count, the smallest group at least "
    f"{EVEN_ENOUGH:.0%} of the largest."
)


def summary(findings: list[Finding]) -> Iterator[str]:
    """Yield a tally of the verdicts for each model that has any."""
    for against, own in _by_subject(findings).items():
        tally = Counter(finding.verdict for finding in own)
        if tally[Verdict.NOT_TESTABLE] < tally.total():
            counts = ", ".join(f"{tally[kind]} {kind}" for kind in Verdict if tally[kind])
            subject = f"the Full model, as {against}"
            if against in NO_FULL_MODEL.values():
                subject = f"Pickers and Buffers, as {own[0].reading}"
            yield f"Claims about {subject}: {counts}."


def section(scenario: PaperScenario, findings: list[Finding]) -> Section:
    if _no_runs(findings):
        return Section("Claims", [Text("These runs test none of the paper's claims.")])
    subjects = _by_subject(findings)
    fulls = {
        f"As {reading}: {scenario.with_setup(method)}": subjects[scenario.name_of(method)]
        for reading, role in STAND_INS
        if (method := method_of(role, reading)) in scenario.setups
    }
    heuristics = {f"As {reading}": subjects[NO_FULL_MODEL[reading]] for reading in READINGS}
    blocks: list[Block] = [Items(tallies)] if (tallies := list(summary(findings))) else []
    blocks += [
        *_wrong_reading(subjects),
        *_table("claims-full", "Claims about the Full model.", fulls),
        *_table("claims-matheuristics", "Claims about the two matheuristics.", heuristics),
        Text(_DEFINITIONS),
        Items([f"{name}: {rule}" for name, rule in RULES.items()]),
    ]
    return Section("Claims", blocks)


def _wrong_reading(subjects: dict[str, list[Finding]]) -> Iterator[Text]:
    """Yield how the rules treat a reading that cannot be the paper's, as a check on the rules."""
    full, heuristics = (_tested(subjects[name]) for name in ("full", NO_FULL_MODEL["described"]))
    if full and heuristics:
        yield Text(
            "As a check on the rules, take a reading that is known to be wrong. The problem as "
            "described cannot be what the paper ran, since its matheuristics beat some proven "
            f"optima. That reading passes {full.count(Verdict.REPRODUCED)} of the {len(full)} "
            "testable claims about the Full model, and "
            f"{heuristics.count(Verdict.REPRODUCED)} of the {len(heuristics)} about the "
            "matheuristics. A claim that it passes says little about what the authors ran."
        )


def _tested(findings: list[Finding]) -> list[Verdict]:
    return [finding.verdict for finding in findings if finding.verdict is not Verdict.NOT_TESTABLE]


def _by_subject(findings: list[Finding]) -> dict[str, list[Finding]]:
    subjects = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: READINGS.index(finding.reading)):
        subjects[finding.against].append(finding)
    return subjects


def _no_runs(findings: Sequence[Finding]) -> bool:
    return all(finding.measured == NO_RUNS for finding in findings)


def _table(name: str, caption: str, columns: dict[str, list[Finding]]) -> Iterator[TextTable]:
    if columns := {title: own for title, own in columns.items() if not _no_runs(own)}:
        titles = [cell for title in columns for cell in (title, "Verdict")]
        rows = [
            [
                across[0].claim,
                across[0].paper,
                *(cell for finding in across for cell in _cells(finding)),
                across[0].rule,
            ]
            for across in zip(*columns.values(), strict=True)
        ]
        yield TextTable(name, caption, ["Claim", "Paper", *titles, "Rule"], rows)


def _cells(finding: Finding) -> tuple[str, str]:
    verdict = finding.verdict.removesuffix(" on these runs")
    if math.isnan(finding.low):
        return finding.measured, verdict
    low, high = (f"{end:+,.1f}".replace("-", "−") for end in (finding.low, finding.high))
    return f"{finding.measured} [{low}, {high}]", verdict
