"""This explanation says that long travel times favour the matheuristics, whatever the model."""

from opp.report.paper.phrases import at_segment_time, wins
from opp.report.paper.replication import Replication
from opp.report.paper.verdicts import headline

TITLE = "The slow conveyor alone"
PREDICTS = (
    "The segment time is our assumption, and not the paper's. If a long one made the lead, the "
    "matheuristics would win at the same segment time for the problem as described."
)


def weigh(replication: Replication) -> tuple[list[str], str]:
    main = replication.main
    leads = main.winning_leads["described"]
    if leads.empty:
        return ["These runs do not compare the three methods as described."], (
            "Not judged here. opp reproduce sensitivity runs both readings over many segment times."
        )
    belt = at_segment_time(main.segment_time)
    measured = [f"As described{belt}, both win on {wins(leads)}."]
    scan = {time: s.winning_leads["described"] for time, s in replication.segment_scan.items()}
    if len(scan := {time: own for time, own in scan.items() if len(own)}) > 1:
        leads = max(scan.values(), key=lambda own: own.notna().mean())
        measured.append(
            f"Over {len(scan)} segment times from {min(scan)} to {max(scan)} minutes, the most is "
            f"{wins(leads)}."
        )
    return measured, headline.account(leads, "the conveyor's speed")
