"""What a report cannot judge from its own runs, and which experiment would."""

from collections.abc import Iterator

from opp.report.paper.measures import solved_by
from opp.report.paper.readings import READINGS, method_of
from opp.report.paper.reported import TIME_LIMIT, covers_the_paper
from opp.report.paper.wording import counted
from opp.report.render.document import Items, Section
from opp.report.runs.evidence import Evidence
from opp.report.runs.table import FULL_MODELS

_UNKNOWABLE = (
    "What the authors ran. Their instances, travel times and code are unpublished, and their "
    "solver was CPLEX Optimization Studio 12.10. A claim that is not reproduced here may be true "
    "of their own runs, and one that is reproduced may have had another cause. Only their code "
    "would tell."
)
_CONTROLS = {
    "described": "make reproduce-long runs it",
    "printed": "make reproduce-long runs it, but past the smallest instances CP Optimizer needs a "
    "licence",
}


def section(evidence: Evidence) -> Section:
    return Section("What these runs cannot judge", [Items([_UNKNOWABLE, *_open(evidence)])])


def _open(evidence: Evidence) -> Iterator[str]:
    main = evidence.scenarios[0]
    for reading in READINGS:
        if not covers_the_paper(main.winning_leads[reading]):
            yield (
                f"The headline as {reading}. It takes the Full model and both matheuristics on all "
                "twelve groups, which opp reproduce runs."
            )
        control = method_of("pairwise", reading)
        if not covers_the_paper(solved_by(main.on_paper_grid[reading], ("pairwise",))):
            yield (
                f"The proofs and gaps of the paper's encoding, as {reading}. They take {control} "
                f"on all twelve groups; {_CONTROLS[reading]}."
            )
    yield from _cut_short(evidence)
    if len(evidence.segment_scan()) < 2:
        yield "How the result depends on the segment time. opp reproduce sensitivity varies it."
    yield "Which segment time fits the paper best. opp reproduce calibration estimates it."
    if any(len(main.tables[r]) > len(main.on_paper_grid[r]) for r in READINGS):
        yield "Other layouts and order counts than the paper's. They enter no verdict."


def _cut_short(evidence: Evidence) -> Iterator[str]:
    main = evidence.scenarios[0]
    for reading, wide in main.tables.items():
        for full in FULL_MODELS:
            method = method_of(full, reading)
            if method in main.setups and (limit := main.setups[method][1]) < TIME_LIMIT:
                runs = main.runs.loc[wide["row", full].dropna()]
                stopped = runs["status"].isin(["feasible", "invalid", "unknown"]).to_numpy()
                if left := (stopped & (wide["proved", full].dropna() == 0)).sum():
                    yield (
                        f"What {method} would do in the paper's {TIME_LIMIT} s. It had {limit:g} "
                        f"s, which left {counted(left, 'run')} unproven; time_limit={TIME_LIMIT} "
                        "control_time_limit=null gives it the rest."
                    )
