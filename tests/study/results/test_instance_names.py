"""Files of one stem, within one sweep and over several."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from opp import InputError
from opp.study.job.instances import find_instance_files
from opp.study.job.job import Job
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import save_names, with_distinct_names
from tests.support.configs import values_with
from tests.support.sweeps import SHOPS, runs, write


@pytest.fixture(scope="module")
def job():
    return Job.of(values_with())


@pytest.fixture
def names(here, job):
    """Names the instances at some places as a sweep into `x` would, without solving them."""
    write("set/rigid/oak.txt", SHOPS["a"])
    write("set/loose/oak.txt", SHOPS["b"])

    def name(*places):
        jobs = [replace(job, source=file) for file in find_instance_files(places, None)]
        files = [job.source for job in with_distinct_names(jobs, ResultsFolder(Path("x")))]
        save_names(files, ResultsFolder(Path("x")))
        return [file.name for file in files]

    return name


def test_only_the_names_that_collide_get_their_folders(names):
    write("set/loose/elm.txt", SHOPS["a"])
    write("other/loose/oak.txt", SHOPS["a"])
    write("twins/ash.txt", SHOPS["a"])
    write("twins/ash.jsp", SHOPS["a"])
    assert names("set", "other", "twins", "set/rigid") == [
        *("elm", "set/loose/oak", "rigid/oak", "other/loose/oak", "ash.jsp", "ash.txt", "rigid/oak")
    ]
    assert names("set/rigid") == ["rigid/oak"]


def test_a_second_folder_never_takes_the_name_of_another_file(names, capsys):
    assert (names("set/rigid"), names("set/loose")) == (["oak"], ["loose/oak"])
    assert "loose/oak" in capsys.readouterr().err
    assert names("set") == ["loose/oak", "oak"]


def test_of_two_sweeps_that_choose_one_name_at_once_the_second_stops(names):
    planned = find_instance_files(["set/loose"], None)
    names("set/rigid")
    with pytest.raises(InputError, match="another sweep"):
        save_names(planned, ResultsFolder(Path("x")))


def test_a_file_keeps_its_name_through_edits_and_moves(names, here, monkeypatch):
    names("set")
    shutil.move("set/rigid", "set/strict")
    assert names("set/strict") == ["rigid/oak"]
    Path("project").mkdir()
    for folder in ("set", "x"):
        shutil.move(folder, "project")
    monkeypatch.chdir("project")
    write("set/strict/oak.txt", SHOPS["b"])
    assert names("set/strict") == ["rigid/oak"]


def test_results_without_names_are_matched_by_their_instances(names, sweep):
    assert sweep("instance=set/rigid", "method=pickers") == (1, 0, 0, 0)
    shutil.rmtree("x/names")
    assert sweep("instance=set", "method=pickers") == (1, 1, 0, 0)
    assert [(run.instance, run.folder) for run in runs("x")] == [
        ("loose/oak", "loose"),
        ("oak", "rigid"),
    ]
