"""Four explanations of the paper's lead, each with what it predicts and what the runs show."""

from opp.report.paper.explanations import encoding, equations, slow_conveyor, too_little_time
from opp.report.paper.reported import GROUP_SIZE, paper_groups
from opp.report.render.document import Section, Text, Topic
from opp.report.runs.evidence import Evidence


def section(evidence: Evidence) -> Section:
    if all(leads.empty for leads in evidence.scenarios[0].winning_leads.values()):
        return Section("Explanations", [])
    topics = []
    for rival in (encoding, too_little_time, slow_conveyor, equations):
        measured, conclusion = rival.weigh(evidence)
        entries = ("Predicts", rival.PREDICTS), ("Measured", " ".join(measured)), ("So", conclusion)
        topics.append(Topic(rival.TITLE, entries))
    return Section("Rival explanations", [Text(_in_the_paper()), *topics])


def _in_the_paper() -> str:
    groups = paper_groups()
    overlap = (groups["heuristics_better_n"] + groups["full_optimal_n"] - GROUP_SIZE).clip(lower=0)
    places = " and ".join(
        f"{name} at {orders} orders" for name, orders in overlap[overlap > 0].index
    )
    return (
        f"Why would a matheuristic beat the Full model? The paper's own counts give a clue. In "
        f"{places}, its wins and its proven optima add up to more than the instances, so on at "
        f"least {overlap.sum()} a matheuristic beat a proven optimum. That cannot happen if both "
        "solve the same problem."
    )
