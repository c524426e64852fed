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
        (TINY.replace('"version": 1', '"version": 99'), "upgrade opp"),
        (TINY.replace("opp-instance", "opp-schedule"), "not an opp-instance file"),
    ],
    ids=range(9),
)
def test_bad_json_names_the_file_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(opp.InputError, match=f"i.json: .*{message}"):
        read(tmp_path, content)


@pytest.mark.parametrize("name", ["a.txt", "a.fjs", "a.csv", "a"])
def test_json_is_known_under_any_name(tmp_path, name):
    assert read(tmp_path, TINY, name) == read(tmp_path, TINY)


@pytest.mark.parametrize("content", ["order,sku,qty\n1,a,1", "<table>", b"PK\x03\x04\0"])
def test_a_spreadsheet_is_sent_to_the_planner(tmp_path, content):
    with pytest.raises(opp.InputError, match="`opp plan` reads"):
        read(tmp_path, content, "orders")
