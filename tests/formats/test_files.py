import gzip
import json
import zipfile

import pytest

import opp
from opp.formats import files
from opp.formats.files import NotAnInstanceError, instance_names, read_schedule
from tests.support.instances import DATA
from tests.support.tables import zipped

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


OAK1, OAK2 = "2 2\n1 3 0 4\n0 5 1 1\n", "2 2\n0 6 1 2\n1 7 0 1\n"
TAILLARD = "Nb of jobs, Nb of Machines\n2 2 77 88 9 8\nTimes\n{}\nMachines\n1 2\n2 1\n"


def first_time(instance):
    return instance.orders[0].lines[0].pick_time


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("fir.zip", zipped({"other": OAK1})),
        (
            "fir.zip",
            zipped({"d/": "", "d/a.txt": OAK1, "README": "2 shops", "__MACOSX/._a": "1 1"}),
        ),
        ("fir.txt", zipped({"a.txt": OAK1})),
        ("fir.txt.gz", gzip.compress(OAK1.encode())),
        ("fir.GZ", gzip.compress(OAK1.encode("utf-16"))),
        ("fir.zip", zipped({"a.txt.gz": gzip.compress(OAK1.encode())})),
    ],
    ids=range(6),
)
def test_a_packed_instance_is_named_after_its_archive(tmp_path, name, content):
    assert read(tmp_path, content, name) == read(tmp_path, OAK1, "fir")
    assert instance_names(tmp_path / name) == []


def test_packed_json_is_read(tmp_path):
    assert read(tmp_path, gzip.compress(TINY.encode()), "a.json.gz") == read(tmp_path, TINY)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (
            f"82 shops.\n\n+++\n instance oak1\n+++\n a 2x2 shop\n{OAK1}+++\n instance oak2\n+++\n"
            f" 2 x 2\n{OAK2}+++ EOF +++",
            ["oak1", "oak2"],
        ),
        (f"# Instance: a\n{OAK1}# Instance: b\n{OAK2}", ["a", "b"]),
        (f"instance a\n{OAK1}instance a\n{OAK2}", ["a-1", "a-2"]),
        (f"oak1\n{OAK1}\noak2\n{OAK2}", ["oak1", "oak2"]),
        (OAK1 + OAK2, ["set-1", "set-2"]),
        ("1 2 1\n2 1 1 3 1 2 4\n1 2 1\n2 1 1 6 1 2 4", ["set-1", "set-2"]),
        (TAILLARD.format("3 4\n5 1") + TAILLARD.format("6 2\n7 1"), ["set-1", "set-2"]),
        (zipped({"d/a.txt": OAK1, "d/b.jsp": OAK2, "d/LICENSE": "MIT"}), ["a", "b"]),
        (zipped({"d/e/a.txt": OAK1, "d/r/a.txt": OAK2}), ["e/a", "r/a"]),
        (zipped({"a.txt": OAK1, "a.jsp": OAK2}), ["a", "a-2"]),
        (gzip.compress((OAK1 + OAK2).encode()), ["set-1", "set-2"]),
    ],
    ids=range(11),
)
@pytest.mark.filterwarnings("error")
def test_each_instance_of_many_is_read_by_its_name(tmp_path, content, names):
    with pytest.raises(opp.InputError, match=f"2 instances.*choose one as .*set.txt:{names[0]}"):
        read(tmp_path, content, "set.txt")
    assert instance_names(tmp_path / "set.txt") == names
    instances = [opp.read(f"{tmp_path}/set.txt:{name}") for name in names]
    assert [(x.name, first_time(x)) for x in instances] == [(names[0], 3), (names[1], 6)]
    with pytest.raises(opp.InputError, match="unknown instance 'elm'"):
        opp.read(tmp_path / "set.txt:elm")


@pytest.mark.parametrize("damaged", ["2 2\n0 6 1 x\n1 7 0 1", "2 2\n0 6 1 2", "2 x\n", ""])
def test_a_damaged_instance_of_many_fails_alone(tmp_path, damaged):
    (path := tmp_path / "set.txt").write_text(f"instance a\n{OAK1}instance b\n{damaged}")
    assert instance_names(path) == ["a", "b"]
    assert first_time(files.read_instance(path, name="a")) == 3
    with pytest.raises(opp.InputError, match=r"set.txt:b: "):
        files.read_instance(path, name="b")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("README.md", f"# Shops\n\nSuch as:\n\n{OAK1}"),
        ("readme_first.txt", ""),
        ("LIESMICH", "Zwei Instanzen, 2 Maschinen."),
        ("LICENSE", "MIT License\n\nCopyright (c) 2020\n1. Terms"),
        ("best.csv", "1,666\n2,655"),
        ("optima.txt", "la01 666\nla02 655"),
        ("optima.txt", "id lb ub\n1 666 666\n2 655 655"),
        ("bks.json", '[{"instance": "ft06", "jobs": 6, "machines": 6, "upper_bound": 55}]'),
        ("s.json", '{"format": "opp-schedule", "version": 1}'),
        ("best.xlsx", zipped({"[Content_Types].xml": "<a/>"})),
        ("paper.pdf", b"%PDF-1.4\0"),
        ("Thumbs.db", b"\x05\x01\0\x81\xff"),
        ("docs.zip", zipped({"README": "Hello", "LICENSE": "MIT"})),
        ("travel.txt", "0 4 6\n5 0 3\n7 2 0"),
        ("travel.txt", "0 4\n5 0"),
        ("travel.txt", "Travel times\n4\n2 4 6 8\n5 2 3 1\n7 2 2 9\n3 3 1 2"),
        ("travel.dat", "1.5\t4\t6\n5\t0\t3.25"),
    ],
    ids=range(17),
)
def test_other_files_are_no_instances(tmp_path, name, content):
    with pytest.raises(NotAnInstanceError, match="not an instance"):
        read(tmp_path, content, name)
    with pytest.raises(NotAnInstanceError, match=name):
        instance_names(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", ""),
        ("a.txt", "2"),
        ("a.txt", OAK1[:-3]),
        ("a.txt", OAK1[4:]),
        ("a.txt", "x" + OAK1),
        ("a.txt", OAK1 + "\0"),
        ("a.txt", "A shop\0\n" + OAK1),
        ("a.fjs", "garbage"),
        ("a.json", TINY[:20]),
        ("a.json", TINY.replace('"format": "opp-instance",', "")),
        ("a.zip", zipped({"a.txt": OAK1})[:-9]),
        ("a.zip", zipped({"a.txt": OAK1}, zipfile.ZIP_BZIP2)),
        ("a.gz", gzip.compress(OAK1.encode())[:-9]),
        ("a.gz", gzip.compress(gzip.compress(gzip.compress(OAK1.encode())))),
    ],
    ids=range(14),
)
def test_a_damaged_instance_is_listed_and_then_refused(tmp_path, name, content):
    with pytest.raises(opp.InputError, match=name) as refusal:
        read(tmp_path, content, name)
    assert not isinstance(refusal.value, NotAnInstanceError)
    assert instance_names(tmp_path / name) == []


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(bytes(2000)),
        zipped({"a": bytes(600), "b": bytes(600)}),
        zipped({name: gzip.compress(bytes(600)) for name in "ab"}),
    ],
    ids=["gzip", "zip", "nested"],
)
def test_the_size_limit_holds_for_all_that_is_unpacked(tmp_path, monkeypatch, content):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    with pytest.raises(opp.InputError, match="unpacks to more than the limit"):
        read(tmp_path, content, "a.zip")
