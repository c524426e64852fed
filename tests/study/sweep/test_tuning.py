import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from omegaconf import OmegaConf

import opp
from opp.cli.run import main
from tests.support.instances import ROOT
from tests.support.sweeps import failures, runs, write, write_method, write_shops

pytest.importorskip("optuna")

METHODS = """
from dataclasses import replace
import opp

def best_at_two(instance, options, restarts):
    late = {2: 0, 3: 5}[restarts]
    picks = opp.schedule_in_order(instance, instance.orders).picks
    return opp.Schedule([replace(p, start=p.start + late, end=p.end + late) for p in picks])

def rotated(instance, options, restarts):
    return opp.schedule_in_order(instance, instance.orders[restarts:] + instance.orders[:restarts])
"""
RESULTS = Path("tuned/optimization_results.yaml")


@pytest.fixture
def tune(here):
    """Runs the experiment that docs/tuning.md shows, and returns its exit status."""
    page = (ROOT / "docs/tuning.md").read_text("utf-8")
    write("conf/experiment/tune.yaml", re.search(r"```yaml\n(.*?)```", page, re.S)[1])
    write_method("longest_first", "mine.best_at_two", "params: {restarts: 1}")
    write("mine.py", METHODS)
    write_shops("training")

    def run(restarts, *overrides, trials=6):
        study = f"hydra.sweeper.n_trials={trials}", f"hydra.sweeper.n_jobs={trials}"
        settings = *study, f"method.params.restarts={restarts}", "jobs=1", *overrides
        return main(["--config-dir", "conf", "experiment=tune", *settings])

    return run


def test_the_best_value_over_all_files_is_found_and_a_stored_study_keeps_it(tune):
    stored = "hydra.sweeper.storage=sqlite:///s.db", "hydra.sweeper.study_name=mine"
    assert tune("1,2,3", *stored, trials=9) == 0
    assert (len(runs("tuned")), len(failures("tuned"))) == (4, 2)
    write("mine.py", METHODS.replace("{2: 0, 3: 5}", "{}"))
    assert tune("1,2,3", *stored, trials=1) == 0
    best = OmegaConf.load(RESULTS)
    assert best.best_params == {"method.params.restarts": 2}
    assert best.best_value == pytest.approx(math.sqrt(7 * 9))


@pytest.mark.parametrize("storage", ["null", "sqlite:///s.db"])
def test_there_is_no_winner_if_every_trial_fails(tune, capsys, storage):
    assert tune("4,5", f"hydra.sweeper.storage={storage}", trials=1) == 1
    assert "every trial" in capsys.readouterr().err and not RESULTS.exists()


def test_a_storage_that_does_not_open_gets_one_line(tune, capsys):
    assert tune("1,2", "hydra.sweeper.storage=sqlite:///no/such/folder.db") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "hydra.sweeper" in line and "unable to open" in line


def test_lateness_counts_before_the_makespan(tune):
    write("flow.txt", "2 2\n0 1 1 5\n0 5 1 1\n")
    shop = opp.read("flow.txt")
    first, second = shop.orders
    opp.write(replace(shop, orders=[first, replace(second, due=6)]), "due.json")
    assert tune("0,1", "method._target_=mine.rotated", "instance=due.json") == 0
    assert {(run.result.lateness, run.result.makespan) for run in runs("tuned")} == {
        (1, 7),
        (0, 11),
    }
    assert OmegaConf.load(RESULTS).best_params == {"method.params.restarts": 1}


def test_trials_on_slurm_ask_for_their_cpus_and_time(tune, slurm):
    assert tune("2,3", "hydra/launcher=slurm", "workers=3", "time_limit=600") == 0
    (script,) = (path.read_text() for path in slurm.glob("*.sh"))
    assert "#SBATCH --cpus-per-task=3\n" in script and "#SBATCH --time=16\n" in script
    assert re.search(r"^srun .*--cpus-per-task=3 ", script, re.M)
    assert OmegaConf.load(RESULTS).best_params == {"method.params.restarts": 2}
