"""The end of the report: every run, what went wrong, and where the runs came from."""

from collections import Counter

from opp.report.paper.reported import CITATION
from opp.report.render.document import Block, Items, Section, Text, TextTable, number
from opp.report.runs.evidence import Evidence
from opp.report.runs.scenarios import describe_settings

_ASSUMPTIONS = (
    "The conveyor is a ring through both depots, with one travel time per segment.",
    "The paper's text fixes only P4 in L2, and only which buffers have two pickers in L3.",
    "An order's products are distinct and in random sequence. All draws are uniform.",
    "The r of (14) and (29) is the travel time f. Walking takes no time.",
    "Step 1 of a matheuristic has many equally good answers. The solver's seed picks one.",
)


def runs(evidence: Evidence) -> Section:
    varied = ["Scenario"] if len(evidence.scenarios) > 1 else []
    header = ["Instance", "Layout", "Orders", "Seed", "Method", "Engine", "Limit (s)", "Status"]
    rows = [
        [
            *map(str, (run.instance, run.layout, run.orders, run.seed, run.method, run.engine)),
            f"{run.time_limit:g}",
            run.status,
            *(number(v, ".0f") for v in (result.objective, result.makespan, result.lower_bound)),
            number(100 * run.gap),
            number(run.seconds, ".3f"),
            *[describe_settings(settings)] * len(varied),
        ]
        for run, record, settings in zip(
            evidence.runs.itertuples(), evidence.records, evidence.settings, strict=True
        )
        if (result := record.result)
    ]
    header += ["Objective", "Makespan", "Bound", "Gap (%)", "Time (s)", *varied]
    caption = "The runs, as in runs.csv. Status, bound and gap speak of the problem as described."
    return Section("Runs", [TextTable("runs", caption, header, rows, apart=True)] if rows else [])


def problems(evidence: Evidence) -> Section:
    rows = [[record.key, "failed", str(record.error)] for record in evidence.failed]
    rows += [[key, "missing", "asked for, but not finished"] for key in evidence.missing]
    rows += [[name, "damaged", "the file cannot be read"] for name in evidence.damaged]
    caption = "Running the sweep again retries these."
    table = TextTable("problems", caption, ["Run", "State", "Cause"], rows)
    return Section("Failed or missing runs", [table if rows else Text("None.")])


def origins(evidence: Evidence) -> Section:
    sources = Counter(
        (
            f"{origin.cpu}, {origin.cores} cores, {origin.system}",
            ", ".join(f"{name} {version}" for name, version in origin.packages.items()),
            origin.python,
            (origin.commit or "unknown")[:12] + (origin.commit or "")[40:],
        )
        for origin in (record.provenance for record in evidence.records)
    )
    rows = [[str(count), *source] for source, count in sorted(sources.items())]
    header = ["Runs", "Machine", "Packages", "Python", "Commit"]
    blocks: list[Block] = [Text("Where the paper is silent, we assume:"), Items(_ASSUMPTIONS)]
    if rows:
        generator = evidence.records[evidence.scenarios[0].runs.index[0]].config["generator"]
        ranges = {name: "enough" if value is None else value for name, value in generator.items()}
        blocks += [
            Text(f"The generator's settings: {describe_settings(ranges)}."),
            TextTable("provenance", "Where the runs were made.", header, rows),
        ]
    credit = Text(f"The paper's numbers are from {CITATION}, published under CC BY 4.0.")
    return Section("Assumptions and provenance", [*blocks, credit])
