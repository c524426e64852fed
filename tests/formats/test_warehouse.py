import pytest

from opp.formats.warehouse import read_warehouse
from opp.problem.errors import InputError

GOOD = "buffers: [007, NO, é]\nsegment_time: 1.5\npickers:\n  1: [007, NO]\n  on: é\n"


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
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "w.yaml").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"w.yaml: .*{message}"):
        read_warehouse(tmp_path / "w.yaml")
