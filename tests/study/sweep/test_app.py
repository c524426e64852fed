"""Hydra's command line and config files, as people write them."""

import codecs
from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

import opp
from opp.cli.run import main
from opp.study.sweep.folders import as_typed, folder_value
from tests.support.sweeps import runs, write

QUICK = "orders=1", "engine=cpsat", "jobs=1"
LAYOUT = "name: mine\nbuffers: [A, B]\nsegment_time: 10\npickers:\n  Zoë: [A, B]\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hydra_reads(override):
    value = OverridesParser.create().parse_override(override).value()
    return OmegaConf.create({"out": value, "seed": 3}).out


@pytest.mark.parametrize(
    "name",
    [
        "2026_12_21",
        "1.10",
        "007",
        "null",
        "true",
        "a,b",
        "[a]",
        "it's",
        "a:b",
        "${x",
        " a ",
        "a\\b",
    ],
)
def test_a_folder_keeps_its_name(name):
    assert hydra_reads(as_typed(f"out={name}")) == name


@given(st.text(st.sampled_from("a\\'\"${}? \nó"), min_size=1))
def test_any_folder_can_be_written_as_an_override(name):
    assert Path(hydra_reads(f"out={folder_value(name)}")) == Path(name)


@pytest.mark.parametrize(
    ("typed", "name"), [("'a b'", "a b"), ('"1.10"', "1.10"), ("a\\ b", "a b"), ("ó${seed}", "ó3")]
)
def test_hydras_quotes_escapes_and_interpolations_keep_their_meaning(typed, name):
    assert hydra_reads(as_typed(f"out={typed}")) == name


def test_a_relative_folder_lands_where_the_user_stood(tmp_path):
    name = "Łódź (próba) a=1 [x]"
    assert main([*QUICK, "-m", f"out={name}", "hydra.job.chdir=true"]) == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert {path.name for path in (tmp_path / name).iterdir()} == {"runs", "instances", "sweeps"}


@pytest.mark.parametrize("how", [["out=1.10"], ["--out", "1.10"], []])
def test_reproduce_takes_the_folder_as_typed(cli, monkeypatch, how):
    monkeypatch.setattr("opp.cli.reproduce.publish", lambda *_, **__: True)
    write("conf/experiment/mine.yaml", f"# @package _global_\nout: {'other' if how else '1.10'}\n")
    assert cli("reproduce", "mine", "--config-dir", "conf", *QUICK, *how)[0] == 0
    assert len(runs("1.10")) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("hydra.run.dir=1.10", "hydra.run.dir=1.10 does not move the results; out does"),
        ("hydra.sweep.dir=there", "so write out=there"),
        ("out=", "names no folder"),
        pytest.param(f"out={'x' * 300}", "cannot write", id="long name"),
        ("layout=glob(X*)", "layout=glob(X*) matches nothing"),
        ("seed=range(0)", "matches nothing"),
        ("seed=interval(0,1)", "list the values"),
        ("-m --cfg job seed=0,1", "give one value"),
        ("--cfg job --info", "only one of"),
        ("--resolve", "goes with --cfg"),
    ],
)
def test_what_cannot_be_done_gets_one_line_and_no_folder(tmp_path, capsys, arguments, message):
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("sweeper", ["resuming", "basic"])
def test_a_tilde_is_the_home_folder_and_leaves_no_folder_of_its_name(
    tmp_path, monkeypatch, sweeper
):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    write("home/conf/experiment/mine.yaml", "# @package _global_\nout: ~/x")
    own = "--config-dir=~/conf", "experiment=mine", f"hydra/sweeper={sweeper}"
    assert main([*own, "hydra/launcher=basic", *QUICK]) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["home"] and len(runs("home/x")) == 1


def test_null_works_in_a_grid_and_a_byte_order_mark_hides_no_header():
    grid = "params: {iterations: null, generator.stock: 'null,99'}\n    variations: [null]"
    text = f"# @package _global_\niterations: 5\nhydra:\n  sweeper:\n    {grid}\n"
    write("conf/experiment/mine.yaml", codecs.BOM_UTF8 + text.encode())
    assert main(["--config-dir", "conf", "experiment=mine", *QUICK, "out=x"]) == 0
    values = {(run.config["iterations"], run.config["generator"]["stock"]) for run in runs("x")}
    assert values == {(None, None), (None, 99)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LAYOUT.replace("10", "010"), "line 3: YAML reads 010 as octal"),
        (LAYOUT.replace("10", "1:30"), "line 3: YAML reads 1:30 in base 60"),
        (LAYOUT.replace(": 10", ":\u00a010"), "line 3 has a no-break"),
        (LAYOUT.encode("cp1252"), "line 5 is not UTF-8"),
        (LAYOUT.encode("utf-16"), "not UTF-8"),
        (LAYOUT + "name: again\n", "duplicate key name"),
    ],
)
def test_a_layout_that_yaml_would_misread_is_refused_by_name(content, message):
    write("conf/layout/mine.yaml", content)
    with pytest.raises(opp.InputError, match=f"mine.yaml: .*{message}"):
        opp.generate("mine", config_dir="conf")
