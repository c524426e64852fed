"""Files that a release has written or published must open, whole."""

import hashlib
import shutil

import opp
from opp.formats.files import read_schedule
from opp.formats.instance_json import encode_instance, instance_hash
from opp.formats.schedule_json import encode_schedule
from opp.report.reference import compare, read_reference
from opp.study.store import Store
from tests.support.instances import DATA, ROOT

STORED, REFERENCE = DATA / "stored", ROOT / "results" / "reference"
BENCHMARK = REFERENCE / "benchmark"


def test_files_of_version_1_open():
    contents = Store(STORED).contents()
    assert (len(contents.runs), contents.missing, contents.damaged) == (2, [], [])
    for record in contents.runs:
        instance = Store(STORED).instance(record.instance_hash)
        assert opp.check(instance, record.result.schedule()) == []
        assert record.result.trace and record.provenance.commit
    assert opp.check(instance, opp.read_schedule(STORED / "schedule.json")) == []
    assert opp.load_runs(STORED)["method"].tolist() == ["full", "pickers"]


def test_files_of_version_2_open_and_are_written_again_as_they_are():
    folder = DATA / "stored-version-2"
    instance, result = (
        opp.read(folder / "instance.json"),
        read_schedule(folder / "schedule.json").result(),
    )
    assert instance.features == {"floor", "shifts", "release", "due", "stage"}
    assert opp.check(instance, result.schedule) == []
    assert encode_instance(instance) == (folder / "instance.json").read_bytes()
    assert encode_schedule(result) == (folder / "schedule.json").read_bytes()


def test_files_of_version_1_are_written_again_as_they_are():
    (path,) = (STORED / "instances").iterdir()
    assert encode_instance(opp.read(path)) == path.read_bytes()
    path = STORED / "schedule.json"
    assert encode_schedule(read_schedule(path).result()) == path.read_bytes()


def test_every_reference_schedule_is_valid_and_reaches_its_optimum():
    reference = read_reference(BENCHMARK / "optima.csv")
    assert list(reference) == [f"I{number}" for number in range(1, 121)]
    for name, known in reference.items():
        path = BENCHMARK / "instances" / f"{name}.json"
        result = read_schedule(BENCHMARK / "schedules" / f"{name}.json").result()
        assert hashlib.sha256(path.read_bytes()).hexdigest() == known.sha256
        assert opp.check(opp.read(path), result.schedule) == []
        assert result.makespan == result.lower_bound == known.optimum
    assert instance_hash(opp.generate("L3", 20, 9)) == reference["I120"].sha256


def test_every_reference_record_is_valid_and_agrees_with_the_optima(tmp_path):
    shutil.unpack_archive(REFERENCE / "records.tar.xz", tmp_path)
    store = Store(tmp_path)
    records = store.contents().runs
    for record in records:
        assert opp.check(store.instance(record.instance_hash), record.result.schedule()) == []
    assert compare(records, read_reference(BENCHMARK / "optima.csv")) == (
        [],
        "120 instances and 120 proven optima match",
    )
