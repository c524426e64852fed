"""Resolved configs, for tests whose subject is not Hydra, which is slow to compose one."""

from functools import cache

from omegaconf import OmegaConf

from opp.study.sweep.configs import CONFIG_DIR


@cache
def _defaults():
    groups = {"layout": "layout/L1.yaml", "method": "method/full.yaml"}
    config = OmegaConf.load(CONFIG_DIR / "config.yaml")
    del config["defaults"], config["hydra"]
    return OmegaConf.merge(config, {k: OmegaConf.load(CONFIG_DIR / v) for k, v in groups.items()})


def values_with(*settings):
    """Return the default config with some `key=value` settings, whose values are YAML."""
    return OmegaConf.to_container(OmegaConf.merge(_defaults(), OmegaConf.from_dotlist(settings)))
