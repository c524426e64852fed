"""The statistics, and the figures that go beyond the paper's."""

from functools import partial

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.report.compare import over_time
from opp.report.compare.statistics import EXACT_UP_TO, RESAMPLES, paired_tests
from opp.report.render.document import Block, Picture, Section, Table, Text, number
from opp.report.runs.evidence import Evidence
from opp.report.runs.scenarios import Scenario

_METHOD = (
    "The test is Wilcoxon's two-sided signed-rank test on the percentages, paired by instance. "
    "Ties are counted, ranked and then dropped (Pratt's method); where all instances tie there is "
    f"no test. With up to {EXACT_UP_TO} instances that differ, p is exact. Holm's correction is "
    f"over the tests of this table. The interval is a 95% percentile bootstrap of {RESAMPLES:,} "
    "resamples of the instances."
)


def section(evidence: Evidence) -> Section:
    scenario = evidence.scenarios[0]
    runs, blocks = scenario.compared, _tests(scenario)
    if runs["orders"].nunique() > 1 and runs["orders"].max() > max(PAPER_ORDER_COUNTS):
        caption = "Time and gap against the number of orders, as means over layouts and seeds."
        blocks.insert(0, Picture("scale", caption, partial(over_time.draw_scale, scenario)))
    if len(scenario.methods) > 1 and runs["makespan"].notna().any():
        caption = "The share of instances on which a method is within a ratio of the best makespan."
        blocks.append(Picture("profile", caption, partial(over_time.draw_profile, scenario)))
    if (runs["status"] == "optimal").any():
        caption = "Instances proved optimal within a time. Each curve ends at its method's limit."
        blocks.append(Picture("proved", caption, partial(over_time.draw_proofs, scenario)))
    if runs["makespan"].notna().any():
        caption = (
            "The incumbent and the bound over time, as means over the instances with a schedule. "
            "A curve starts when every run of its method has a value."
        )
        draw = partial(over_time.draw_convergence, scenario, evidence.records)
        blocks.append(Picture("convergence", caption, draw))
    return Section("Statistics", blocks)


def _tests(scenario: Scenario) -> list[Block]:
    rows = [
        [
            *map(str, (test.a, test.b, test.wins, test.ties, test.losses)),
            number(test.mean),
            f"{number(test.low)} to {number(test.high)}",
            number(test.p, ".2g"),
            number(test.holm, ".2g"),
        ]
        for test in paired_tests(scenario).itertuples()
    ]
    header = ["A", "B", "A better", "Ties", "B better", "A's mean lead (%)", "95% interval", "p"]
    table = Table("tests", "Paired comparisons of the makespan.", [*header, "Holm's p"], rows)
    return [table, Text(_METHOD)] if rows else []
