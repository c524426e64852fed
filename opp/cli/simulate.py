"""`opp simulate`: see whether a plan holds when pick times vary."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from opp.cli.console import SUCCESS
from opp.simulation.settings import Settings


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN_DIR", help="a folder that `opp plan` wrote")
    add("--cv", type=float, default=Settings.cv, metavar="X",
        help="a pick time's standard deviation over its mean; default: %(default)g")  # fmt: skip
    add("--runs", type=int, default=Settings.runs, metavar="N", help="default: %(default)d")
    add("--seed", type=int, default=Settings.seed, metavar="N", help="default: %(default)d")
    add("--workers", type=int, metavar="N", help="default: all cores")
    add("--out", type=Path, metavar="DIR", help="the folder for the results; default: PLAN_DIR")


def run(options: Namespace) -> int:
    from opp.planner.robustness.run import forecast
    from opp.planner.robustness.simulation_files import PAGE

    settings = Settings(cv=options.cv, runs=options.runs, seed=options.seed)
    out = options.out or options.plan
    outlook = forecast(options.plan, settings, options.workers, out, progress=True)
    print(*outlook.sentences(), f"Simulation: {out / PAGE}", sep="\n")
    return SUCCESS
