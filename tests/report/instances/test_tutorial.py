import re
import shlex

from opp.cli.run import main as opp_run
from tests.support.instances import ROOT


def test_the_tutorial_runs_as_it_is_written(tmp_path, monkeypatch, cli, cpo, undrawn):
    page = (ROOT / "docs/figure-to-schedule.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    printed, names = "", {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "python":
            exec(code, names)
        elif language == "text":
            assert code in printed
        for command, *arguments in map(shlex.split, code.splitlines() if language == "sh" else ()):
            status, output, _ = (
                cli(*arguments) if command == "opp" else (opp_run(arguments), "", "")
            )
            assert status == 0
            printed += output
    names["plt"].close("all")
    written = ("I14.pdf", "I14.png", "fig07.pdf", "results/laps/pages/I14.html")
    assert all((tmp_path / name).exists() for name in written)
