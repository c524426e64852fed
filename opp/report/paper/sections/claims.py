"""Every claim of the paper, judged under both readings."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from opp.report.paper import measures
from opp.report.paper.claims import NO_FULL_MODEL, NO_RUNS, Finding
from opp.report.paper.readings import READINGS, method_of
from opp.report.paper.reported import EVEN_ENOUGH
from opp.report.paper.verdicts import RULES, Verdict
from opp.report.render.document import Block, Items, Section, Table, Text
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import FULL_MODELS, HEURISTICS

_DEFINITIONS = (
    "A is better than B by (B − A) / B, and a gap is (objective − bound) / objective, with the "
    "solver's own bound. A claim is testable if its methods have schedules in all twelve groups of "
    f"layout and order count, the smallest group at least {EVEN_ENOUGH:.0%} of the largest."
)


def summary(findings: list[Finding]) -> Iterator[str]:
    for against, own in _by_subject(findings).items():
        tally = Counter(finding.verdict for finding in own)
        if tally[Verdict.NOT_TESTABLE] < tally.total():
            counts = ", ".join(f"{tally[kind]} {kind}" for kind in Verdict if tally[kind])
            subject = f"the Full model, as {against}"
            if against in NO_FULL_MODEL.values():
                subject = f"Pickers and Buffers, as {own[0].reading}"
            yield f"Claims about {subject}: {counts}."


def section(scenario: Scenario, findings: list[Finding]) -> Section:
    if _no_runs(findings):
        return Section("Claims", [Text("These runs test none of the paper's claims.")])
    subjects = _by_subject(findings)
    fulls, controls = (
        [subjects[scenario.name_of(method_of(role, reading))] for reading in READINGS]
        for role in FULL_MODELS
    )
    blocks: list[Block] = [Items(tallies)] if (tallies := list(summary(findings))) else []
    blocks += [
        _table("claims-full", "Claims about the Full model.", fulls),
        _table(
            "claims-matheuristics",
            "Claims about the two matheuristics.",
            [subjects[NO_FULL_MODEL[reading]] for reading in READINGS],
        ),
        *_noise(scenario),
    ]
    if controls := [own for own in controls if not _no_runs(own)]:
        caption = "The claims about the Full model again, in the paper's own encoding."
        blocks.append(_table("claims-controls", caption, controls))
    rules = Items([f"{name}: {rule}" for name, rule in RULES.items()])
    return Section("Claims", [*blocks, Text(_DEFINITIONS), rules])


def _by_subject(findings: list[Finding]) -> dict[str, list[Finding]]:
    subjects = defaultdict(list)
    for finding in sorted(findings, key=lambda finding: READINGS.index(finding.reading)):
        subjects[finding.against].append(finding)
    return subjects


def _no_runs(findings: list[Finding]) -> bool:
    return all(finding.measured == NO_RUNS for finding in findings)


def _table(name: str, caption: str, columns: Sequence[list[Finding]]) -> Table:
    titles = [cell for first, *_ in columns for cell in (_title(first), "Verdict")]
    rows = [
        [
            across[0].claim,
            across[0].paper,
            *(cell for finding in across for cell in (finding.measured, finding.verdict)),
            across[0].rule,
        ]
        for across in zip(*columns, strict=True)
    ]
    return Table(name, caption, ["Claim", "Paper", *titles, "Rule"], rows)


def _title(finding: Finding) -> str:
    model = "" if finding.against in NO_FULL_MODEL.values() else f": {finding.against}"
    return f"As {finding.reading}{model}"


def _noise(scenario: Scenario) -> Iterator[Text]:
    """Where pickers and buffers pair off, (19) and (20) coincide, and so do the two methods."""
    tables = (measures.solved_by(wide, HEURISTICS) for wide in scenario.on_paper_grid.values())
    same = [wide[wide.index.isin(["L1"], "layout")] for wide in tables if wide is not None]
    if pairs := sum(map(len, same)):
        ties = sum(measures.times_tie(wide).sum() for wide in same)
        yield Text(
            "On the paper's L1, objectives (19) and (20) are the same, so a difference in time "
            f"there is noise. The race rule below calls {ties} of those {pairs} pairs of runs a "
            "tie."
        )
