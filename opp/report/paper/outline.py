"""The report on the paper, from top to bottom."""

from opp.report.compare import section as comparison
from opp.report.paper.claims import Finding
from opp.report.paper.lengths import longest_orders
from opp.report.paper.sections import (
    answer,
    audit,
    claims,
    figures,
    fit,
    gaps,
    groups,
    limits,
    methods,
    rivals,
    sensitivity,
)
from opp.report.render.document import Document
from opp.report.runs.evidence import Evidence


def on_the_paper(evidence: Evidence, findings: list[list[Finding]]) -> Document:
    """`findings` has those of each scenario."""
    if not evidence.scenarios:
        return Document(["No run has finished."])
    main, lengths = evidence.scenarios[0], longest_orders(evidence)
    sentences, varied = answer.sentences(evidence), sensitivity.section(evidence, findings)
    # Runs that scan the segment time were made for that, so it comes first.
    scans = len(evidence.segment_scan()) > 1
    sections = [
        *[varied] * scans,
        methods.section(main, with_summary=bool(sentences)),
        figures.section(main, lengths),
        claims.section(main, findings[0]),
        rivals.section(evidence),
        fit.section(main),
        gaps.section(main, lengths),
        *[varied] * (not scans),
        limits.section(evidence),
        audit.section(evidence),
        groups.section(evidence.scenarios),
        comparison.section(evidence),
        figures.layouts(evidence),
    ]
    summary = [*methods.summary(main), *claims.summary(findings[0]), *sensitivity.summary(findings)]
    if not sentences:
        return Document(summary, sections, answer.opening(main))
    return Document(sentences, sections, answer.opening(main), summary)
