"""Whether the verdicts hold across the config values that the runs vary."""

from collections.abc import Iterator, Sequence
from functools import partial

from opp.report.claims import Finding
from opp.report.document import Block, Picture, Section, Table, Text
from opp.report.figures.studies import draw_scenarios
from opp.report.scenarios import Scenario, describe_settings
from opp.report.verdicts import Verdict

_MAX_DRAWN = 30
_KEY_CLAIMS = ("heuristics_better_n", "full_optimal_n", "pickers_equal_buffers_n")


def headlines(findings: list[list[Finding]]) -> Iterator[str]:
    tested = [set(found) for found in _tested_verdicts(findings) if len(found) > 1]
    if tested:
        stable = sum(len(verdicts) == 1 for verdicts in tested)
        flips = sum({Verdict.REPRODUCED, Verdict.NOT_REPRODUCED} <= found for found in tested)
        yield (
            f"Across {len(findings)} scenarios, {stable} of {len(tested)} verdicts never change, "
            f"and {flips} turn between reproduced and not reproduced."
        )


def section(scenarios: Sequence[Scenario], findings: list[list[Finding]]) -> Section:
    if len(scenarios) < 2:
        return Section("Sensitivity", [])
    main = scenarios[0]
    names = ["main"] + [
        describe_settings({k: v for k, v in s.settings.items() if main.settings.get(k) != v})
        for s in scenarios[1:]
    ]
    blocks: list[Block] = [
        Text(
            f"The runs form {len(scenarios)} scenarios, which are never averaged together. The "
            f"main one has {main.label}, and the others are named by how they differ from it. "
            "claims.csv has every verdict of each, and opp report --where KEY=VALUE draws another."
        )
    ]
    if 0 < sum(bool(s.methods) for s in scenarios) == len(scenarios) <= _MAX_DRAWN:
        draw = partial(draw_scenarios, scenarios, names)
        blocks.append(Picture("scenarios", "Quality and proofs in each scenario.", draw))
    if any(_tested_verdicts(findings)):
        blocks += [_key_claims(names, findings), _changes(names, findings)]
    return Section("Sensitivity", blocks)


def _tested_verdicts(findings: list[list[Finding]]) -> list[list[Verdict]]:
    return [
        [finding.verdict for finding in across if finding.verdict is not Verdict.NOT_TESTABLE]
        for across in zip(*findings, strict=True)
    ]


def _title(across: Sequence[Finding]) -> str:
    against = " or ".join(dict.fromkeys(finding.against for finding in across))
    return f"{across[0].claim}: {against}" if against else across[0].claim


def _key_claims(names: list[str], findings: list[list[Finding]]) -> Table:
    columns = [across for across in zip(*findings, strict=True) if across[0].id in _KEY_CLAIMS]
    rows = [["paper", *(across[0].paper for across in columns)]]
    rows += [[name, *(across[n].measured for across in columns)] for n, name in enumerate(names)]
    header = ["Scenario", *map(_title, columns)]
    return Table("scenarios", "The main counts in each scenario.", header, rows)


def _changes(names: list[str], findings: list[list[Finding]]) -> Table | Text:
    rows = [
        [
            _title([finding]),
            across[0].measured,
            across[0].verdict,
            name,
            finding.measured,
            finding.verdict,
        ]
        for across in zip(*findings, strict=True)
        for name, finding in zip(names, across, strict=True)
        if finding.verdict not in (across[0].verdict, Verdict.NOT_TESTABLE)
    ]
    if not rows:
        return Text("No verdict differs from that of the main scenario.")
    header = ["Claim", "Main", "Verdict", "Scenario", "There", "Verdict"]
    return Table("changed-verdicts", "Every verdict that differs from the main one.", header, rows)
