"""`opp show`, `opp.load_run` and `opp.figure`."""

# ruff: noqa: F811
import os
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pytest

import opp
from tests.support.links import dead_links
from tests.support.scheduled_runs import ODD, folder  # noqa: F401


def test_show_says_why_a_run_ends_later(folder, cli):
    status, output, _ = cli("show", folder, "ring", "--where", "method=good,bad")
    words = " ".join(output.split())
    assert status == 0 and "broken" not in words
    assert "It ends at 15 min, 4 after good." in words
    assert "That is 4 min more picking than in the best run." in words


def test_show_writes_a_page_that_needs_no_other_file_or_a_picture(folder, cli, tmp_path):
    out = tmp_path / "shown"
    for name in ("a.html", "a.svg", "a.PNG", "a.pdf"):
        assert cli("show", folder, ODD, "--out", out / name)[0] == 0
    assert dead_links(out) == [] and "<b>&" not in (out / "a.html").read_text("utf-8")
    assert ElementTree.parse(out / "a.svg").getroot().tag.endswith("svg")
    assert (out / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (out / "a.PNG").read_bytes().startswith(b"\x89PNG")


def test_instances_of_one_name_are_told_apart(folder, cli, tmp_path):
    output = cli("show", folder, "twin")[1]
    names = [line.partition(":")[0] for line in output.splitlines() if line.startswith("twin")]
    status, _, message = cli("show", folder, "twin", "--out", tmp_path / "twin.html")
    assert status == 2 and len(names) == 2 and all(name in message for name in names)
    assert cli("show", folder, names[1])[1].count("It ends") == 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["wing"], "did you mean 'twin' or 'ring'?"),
        (["ring", "--where", "method=god"], "did you mean 'good'?"),
        (["ring", "--out", "a.jpg"], "must end in .html, .png"),
        (["ring", "--where", "method=broken", "--out", "a.png"], "have 0 schedules"),
    ],
)
def test_show_names_what_is_wrong(folder, cli, monkeypatch, arguments, expected):
    monkeypatch.chdir(folder)
    status, _, message = cli("show", folder, *arguments)
    assert status == 2 and expected in message


def test_every_key_opens(folder):
    for row in opp.load_runs(folder, all_runs=True).itertuples():
        run = opp.load_run(folder, row.key)
        assert isinstance(run, opp.Run) and run.instance.name == row.instance
        assert run.config["method"]["name"] == run.result.method == row.method
        if row.status == "failed":
            assert (run.result.schedule, run.result.message) == (None, "ValueError: no")
        else:
            assert run.result.makespan == row.makespan


def test_an_unknown_key_or_a_lost_instance_is_named(folder):
    key = next(folder.glob("runs/ring-good-*")).stem
    for wrong in (key[:-1], f"../runs/{key}"):
        with pytest.raises(opp.InputError, match=f"did you mean '{key}'"):
            opp.load_run(folder, wrong)
    for path in folder.glob("instances/*"):
        path.unlink()
    with pytest.raises(opp.InputError, match="missing or has changed"):
        opp.load_run(folder, key)


def test_a_figure_is_drawn_under_the_callers_settings_and_the_folders_labels(folder):
    with matplotlib.rc_context({"font.size": 11, "axes.facecolor": "yellow"}):
        figure = opp.figure(folder, "profile")
    (axes,) = figure.axes
    assert axes.get_facecolor() == (1, 1, 0, 1)
    assert axes.xaxis.label.get_fontsize() == axes.get_xticklabels()[0].get_fontsize() == 11
    assert "<i>$worse$ & late</i>" in [text.get_text() for text in figure.legends[0].get_texts()]
    with pytest.raises(opp.InputError, match="did you mean 'profile'"):
        opp.figure(folder, "profiles")


def test_a_command_draws_under_a_notebooks_backend_that_is_not_installed(folder):
    command = [sys.executable, "-m", "opp", "show", folder, "ring", "--out", folder / "a.png"]
    subprocess.run(command, env=os.environ | {"MPLBACKEND": "absent_inline"}, check=True)
    assert (folder / "a.png").exists()
