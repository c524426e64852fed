"""This module gathers all that the report on the paper draws on."""

from dataclasses import replace
from functools import cached_property

import pandas as pd

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.problem.instance import Instance
from opp.report.paper import published
from opp.report.paper.measures import longest_order
from opp.report.paper.readings import INSTANCE, PUBLISHED, THIS_RUN, PaperScenario
from opp.report.runs.evidence import Evidence
from opp.report.runs.run_table import run_table
from opp.report.runs.scenarios import Scenario
from opp.report.runs.variants import is_generated
from opp.study.store.record import Record


class Replication:
    """A replication is a folder's runs, read as a repeat of the paper's experiment.

    Row n of a scenario's runs is `records[n]`. The first scenario is the main one, and the
    published runs that fit it have joined it. `warnings` tell of those that do not fit.
    """

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._instances: dict[str, Instance | None] = {}
        self.records = list(evidence.records)
        self.warnings: list[str] = []
        main, *others = map(self._generated_part, evidence.scenarios)
        self.main = self._with_published(main)
        self.scenarios = [self.main, *(one for one in others if len(one.runs))]

    def instance(self, record: Record) -> Instance | None:
        """Return a run's instance, or None if the folder has lost it."""
        if record.instance_hash not in self._instances:
            self._instances[record.instance_hash] = self._evidence.instance(record)
        return self._instances[record.instance_hash]

    @cached_property
    def segment_scan(self) -> dict[int, PaperScenario]:
        """Return by segment time the scenarios that differ from the main one in nothing else."""
        any_belt = {"layout.segment_time": "any"}
        wanted = self.main.settings | any_belt
        alike = [one for one in self.scenarios if one.settings | any_belt == wanted]
        times = {one.segment_time: one for one in alike if one.segment_time is not None}
        return dict(sorted(times.items()))

    @cached_property
    def longest_orders(self) -> pd.Series:
        """Return the longest order's length for the main scenario's instances of the paper's sizes.

        It leaves out an instance whose file is lost, or whose rules are not the paper's.
        """
        runs = self.main.runs
        runs = runs[runs["orders"].isin(PAPER_ORDER_COUNTS)].drop_duplicates("instance")
        instances = (self.instance(self.records[row]) for row in runs.index)
        lengths = [longest_order(one) if one and not one.features else None for one in instances]
        index = pd.MultiIndex.from_frame(runs[[*INSTANCE, "instance"]])
        return pd.Series(lengths, index, dtype=float).dropna()

    def _generated_part(self, scenario: Scenario) -> PaperScenario:
        rows = [row for row in scenario.runs.index if is_generated(self.records[row])]
        runs = scenario.runs.loc[rows].astype({"orders": int, "seed": int}).assign(source=THIS_RUN)
        times = [self.records[row].config["layout"].get("segment_time", 1) for row in rows]
        is_single = (
            bool(times) and isinstance(times[0], int) and times.count(times[0]) == len(times)
        )
        return PaperScenario(
            scenario.settings, scenario.label, runs, times[0] if is_single else None
        )

    def _with_published(self, scenario: PaperScenario) -> PaperScenario:
        runs = scenario.runs
        own = [self.records[row] for row in runs.index]
        solved_here = set(runs["instance"][runs["method"] == published.METHOD])
        if solved_here >= set(runs["instance"]):
            return scenario
        found = published.published_for(own, self.instance)
        disproved = published.contradictions(found.records, own)
        self.warnings += [
            *found.warnings,
            *(f"{why}; it is left out" for why in disproved.values()),
        ]
        added = [
            r for r in found.records if r.instance not in solved_here and r.key not in disproved
        ]
        if not added:
            return scenario
        rows = range(len(self.records), len(self.records) + len(added))
        self.records += added
        table = run_table(added).set_axis(rows).assign(source=PUBLISHED)
        return replace(scenario, runs=pd.concat([runs, table]))
