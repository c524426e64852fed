"""`opp reproduce` runs an experiment, reports on it, and compares it with the stored results."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.report import publish
from opp.cli.run import open_sweep
from opp.problem.errors import InputError
from opp.problem.wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd

    from opp.report.runs.results import Results
    from opp.study.sweep.execute import OpenSweep


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "experiment",
        nargs="?",
        default="paper",
        help="paper (default), paper-long, repairs, assumptions, sensitivity, calibration, "
        "controls, fast-belt, audit, scale, storage, splitting, floor, layouts or your own",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for opp-run")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the experiment's own")
    parser.add_argument("--config-dir", type=Path, metavar="DIR", help="your own config files")
    parser.add_argument(
        "--reference", type=Path, metavar="CSV", help="fail unless instances and optima match these"
    )


def run(options: Namespace) -> int:
    from opp.report.options import read_options
    from opp.report.runs.optima import compare, read_reference
    from opp.report.runs.results import load_results

    reference = read_reference(options.reference) if options.reference else None
    if options.out:
        read_options(options.out)  # A bad report.yaml should fail before the sweep.
    if options.experiment == "paper-long":
        _say_how_long(options.overrides)
    with open_sweep(_hydra_arguments(options)) as sweep:
        if sweep is None:
            raise InputError("another sweeper gives no summary; run `opp report` on its folder")
        swept, remembered = sweep.summary, read_options(sweep.summary.folder)
        results = load_results([swept.folder], just_run=swept.keys, options=remembered)
        runs = results.finished[results.finished.index.isin(swept.keys)]
        checks = {"Stored runs": _check_stored_runs(runs, results, sweep)}
    if reference is not None:
        checks["Reference"] = compare(runs, reference)
    publish(results, swept.folder)
    for name, (differences, summary) in checks.items():
        for difference in differences:
            say(f"error: {difference}")
        if summary:
            print(f"{name}: {summary}")
    differs = any(differences for differences, _ in checks.values())
    return FAILURE if len(swept.failed) > swept.controls_too_large or differs else SUCCESS


def _check_stored_runs(
    runs: "pd.DataFrame", results: "Results", sweep: "OpenSweep"
) -> tuple[list[str], str]:
    """Solve the quickest stored runs again. Return the differences, and a line on the check."""
    from opp.report.paper.stored import disproved_by, stored_for
    from opp.report.runs.tables import run_table
    from opp.study.job.job import Job
    from opp.study.results.folder import ResultsFolder
    from opp.study.sweep.execute import solve_jobs

    found = stored_for(runs, results)
    if not found.records:
        return [], ""
    # Among the folder's own runs, these few easy ones would pass for a sample of the model.
    apart = ResultsFolder(sweep.summary.folder / "solved-again")
    quick, again, differences = found.to_solve_again(runs), [], []
    jobs = [Job.of({**record.config, "control_time_limit": None}) for record in quick]
    if jobs:
        say(f"Solving {counted(len(jobs), 'stored run')} again")
        solve_jobs(jobs, apart, sweep.launch_here)
    for record, job in zip(quick, jobs, strict=True):
        if (run := apart.run(job.key)) is None:
            differences.append(f"{record.instance}: its stored run could not be solved again")
        else:
            again.append(run)
    stored, repeated = found.table(), run_table(again, {r.key: apart.folder for r in again})
    differences += (disproved_by(repeated, stored) | disproved_by(runs, stored)).values()
    if differences:
        return differences, f"differences found: {len(differences)}"
    solved = f", {len(again)} solved again to the same optimum" if again else ""
    return [], f"{len(found.records)} checked{solved}"


def _say_how_long(overrides: Sequence[str]) -> None:
    from opp.methods.common.cores import available_cores
    from opp.report.paper.reported import INSTANCES, TIME_LIMIT
    from opp.report.paper.stored import STORED_METHODS, mean_seconds

    hours = sum(INSTANCES * (mean_seconds(name) or TIME_LIMIT) / 3600 for name in STORED_METHODS)
    asked = [value for key, _, value in (one.partition("=") for one in overrides) if key == "jobs"]
    jobs = int(asked[-1]) if asked and asked[-1].isdecimal() else available_cores()
    say(
        f"The {INSTANCES} runs each of {listed(STORED_METHODS)} at {TIME_LIMIT} s take about "
        f"{hours:.1f} hours on one core, so {hours / max(jobs, 1):.1f} hours with "
        f"{counted(jobs, 'job')} at once. After Ctrl-C, the same command resumes."
    )


def _hydra_arguments(options: Namespace) -> list[str]:
    from opp.study.sweep.configs import quoted, require_config_dir
    from opp.study.sweep.folders import folder_value

    experiment, overrides = options.experiment, options.overrides
    if "=" in experiment:
        experiment, overrides = "paper", [experiment, *overrides]
    arguments = ["--multirun"]
    if options.config_dir:
        arguments += ["--config-dir", str(require_config_dir(options.config_dir))]
    arguments += [f"experiment={quoted(experiment)}", *overrides]
    return [*arguments, f"out={folder_value(options.out)}"] if options.out else arguments
