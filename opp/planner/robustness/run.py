"""Simulating a plan, from its folder to the files."""

from pathlib import Path

from opp.formats.atomic import protect_inputs, require_writable
from opp.methods.common.cores import available_cores
from opp.planner.robustness.folder import INPUTS, StoredPlan, read_plan
from opp.planner.robustness.outlook import Outlook
from opp.planner.robustness.simulation_files import FILES, write_outlook
from opp.simulation.experiment import run_experiment
from opp.simulation.settings import Settings


def forecast(
    source: Path | StoredPlan,
    settings: Settings,
    workers: int | None,
    out: Path | None,
    progress: bool,
) -> Outlook:
    outputs = [out / name for name in FILES] if out else []
    plan = read_plan(source) if isinstance(source, Path) else source
    if isinstance(source, Path):
        protect_inputs([source / name for name in INPUTS], outputs)
    require_writable(outputs)
    workers = available_cores() if workers is None else workers
    outlook = Outlook(
        plan, run_experiment(plan.instance, plan.schedule, settings, workers, progress=progress)
    )
    if out:
        write_outlook(outlook, out)
    return outlook
