from decimal import Decimal

import pytest

from opp.formats.warehouse.yaml_reader import encode_warehouse, read_warehouse
from opp.problem.errors import InputError

GOOD = "buffers: [007, NO, é]\nsegment_time: 1.5\npickers:\n  1: [007, NO]\n  on: é\n"
FULL = """
time_unit: s
buffers: [007, NO, "a: b", Zone 1]
segment_time: [1.5, 1, 1, 1, 1.250, 010]
pick_time: {per_line: 2, per_unit: 0.5}
places: {007: 010, NO: 2, Zone 1: }
max_containers: 010
launch_interval: 0
walk_time: [2, 0, 1.5]
sequence: Free
pickers:
  1: [007, NO]
  "null": ["a: b", Zone 1]
shifts:
  1:
    - 22:00-02:00
    - [2:30, 6:00]
bins:
  007: H-06
  NO: ["*-9", "H-0[78]-*"]
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "w.yaml").write_text(text, encoding)
        return read_warehouse(tmp_path / "w.yaml")

    return read_text


def test_the_limits_are_read_as_written(read):
    warehouse = read(FULL)
    assert warehouse.segments[-2:] == [Decimal("1.25"), 10]
    assert (warehouse.places, warehouse.max_containers) == ({"007": 10, "NO": 2}, 10)
    assert warehouse.launch_interval == 0 and warehouse.free_sequence and warehouse.has_limits
    assert warehouse.shifts == {"1": ((79_200, 93_600), (95_400, 108_000))}
    assert not read(GOOD + "places:\nmax_containers: null\nshifts: ~").has_limits


def test_one_value_stands_for_all_buffers_or_pickers(read):
    warehouse = read(GOOD + "places: 3\nshifts: [08:00-09:00]")
    assert warehouse.places == {"007": 3, "NO": 3, "é": 3}
    assert warehouse.shifts == dict.fromkeys(["1", "on"], ((28_800, 32_400),))


@pytest.mark.parametrize(
    "text", [GOOD, FULL, GOOD + "places: 3\nshifts: 00:00-24:00"], ids=range(3)
)
def test_a_written_warehouse_reads_back_the_same(read, text):
    assert read(encode_warehouse(read(text))) == read(text)


def test_a_walk_adds_up_along_the_buffers_and_is_the_same_both_ways(read):
    assert read(GOOD + "walk_time: [1.5, 2]").walk(10) == {
        "007": {"007": 0, "NO": 15, "é": 35},
        "NO": {"007": 15, "NO": 0, "é": 20},
        "é": {"007": 35, "NO": 20, "é": 0},
    }
    assert read(GOOD + "walk_time: 4").walk_times == [4, 4]
    assert read(GOOD).walk_times is None
    assert read(GOOD).walk(1) == read(GOOD + "walk_time: 0").walk(1) == {}


def test_no_break_spaces_change_nothing(read):
    text = FULL.replace("Zone 1", "Zone").replace("a: b", "ab")
    assert read(text.replace(" ", "\u00a0"), "cp1252") == read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_keep_their_spelling_in_any_encoding(tmp_path, encoding):
    (tmp_path / "w.yaml").write_text(GOOD, encoding)
    warehouse = read_warehouse(tmp_path / "w.yaml")
    assert warehouse.pickers == {"1": ["007", "NO"], "on": ["é"]}
    assert warehouse.layout(10).depot_travel() == {"007": 15, "NO": 30, "é": 45}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD + "  1: [NO]\n", "line 6: key '1' appears twice"),
        (GOOD + "timeunit: s\n", "did you mean 'time_unit'"),
        (GOOD + "pick_time: {perline: 2}\n", "did you mean 'per_line'"),
        (GOOD + "time_unit: days\n", "unknown time_unit 'days'"),
        (GOOD.replace("1.5", "-2"), "segment_time '-2' is negative"),
        (GOOD.replace("1.5", "[1, 2]"), "a ring of 5 segments"),
        (GOOD.replace("on: é", "on: X"), "picker on: unknown buffer 'X'"),
        (GOOD + "\tx: 1", "line 6: not valid YAML"),
        ("a: " + "[" * 5000, "nested more than 20 deep"),
        (GOOD.replace("1.5", "1:30"), "segment_time '1:30' is written as a clock time"),
        (GOOD + "launch_interval: 1:30", "launch_interval '1:30' is written as a clock time"),
        (GOOD + "places: 0", "places is '0'; give a whole number from 1"),
        (GOOD + "places: {NO: 1.5}", "places: NO is '1.5'"),
        (GOOD + "places: {N0: 1}", "places: unknown buffer 'N0'"),
        (GOOD + "max_containers: 1.000", "max_containers is '1.000'"),
        (GOOD + "sequence: fre", "did you mean 'free'"),
        (GOOD + "shifts: {2: 08:00-09:00}", "shifts: unknown picker '2'"),
        (GOOD + "shifts: {1: [8-16]}", "shifts: 1: '8-16' is not a working window"),
        (GOOD + "bins: {H-06: NO}", r"bins: the buffer comes first; write `NO: \[H-06\]`"),
        (GOOD + "bins: {NO: }", "bins: NO has an empty entry"),
        (GOOD.replace("1.5", "0") + "places: 1", "limits need a ring that takes time"),
        (GOOD + "walk_time: -5", "walk_time '-5' is negative"),
        (GOOD + "walk_time: [1, -5]", "walk_time '-5' is negative"),
        (GOOD + "walk_time: fast", "walk_time 'fast' is not a number"),
        (GOOD + "walk_time: [1, 2, 3]", "walk_time lists 3 times, but needs 2 for 3 buffers"),
        (GOOD + "walk_time: []", "walk_time lists 0 times"),
        (GOOD + "walk_time: [[1], [2]]", "walk_time must be one time, or a list"),
        (GOOD + "walk_time: {NO: 2}", "walk_time must be one time, or a list"),
    ],
    ids=range(28),
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "w.yaml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"w.yaml: .*{message}"):
        read_warehouse(tmp_path / "w.yaml")
