"""A researcher's own instance files in a sweep."""

import shlex
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import opp
from opp.cli.run import main
from opp.study.job.instances import find_instance_files
from opp.study.job.job import jobs_of
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job
from opp.study.sweep.folders import as_typed
from tests.support.configs import values_with
from tests.support.sweeps import SHOPS, failures, runs, write, write_shops


@pytest.fixture(autouse=True)
def shops(here):
    write_shops()


def test_each_file_is_solved_copied_and_named_by_its_stem_and_a_bad_one_fails_alone(sweep, here):
    write("shops/bad one.txt", "2 2\n0 3")
    write("shops/.hidden", "x")
    opp.write(opp.generate(orders=1), "shops/wave.json")
    assert sweep("instance=shops") == (3, 0, 0, 1)
    a, b, wave = runs("x")
    assert (a.instance, a.result.makespan, b.result.makespan) == ("a", 7, 9)
    assert a.config.keys().isdisjoint({"layout", "orders", "seed"}) and a.config["instance"] == "a"
    copy = ResultsFolder(here / "x").instance(wave.instance_hash)
    assert copy == replace(opp.generate(orders=1), name="wave")
    assert failures("x")[0].error.startswith("bad one.txt: ")
    assert not any(str(here) in path.read_text() for path in Path("x").rglob("*.json"))


def test_a_moved_file_is_done_and_a_changed_one_is_solved_again(sweep, capsys):
    assert sweep("+instance=shops/a.txt,shops/b.txt") == (2, 0, 0, 0)
    shutil.move("shops", "Łódź (1), [x]")
    assert sweep("instance=Łódź (1), [x]") == (0, 2, 0, 0)
    assert {run.folder for run in runs("x")} == {"Łódź (1), [x]"}
    write("Łódź (1), [x]/a.txt", SHOPS["b"])
    assert sweep("instance=Łódź (1), [x]") == (1, 1, 0, 0)
    assert "the instance a has changed" in capsys.readouterr().err
    assert [run.result.makespan for run in runs("x")] == [9, 9]


@pytest.mark.parametrize(
    "place", ["shops/a.txt", "shops/[a].txt", "s*/a.*", "**/a.txt", "~/a.txt", "[shops/a.txt]"]
)
def test_a_file_has_one_key_however_it_is_named(here, monkeypatch, place):
    monkeypatch.setenv("HOME", str(here / "shops"))
    job = compose_job([as_typed(f"instance={place}"), "seed=7"])
    assert job.key == "a-full-6b1ce8ef8c90@300s"  # As in every release.


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("instance=shop", "instance=shop: no file has this name or matches it"),
        ("instance=conf", "the folder has no file"),
        ("instance=''", "give a file, a folder or a pattern"),
        ("instance=notes", "only README.md"),
        ("instance=shops floor.places=2", "floor changes only generated instances"),
        ("instance=shops instance_format=jobshop", "did you mean 'job-shop'"),
    ],
)
def test_a_wrong_value_is_named(settings, message):
    write("notes/README.md", "# Shops\n\nThey are in another folder.")
    with pytest.raises(opp.InputError, match=message):
        jobs_of(values_with(*settings.split()))


def test_one_wrong_path_runs_nothing(here, capsys):
    assert main(["instance=shops,shops/*.fjs", "out=x"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "shops/*.fjs" in line and not (here / "x").exists()


def test_a_folder_gives_each_instance_of_a_file_or_an_archive_and_skips_a_readme(capsys):
    write("set/README.md", "# Shops\n\nSmall ones, for tests.")
    write("set/deep/many.txt", "".join(f"instance oak{n}\n{SHOPS['a']}" for n in (1, 2)))
    with zipfile.ZipFile("set/deep/packed.zip", "w") as archive:
        for name, text in SHOPS.items():
            archive.writestr(f"{name}.txt", text)
    files = find_instance_files(["set"], None)
    assert [file.instance().name for file in files] == ["oak1", "oak2", "a", "b"]
    assert files[1].short_path == "set/deep/many.txt:oak2"
    assert "README.md" in capsys.readouterr().err
    assert find_instance_files(["set/deep/many.txt:oak2"], None)[0].place == files[1].place
    with pytest.raises(opp.InputError, match="did you mean 'oak"):
        find_instance_files(["set/deep/many.txt:oak9"], None)


def test_full_takes_the_engine_that_a_file_with_a_floor_needs():
    opp.write(jobs_of(values_with("floor.places=2"))[0].instance(), "floor.json")
    engines = [
        jobs_of(values_with(f"instance={x}"))[0].options.engine
        for x in ("floor.json", "shops/a.txt")
    ]
    assert engines == ["cpsat", "cpo"]


def test_the_generators_seed_repeats_no_run_of_a_file(sweep, capsys):
    assert sweep("instance=shops", "seed=0,1", "method=pickers") == (2, 0, 0, 0)
    assert "instance files ignore seed; solver_seed repeats a run" in capsys.readouterr().err


@pytest.mark.parametrize("instance", ["instance=shops/b.txt", "layout=mine"])
def test_the_repeat_command_needs_only_the_results_folder(sweep, instance):
    write("conf/layout/mine.yaml", "name: mine\nbuffers: [A, B]\npickers:\n  Zoë: [A, B]\n")
    settings = "solver_seed=3", "+solver_params.linearization_level=0", "+note=x"
    sweep(instance, *settings, "method.params.load_bounds=false", "generator.extra_locations=0")
    shutil.rmtree("shops"), shutil.rmtree("conf"), shutil.move("x", "my runs")
    (first,) = runs("my runs")
    _, *arguments = shlex.split(ResultsFolder(Path("my runs")).repeat_command(first.key))
    assert main([*arguments, "jobs=1"]) == 0
    (again,) = runs("repeated")
    for field in ("key", "config", "instance", "instance_hash", "method_hash"):
        assert getattr(again, field) == getattr(first, field)
    assert again.result.picks == first.result.picks
    assert main([*arguments, "time_limit=1"]) == main(["--repeat", "none.json"]) == 2
