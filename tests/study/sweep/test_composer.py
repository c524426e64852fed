"""A sweep's shortcut gives every job the config that Hydra itself composes."""

from itertools import product

import pytest
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

from opp.study.sweep.app import read_command
from opp.study.sweep.composer import Composer
from opp.study.sweep.configs import CONFIG_DIR

GRIDS = {
    "plain": ["layout=L1|L2", "layout.segment_time=2|[1,2]|3"],
    "null": ["generator.stock=null|5|null"],
    "types": ["+note=1|1.0|true|'1'|010|1_0"],
    "interpolations": ["solver_seed=${seed}", "seed=1|2", "+note=a|'${layout.name}-${seed}'"],
    "nested": ["generator.stock=1|2", "generator={stock:7}", "~generator.stock|+a=1"],
    "hydra": ["+note=${hydra:overrides.task.1}", "seed=1|2"],
}


def lines_of(choices):
    key, _, values = choices.partition("=")
    return choices.split("|") if "|" in key else [f"{key}={x}" for x in values.split("|")]


def by_hydra(lines):
    config = compose("config", list(lines), return_hydra_config=True)
    HydraConfig.instance().set_config(config)
    keys = [key for key in config if key != "hydra"]
    values = OmegaConf.to_container(OmegaConf.masked_copy(config, keys), resolve=True)
    HydraConfig.instance().cfg = None
    return values


@pytest.fixture
def hydra():
    with initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
        yield GlobalHydra.instance().hydra


@pytest.mark.parametrize("grid", GRIDS)
def test_every_config_is_hydras_own(hydra, grid):
    composer = Composer(hydra.config_loader, compose("config", return_hydra_config=True))
    jobs = list(product(*map(lines_of, GRIDS[grid])))
    ours = [composer.compose(lines) for lines in jobs]
    assert list(map(repr, ours)) == [repr(by_hydra(lines)) for lines in jobs]


def test_plain_values_cost_no_composition(hydra, monkeypatch):
    composer = Composer(hydra.config_loader, compose("config", return_hydra_config=True))
    composer.compose(["layout=L2", "seed=0"])
    monkeypatch.delattr(type(hydra.config_loader), "load_configuration")
    assert composer.compose(["layout=L2", "seed=7"])["seed"] == 7


def test_each_job_has_its_own_interpolated_values(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/mine.yaml").write_text(
        "# @package _global_\nsolver_seed: ${seed}\nnote: ${layout.name} with ${orders}\n"
    )
    own = "--config-dir", str(tmp_path), "experiment=mine", f"out={tmp_path}"
    with read_command([*own, "layout=L1,L2", "orders=2,3", "seed=4,5"]) as request:
        configs = [job.config for job in request.jobs()]
    assert len(configs) == 8
    for config in configs:
        assert config["solver_seed"] == config["seed"]
        assert config["note"] == f"{config['layout']['name']} with {config['orders']}"
