"""`opp reproduce`: run an experiment, then report on it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from opp.cli.console import FAILURE, SUCCESS, say
from opp.cli.report import publish
from opp.cli.run import sweep
from opp.problem.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "experiment",
        nargs="?",
        default="paper",
        help="paper (default), paper-long, fast-belt, calibration, sensitivity, audit, scale, "
        "storage, splitting, floor or your own",
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for opp-run")
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: the experiment's own")
    parser.add_argument("--config-dir", type=Path, metavar="DIR", help="your own config files")
    parser.add_argument(
        "--reference", type=Path, metavar="CSV", help="fail unless instances and optima match these"
    )


def run(options: Namespace) -> int:
    from opp.report.runs.optima import compare, read_reference
    from opp.study.store.folder import Store

    reference = read_reference(options.reference) if options.reference else None
    tally = sweep(_hydra_arguments(options))
    if tally is None:
        raise InputError("another sweeper keeps no tally; run `opp report` on its folder")
    publish([tally.folder], tally.folder, just_run=tally.keys)
    differences: list[str] = []
    if reference is not None:
        records = filter(None, map(Store(tally.folder).run, tally.keys))
        differences, summary = compare(records, reference)
        for difference in differences:
            say(f"error: {difference}")
        print(f"Reference: {summary}")
    return FAILURE if len(tally.failed) > tally.controls_too_large or differences else SUCCESS


def _hydra_arguments(options: Namespace) -> list[str]:
    from opp.study.hydra.configs import quoted, require_config_dir
    from opp.study.hydra.folders import folder_value

    experiment, overrides = options.experiment, options.overrides
    if "=" in experiment:
        experiment, overrides = "paper", [experiment, *overrides]
    arguments = ["--multirun"]
    if options.config_dir:
        arguments += ["--config-dir", str(require_config_dir(options.config_dir))]
    arguments += [f"experiment={quoted(experiment)}", *overrides]
    return [*arguments, f"out={folder_value(options.out)}"] if options.out else arguments
