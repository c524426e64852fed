"""Each private part of Hydra that is in use. These fail if a new version changes one."""

import re

import pytest
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser

from opp.cli.run import main
from opp.study.sweep.configs import compose_job
from opp.study.sweep.hydra_internals import written
from tests.support.instances import ROOT
from tests.support.processes import started
from tests.support.sweeps import write


def test_no_other_module_uses_hydras_private_parts():
    private = re.compile(r"hydra\._internal|unittest\.mock")
    users = [p.name for p in (ROOT / "opp").rglob("*.py") if private.search(p.read_text("utf-8"))]
    assert users == ["hydra_internals.py"]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ("--help", "time_limit: 300"),
        ("--hydra-help", "--repeat"),
        ("-m --cfg job orders=7", "orders: 7"),
        ("--cfg job -p layout --resolve layout.name=${out}", "name: results/runs"),
        ("-sc query=bash", "layout="),
    ],
)
def test_hydras_flags_work(capsys, monkeypatch, arguments, text):
    monkeypatch.setenv("COMP_LINE", "opp-run lay")
    assert main(arguments.split()) == 0
    assert text in capsys.readouterr().out


def test_info_works():
    """It runs in a process of its own, since it turns on all logging."""
    with started("opp-run", "--info", "defaults") as command:
        assert "layout/L1" in command.stdout.read()


@pytest.mark.parametrize("value", [None, 1.5, True, "a b,c", [1, None], {"a": {"b": "x"}}])
def test_a_written_value_reads_back(value):
    assert OverridesParser.create().parse_override(f"a={written(value)}").value() == value


def test_a_calling_app_keeps_its_hydra_and_its_reader(here):
    write("conf/theirs.yaml", "a: 010")
    with initialize_config_dir(str(here / "conf"), version_base="1.3"):
        compose_job([])
        assert compose("theirs").a == 8


def test_callbacks_hear_of_the_sweep(sweep, here, monkeypatch):
    write(
        "heard.py",
        "from hydra.experimental.callback import Callback\n"
        "class Heard(Callback):\n"
        "    def on_multirun_start(self, **_): open('start', 'w').close()\n"
        "    def on_multirun_end(self, **_): open('end', 'w').close()\n",
    )
    monkeypatch.syspath_prepend(here)
    sweep("+hydra.callbacks.heard._target_=heard.Heard", "method=pickers")
    assert (here / "start").exists() and (here / "end").exists()
