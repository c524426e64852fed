import json

import pytest

import opp
from opp.formats.files import read_schedule
from tests.support.instances import DATA

TINY = (DATA / "tiny.json").read_text()


def read(tmp_path, content, name="i.json"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return opp.read(tmp_path / name)


def test_instances_and_results_come_back_as_written(tmp_path):
    instance = opp.read(DATA / "L2-5.json")
    result = opp.solve(instance, "pickers", engine="cpsat")
    opp.write(instance, tmp_path / "i.json")
    opp.write(result, tmp_path / "s.json")
    assert opp.read(tmp_path / "i.json") == instance
    assert read_schedule(tmp_path / "s.json").result() == result
    written = json.loads((tmp_path / "s.json").read_text())
    assert (written["format"], written["version"], written["lower_bound"]) == (
        "opp-schedule",
        1,
        None,
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_gives_the_same_instance(tmp_path, encoding):
    text = TINY.replace("paint", "crème")
    assert read(tmp_path, text.replace("\n", "\r\n").encode(encoding)) == read(tmp_path, text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (TINY[:90], r"line \d+, column \d+: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        (TINY.replace('"name": "tiny"', '"name": "a", "name": "b"'), "'name' appears twice"),
        (TINY.replace("pick_time", "picktime", 1), r"orders\[0\].lines\[0\].*mean 'pick_time'"),
        (TINY.replace('"pick_time": 4', '"pick_time": 4.5'), r"lines\[0\].pick_time: expected"),
        (TINY.replace('"B2": 12', '"B2": null'), r"stock\['thread'\]\['B2'\]: expected 'int'"),
        (TINY.replace('"version": 1', '"version": 2'), "upgrade opp"),
        (TINY.replace("opp-instance", "opp-schedule"), "not an opp-instance file"),
    ],
    ids=range(9),
)
def test_bad_json_names_the_file_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(opp.InputError, match=f"i.json: .*{message}"):
        read(tmp_path, content)


def work(instance):
    return [
        [(sorted(mode.picker for mode in instance.modes(x)), x.pick_time) for x in order.lines]
        for order in instance.orders
    ]


def test_fjs_machines_count_from_one(tmp_path):
    instance = read(tmp_path, "2 2 1.5\n2  2 1 3 2 3  1 2 4\n1  1 1 5\n\n", "a.fjs")
    assert work(instance) == [[(["M1", "M2"], 3), (["M2"], 4)], [(["M1"], 5)]]
    assert opp.solve(instance).makespan == 7


def test_job_shop_machines_count_from_zero(tmp_path):
    instance = read(tmp_path, "# a comment\r\n2 2\r\n0 3 1 2\r\n1\t4 0 1 # another\r\n", "a.txt")
    assert work(instance) == [[(["M0"], 3), (["M1"], 2)], [(["M1"], 4), (["M0"], 1)]]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.fjs", "1 2 2\n1 2 1 3 2 4", "line 2: operation 1 has machine-dependent times"),
        ("a.fjs", "1 2\n1 1 0 3", "line 2: machine 0 is not among 1 to 2"),
        ("a.fjs", "1 2\n2 1 1 3", "line 2: it ends where"),
        ("a.txt", "3 2\n0 1 1 1", "announces 3 jobs, one per line, but 1 follow"),
        ("a.txt", "1 2\n0 -1", "line 2: expected a time"),
    ],
)
def test_bad_shop_files_are_refused(tmp_path, name, content, message):
    with pytest.raises(opp.InputError, match=message):
        read(tmp_path, content, name)
