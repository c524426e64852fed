"""The top of the report: which claims hold, and why."""

from collections import Counter
from collections.abc import Iterator

from opp.report import measures
from opp.report.claims import NO_RUNS, Finding, covers_the_paper
from opp.report.document import Block, Items, Section, Table, Text
from opp.report.paper import INSTANCES, TIME_LIMIT, paper_totals
from opp.report.runs import FULL_MODELS, HEURISTICS
from opp.report.scenarios import Scenario
from opp.report.verdicts import RULES, Verdict

_LIMITS = (
    "The paper's instances, travel times and code are unpublished, and its solver was CPLEX "
    "Optimization Studio 12.10. Our instances follow its description, so a claim that is not "
    "reproduced here may still be true of the authors' own runs."
)


def headlines(scenario: Scenario, findings: list[Finding]) -> Iterator[str]:
    wide = scenario.wide
    for method in scenario.methods:
        name, count = scenario.name_of(method), wide["seconds", method].count()
        pace = f"{wide['seconds', method].mean():.3g} s on average"
        if empty_handed := count - wide["makespan", method].count():
            pace += f"; no schedule on {empty_handed}"
        if wide["lower_bound", method].notna().any():
            proved = int(wide["proved", method].sum())
            gap = measures.of_full(wide, method)["full_unproven_mean_gap_pct"]
            rest = f"; mean gap of the rest {gap:.1f}%" if gap > 0 else ""
            yield f"{name}: proved optimal on {proved} of {count}, {pace}{rest}."
        elif wide["makespan", method].isna().all():
            yield f"{name}: no schedule on any of {count}."
        elif len(scenario.methods) > 1:
            above = measures.excess(wide, method).mean()
            yield f"{name}: {above:.1f}% above the best makespan found, {pace}."
        else:
            yield f"{name}: a schedule on {wide['makespan', method].count()} of {count}, {pace}."
    lead = [f for f in findings if f.id == "heuristics_better_n" and f.measured != NO_RUNS]
    if lead:
        ours = " and ".join(f"{finding.against} on {finding.measured}" for finding in lead)
        yield f"Both matheuristics beat {ours}; the paper has {lead[0].paper}."
    for against in dict.fromkeys(finding.against for finding in findings):
        tally = Counter(finding.verdict for finding in findings if finding.against == against)
        if tally[Verdict.NOT_TESTABLE] < tally.total():
            counts = ", ".join(
                f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict]
            )
            subject = f"the Full model, as {against}" if against else "Pickers and Buffers"
            yield f"Claims about {subject}: {counts}."


def claims_section(scenario: Scenario, findings: list[Finding]) -> Section:
    if all(finding.measured == NO_RUNS for finding in findings):
        return Section("Claims", [Text("These runs test none of the paper's claims.")])
    names = [scenario.name_of(full) for full in FULL_MODELS]
    first, second, between = ([f for f in findings if f.against == n] for n in (*names, ""))
    blocks: list[Block] = [
        Table(
            "claims-full",
            "Claims about the Full model. It is tested as full, with interval variables and load "
            "bounds, and as pairwise, the control in the paper's own encoding.",
            ["Claim", "Paper", names[0], "Verdict", names[1], "Verdict", "Rule"],
            [
                [a.claim, a.paper, a.measured, a.verdict, b.measured, b.verdict, a.rule]
                for a, b in zip(first, second, strict=True)
            ],
        ),
        Table(
            "claims-matheuristics",
            "Claims about the two matheuristics.",
            ["Claim", "Paper", "Measured", "Verdict", "Rule"],
            [[f.claim, f.paper, f.measured, f.verdict, f.rule] for f in between],
        ),
        Text(
            "A is better than B by (B − A) / B, and a gap is (makespan − bound) / makespan. A "
            "claim is testable if the runs cover all twelve layouts and order counts equally."
        ),
        Items([f"{name}: {rule}" for name, rule in RULES.items()]),
    ]
    if scenario.settings:
        blocks.insert(0, Text(f"These verdicts are for the scenario {scenario.label}."))
    return Section("Claims", blocks)


def reasons_section(scenario: Scenario) -> Section:
    wide = measures.solved_by(scenario.on_paper_grid, (*FULL_MODELS, *HEURISTICS))
    if wide is None or not covers_the_paper(wide):
        return Section("Why", [])
    control, count = scenario.name_of("pairwise"), len(wide)
    known = wide[wide["proved", "full"] == 1]
    open_ = known[known["proved", "pairwise"] == 0]
    measured = [
        f"full proves {len(known)} of {count} instances optimal. No valid schedule of a "
        "matheuristic can be shorter than a proven optimum."
    ]
    inferred = []
    if len(open_):
        optimum = open_["makespan", "full"]
        above = 100 * (open_["makespan", "pairwise"] / optimum - 1)
        below = 100 * (1 - open_["lower_bound", "pairwise"] / optimum)
        measured.append(
            f"{control} leaves {len(open_)} of those unproven. On them its makespan is the optimum "
            f"{(above == 0).sum()} times and {above.mean():.2f}% above it on average, while its "
            f"bound is {below.mean():.1f}% below it."
        )
        if below.mean() > 2 * above.mean():
            inferred.append(
                "A large gap in the paper's encoding shows a weak bound more than a poor schedule. "
                "The encoding may therefore account for a part of the paper's gaps."
            )
    wins = measures.against_full(wide, "pairwise")["heuristics_better_n"]
    measured.append(f"Both matheuristics beat {control} on {wins:.0f} of {count}.")
    if wins / count < paper_totals()["heuristics_better_n"] / INSTANCES / 2:
        inferred.append(
            "The encoding does not explain the lead that the paper reports for the matheuristics. "
            "That would need a Full model that finds far worse schedules than ours, or two models "
            "that solve different problems. The printed equations allow the latter, and the audit "
            "experiment measures by how much."
        )
    blocks: list[Block] = [Text("What we measured:"), Items(measured)]
    if inferred:
        blocks += [Text("What we infer, and cannot check:"), Items(inferred)]
    limit = scenario.runs.loc[scenario.runs["method"] == "pairwise", "time_limit"].max()
    shorter = f" The control had {limit:g} s here, and the paper's model {TIME_LIMIT} s."
    return Section("Why", [*blocks, Text(_LIMITS + shorter * bool(limit != TIME_LIMIT))])
