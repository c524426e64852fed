"""This section weighs four explanations of the paper's lead against what the runs show."""

from opp.report.paper.explanations import equations, slow_conveyor, too_little_time, weak_encoding
from opp.report.paper.replication import Replication
from opp.report.paper.reported import GROUP_SIZE, paper_groups
from opp.report.render.document import Section, Text, Topic


def section(replication: Replication) -> Section:
    if all(leads.empty for leads in replication.main.winning_leads.values()):
        return Section("Explanations", [])
    topics = []
    for rival in (weak_encoding, too_little_time, slow_conveyor, equations):
        measured, conclusion = rival.weigh(replication)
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
