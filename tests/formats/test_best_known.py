import difflib
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import opp
from opp.formats.best_known.matching import InstanceName, read_best_known

PAGE = """# Benchmarks

| Set | Size |
|---|---|
| oak | 2 |

## Results

Instance | LB | UB | Source
:---|---:|---:|---
[`oak1`](shops/oak1.txt) | 17 | **18**<sup>2</sup> | a, b

<table>
<tr><th>Instance</th><th>Problem</th><th>LB</th><th>UB</th></tr>
<tr><td>oak2</td><td>jobshop</td><td>33</td><td>33</td></tr>
</table>
"""


@pytest.fixture
def look_up(tmp_path):
    def read(tables, *instances):
        """Take the text of best.csv or texts by file name, and instances as "folder:name"."""
        tables = tables if isinstance(tables, dict) else {"best.csv": tables}
        for name, content in tables.items():
            text = content if isinstance(content, str) else json.dumps(content)
            (tmp_path / name).write_text(text, "utf-8")
        names = {key: InstanceName(*key.rsplit(":", 1)[::-1]) for key in instances}
        return read_best_known([tmp_path / name for name in tables], names)

    return read


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "family,filename,lb,ub\noak,oak1,17,18\noak,oak2,33,33\n"),
        ("a.csv", "\ufeffBounds\n\nName;Lower bound;Best known\r\noak1;17,0;18\r\noak2;33;33*"),
        ("a.csv", "inst.id,inst.opt.bound.lower,inst.bks,inst.bks.time\noak1,17,18,4\noak2,33,33,"),
        ("a.csv", "id,instance,LB,UB,optimal,Gap (%)\n1,oak1,17,18,0,5\n2,oak2,33,33,1,0\n"),
        ("a.tsv", "Problem\tOptimum\noak1\t17-18\noak2\t33\nother\t?!\n"),
        ("a.md", PAGE),
        ("a.txt", "| id | lb | bks |\n|--|--|--|\n| oak1 | 17 | 18 |\n| oak2 | 33 | 33 |\n"),
        (
            "a.json",
            [
                {"instance": "oak1", "lower_bound": 17, "upper_bound": 18, "ub_data": [{"x": 1}]},
                {"instance": "oak2", "lower_bound": 33, "upper_bound": 33},
            ],
        ),
        (
            "a.json",
            [
                {"name": "oak1", "optimum": None, "bounds": {"upper": 18, "lower": 17}},
                {"name": "oak2", "optimum": 33},
            ],
        ),
        (
            "a.json",
            {
                "version": "2",
                "instances": [
                    {"id": "oak1", "lb": {"value": 17, "time": 1}, "ub": {"value": 18, "time": 2}},
                    {"id": "oak2", "lb": 33, "ub": 33},
                ],
            },
        ),
        (
            "a.json",
            {
                "oak1": {"jobs": [[1]], "metadata": {"lowerBound": 17, "upperBound": 18}},
                "oak2": {"metadata": {"optimum": 33}},
            },
        ),
        ("a.json", {"oak": {"oak1": {"bounds": [17, 18]}, "oak2": {"lb": 33, "ub": "33"}}}),
        ("a.jsonl", '{"id": "oak1", "lb": 17, "ub": 18}\n{"id": "oak2", "lb": 33, "ub": 33}\n'),
    ],
)
def test_the_usual_layouts_are_read(look_up, name, content):
    known = look_up({name: content}, "oak1", "oak2")
    assert known.bounds == {"oak1": (17, 18), "oak2": (33, 33)}


def test_a_bound_may_be_left_out(look_up):
    for table in ("instance,lower,upper\nx,-,7\n", {"a.json": {"x": 7}}):
        lower, upper = look_up(table, "x").bounds["x"]
        assert math.isnan(lower) and upper == 7


def test_the_columns_that_were_used_are_named(look_up):
    (note,) = look_up("filename,size,lb,ub\nx,9,1,2\n", "x").notes
    assert all(f"'{title}'" in note for title in ("filename", "lb", "ub")) and "size" not in note


@pytest.mark.parametrize(
    ("row", "instance"),
    [
        ("oak1", "shops:Oak01"),
        ("OAK_001.fjs", "shops:oak1"),
        ("la01_edata", "hurink/edata:la01"),
        ("la01_edata", "edata/la01"),
        ("la01_edata", "sets/hurink.zip:edata:edata/la01"),
        ("Edata-la1", "edata:edata/la01"),
        ("edata/la01", "flat:la01_edata"),
        ("hurink\\edata\\la01.txt", "/data/hurink/edata:la01"),
        ("./set/edata/la01.txt.gz", "edata:la01"),
        ("jsp/ft.06.txt", "jsp:ft.06"),
    ],
)
def test_a_name_matches_in_other_spellings(look_up, row, instance):
    assert look_up(f"file,optimum\n{row},7\n", instance).bounds == {instance: (7, 7)}


@pytest.mark.parametrize(
    ("row", "instance"),
    [
        ("loose/oak1.fjs", "set/rigid:oak1"),
        ("old/rigid/oak1.fjs", "new/rigid:oak1"),
        ("loose/oak1", "rigid/oak1"),
        ("la01_edata", "rdata:la01"),
        ("dpp01a", "paulli:01a"),
        ("oak10", "shops:oak1"),
        ("load-0.05", "shops:load-0.5"),
    ],
)
def test_a_row_of_another_instance_is_named_and_not_used(look_up, row, instance):
    known = look_up(f"file,upper\n{row},7\n", instance)
    assert not known.bounds and row in known.unmatched[instance]


def test_a_path_limits_a_row_that_also_has_a_name(look_up):
    known = look_up("name,path,ub\noak1,loose/oak1.fjs,32\n", "rigid:oak1", "loose:oak1")
    assert list(known.bounds) == ["loose:oak1"]


def test_a_path_that_cannot_be_checked_is_used_with_a_note(look_up):
    known = look_up("file,optimum\njsp/ft06.txt,55\n", "ft06")
    assert known.bounds == {"ft06": (55, 55)} and "could not be checked" in known.notes[-1]


def test_of_two_rows_that_fit_neither_is_used_unless_they_agree_or_one_is_exact(look_up):
    table = "instance,optimum\noak1,5\noak01,6\nelm1,7\nElm1,7\n"
    known = look_up(table, "Oak001", "ELM1")
    assert known.bounds == {"ELM1": (7, 7)}
    assert "row 2" in known.unmatched["Oak001"] and "row 3" in known.unmatched["Oak001"]
    assert look_up(table, "oak1", "oak01").bounds == {"oak1": (5, 5), "oak01": (6, 6)}


def test_a_row_that_fits_two_instances_is_used_for_neither(look_up):
    known = look_up("instance,upper\nla01,666\n", "edata/la01", "rdata/la01")
    assert not known.bounds and "rdata/la01" in known.unmatched["edata/la01"]


@pytest.mark.parametrize(
    "table",
    [
        "set,instance,optimum\nedata,la01,609\nrdata,la01,570\n",
        {"a.json": {"edata": {"la01": {"opt": 609}}, "rdata": {"la01": {"opt": 570}}}},
        {
            "a.md": "# Hurink edata\nid|opt\n---|---\nla01|609\n\n"
            "# Hurink rdata\nid|opt\n---|---\nla01|570\n"
        },
        {"a.csv": "id,opt\nla01,666\n", "b.csv": "id,opt\nla01_edata,609\nla01_rdata,570\n"},
    ],
)
def test_a_folder_chooses_among_rows_of_one_name(look_up, table):
    known = look_up(table, "edata:la01", "rdata/la01")
    assert known.bounds == {"edata:la01": (609, 609), "rdata/la01": (570, 570)}


def test_the_row_of_another_family_is_not_used(look_up):
    known = look_up("set,id,opt\nedata,la01,609\nrdata,la02,529\n", "rdata:la01")
    assert not known.bounds


def test_several_tables_add_up_to_the_tightest_bounds(look_up):
    tables = {"a.csv": "id,lb,ub\nx,5,9\ny,1,2\nz,1,2\n", "b.csv": "id,lb,ub\nX,4,8\nz,3,4\n"}
    known = look_up(tables, "x", "y", "z")
    assert known.bounds == {"x": (5, 8), "y": (1, 2)} and "disagree" in known.unmatched["z"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("instance,size\nx,5\n", "column named upper.*has 'instance', 'size'"),
        ("what,upper\nx,5\n", "column named instance"),
        ("instance,upper,upper\nx,5,6\n", "2 columns named upper"),
        ("instance,upper\ny,5\n", "none of the instances .* such as x"),
        ("instance,upper\nx,five\n", "row 2: upper 'five' is not a number"),
        ("instance,upper\nx,1.055\n", "row 2: upper '1.055' could have decimals or thousands"),
        ("instance,upper\ny,5\nx,1,055\n", "row 3"),
        ("instance,upper\nx,-5\n", "row 2: upper is -5"),
        ("instance,upper\nx,0\n", "row 2: upper is 0"),
        ("instance,upper,lower\nx,5,6\n", "row 2: lower is 6, which is above upper, 5"),
        ('[{"id": "x", "ub": true}]', "entry 1: upper"),
        ('[{"id": "x", "a": {"ub": 1}, "b": {"ub": 2}}]', "2 columns named ub"),
        ('{"x": ', "line 1"),
    ],
)
def test_a_wrong_table_is_named_with_its_place_and_cause(look_up, text, cause):
    with pytest.raises(opp.InputError, match=f"best.csv: .*{cause}"):
        look_up(text, "x")


KEYS = st.sampled_from(["x", "id", "ub", "lb", "bounds", "value", "path", "", "."])
DOCUMENTS = st.recursive(
    st.none() | st.integers() | st.floats() | KEYS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)
PAGES = st.lists(KEYS | st.sampled_from([*"|\n#7", "---", "<table>", "<td>"]), max_size=20)


@settings(max_examples=60)
@given(DOCUMENTS, PAGES)
def test_any_file_gives_a_result_or_an_input_error(tmp_path_factory, document, page):
    for name, text in (("a.json", json.dumps(document)), ("a.md", "".join(page))):
        path = tmp_path_factory.getbasetemp() / name
        path.write_text(text)
        try:
            known = read_best_known([path], {0: InstanceName("x")})
        except opp.InputError as error:
            assert name in str(error)
        else:
            assert len(known.bounds) + len(known.unmatched) == 1


def test_a_solvers_table_serves_with_its_best_over_the_seeds(tmp_path):
    (path := tmp_path / "other.csv").write_text(
        "Model name;Random seed;Status;Objective;Lower bound;Time\n"
        "jobshop_north1;0;Optimum;12;12;0.1\n"
        "jobshop_south2;0;Solution;16;14;0.2\njobshop_south2;1;Solution;15;13;0.2\n"
        "edata_west3;0;Solution;16;14;0.2\n"
    )
    names = {name: InstanceName(name, "shops") for name in ("north1", "south2", "west3")}
    assert read_best_known([path], names).bounds == {"north1": (12, 12), "south2": (14, 15)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Shop,UB,Ours,Ours too,LB\nx,9,7,8,8\n"),
        ("a.md", "| Shop | Ours |\n|---|---|\n| x | 7 |\n"),
        ("a.json", '{"x": {"ours": 7, "size": 3}}'),
    ],
)
def test_a_named_column_goes_before_the_usual_ones(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    columns = {path: {"instance": "shop", "makespan": "Ours", "lower_bound": ""}}
    (bounds,) = read_best_known([path], {0: InstanceName("x")}, columns).bounds.values()
    assert bounds.upper == 7 and math.isnan(bounds.lower)


def test_a_missing_instance_is_compared_with_few_rows_of_a_long_table(tmp_path, monkeypatch):
    rows = "".join(f"shop{number:05},9\n" for number in range(2000))
    (path := tmp_path / "long.csv").write_text(f"instance,upper\n{rows}")
    compared = []
    set_text = difflib.SequenceMatcher.set_seq1
    monkeypatch.setattr(
        difflib.SequenceMatcher, "set_seq1", lambda *both: compared.append(set_text(*both))
    )
    known = read_best_known([path], {0: InstanceName("shup01234"), 1: InstanceName("shop7-b")})
    assert known.unmatched == {
        0: "no row fits; the nearest is 'shop01234'",
        1: "no row fits; the nearest is 'shop00007'",
    }
    assert 0 < len(compared) < 100
