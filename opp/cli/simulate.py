"""`opp simulate` shows whether a plan holds when pick times vary."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from opp.cli.console import SUCCESS, say
from opp.simulation.settings import Settings


def add_arguments(parser: ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN_DIR", help="a folder that `opp plan` wrote")
    add("--cv", type=float, default=Settings.cv, metavar="X",
        help="a pick time's standard deviation over its mean, from 0 to 5; "
             "default: %(default)g")  # fmt: skip
    add("--runs", type=int, default=Settings.runs, metavar="N",
        help="how often to run the plan, up to 100,000; default: %(default)d")  # fmt: skip
    add("--seed", type=int, default=Settings.seed, metavar="N",
        help="of the random pick times; default: %(default)d")  # fmt: skip
    add("--workers", type=int, metavar="N", help="processes; default: all cores")
    add("--out", type=Path, metavar="DIR", help="the folder for the results; default: PLAN_DIR")


def run(options: Namespace) -> int:
    """Simulate the plan, write the record and the page, and print the facts."""
    from opp.planner.export.manifest import notes_on_kept_files
    from opp.planner.robustness.simulate_plan import simulate_plan
    from opp.planner.robustness.simulation_files import PAGE, write_simulation

    settings = Settings(cv=options.cv, runs=options.runs, seed=options.seed)
    out = options.out or options.plan
    summary = simulate_plan(options.plan, settings, options.workers, out, progress=True)
    for note in notes_on_kept_files(write_simulation(summary, out, options.plan)):
        say(note)
    print(*summary.sentences(), f"Simulation: {out / PAGE}", sep="\n")
    return SUCCESS
