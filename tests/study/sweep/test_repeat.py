"""`opp-run --repeat`, and the sources that a results folder keeps for it."""

import shlex
import shutil
from pathlib import Path

import pytest
from msgspec import structs

from opp import InputError
from opp.cli.run import main
from opp.study.results import snapshot
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.repeat import repeat_jobs
from tests.support.instances import ROOT
from tests.support.slow_schedule import ONE_AT_A_TIME
from tests.support.sweeps import runs, write, write_method, write_shops

METHOD = (
    """
import subprocess, sys
from pathlib import Path
import yaml

def solve(instance, options, program):
    sys.path.insert(0, "../shared")
    import far
    wait = far.N + int(subprocess.check_output([program])) + int(Path("data/n.txt").read_text())
    return one_at_a_time(instance, wait)
"""
    + ONE_AT_A_TIME
)


def summary(folder):
    return [(x.key, x.instance_hash, x.folder, x.result.makespan) for x in runs(folder)]


def test_a_copy_of_the_results_repeats_the_study_but_only_from_its_sources(
    here, monkeypatch, capsys
):
    write("home/shared/far.py", "N = 100")
    write("home/bin/solver", "#!/bin/sh\necho 20")
    Path("home/bin/solver").chmod(0o755)
    write_shops("home/shops")
    write("home/study/data/n.txt", "1000")
    monkeypatch.chdir("home/study")
    write("lab/mine.py", METHOD)
    write_method("m", "lab.mine.solve", "files: [data]\nparams: {program: ../bin/solver}")
    study = "--config-dir", "conf", "method=m", f"instance={here}/home/shops"
    assert main([*study, "jobs=1", f"out={here}/copy"]) == 0
    monkeypatch.chdir(here)
    shutil.rmtree("home")
    first = summary("copy")
    assert [makespan for *_, makespan in first] == [1524, 1524]
    assert "PyYAML" in runs("copy")[0].provenance.packages
    files = filter(Path.is_file, Path("copy").rglob("*"))
    assert not [path for path in files if str(here) in path.read_text()]

    assert main(["--repeat", "copy", "out=again"]) == 2
    assert "cd copy/sources" in capsys.readouterr().err
    monkeypatch.chdir("copy/sources")
    assert main(["--repeat", "..", "jobs=1", "out=again"]) == 0
    assert summary("again") == first and "has changed" not in capsys.readouterr().err
    _, *command = shlex.split(Path("../sweeps/commands.sh").read_text().splitlines()[-1])
    assert main([*command, "--cfg", "job"]) == 0
    assert len(list(Path(command[3].removeprefix("instance=")).iterdir())) == 2


def test_a_module_on_an_absolute_path_is_copied_to_where_an_import_finds_it(here):
    write("lib/far.py", "")
    for inserted, copy in (("lib", "lib/far.py"), (here / "lib", "far.py")):
        write("mine.py", f"sys.path.insert(0, '{inserted}')")
        copies = snapshot.imported_modules([here / "lib/far.py"], [here / "mine.py"])
        assert list(dict(copies)) == [copy]


def test_a_folder_of_the_users_that_is_named_sources_is_left_alone(here):
    write("mine.py", "new")
    write("sources/mine.py", "the user's")
    snapshot.save_copies([("mine.py", here / "mine.py")], ResultsFolder(here))
    assert Path("sources/mine.py").read_text() == "the user's"


@pytest.fixture
def store(here):
    """A copy of the first release's results, with a run of `full` and one of `pickers`."""
    return ResultsFolder(Path(shutil.copytree(ROOT / "tests/data/stored", "x")))


def test_a_record_cannot_have_the_folders_code_run_from_outside(store):
    write("x/sources/planted.py", "open('ran', 'w')")
    run = runs("x")[0]
    method = {"name": "m", "_target_": "x.sources.planted.solve"}
    store.save(structs.replace(run, config=run.config | {"method": method}))
    with pytest.raises(InputError, match="is not run"):
        repeat_jobs(Path("x"), {"out": "again"})
    assert not Path("ran").exists()


def test_the_rerun_command_replaces_only_the_runs_with_a_caveat(store):
    late, fair = runs("x")
    store.save(structs.replace(late, result=structs.replace(late.result, seconds=999)))
    with pytest.raises(InputError, match="rerun=all"):
        repeat_jobs(Path("x"), {"out": "x"})
    assert main(shlex.split(store.rerun_command())[1:]) == 0
    assert [run.caveat for run in runs("x")] == ["", ""] and runs("x")[1] == fair
