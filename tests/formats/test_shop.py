import pytest
from hypothesis import given
from hypothesis import strategies as st

from opp import InputError
from opp.formats.files import read_instance
from opp.formats.shop import parse_shop

NAMES = ["a.txt", "a.fjs", "a.json", "a.csv", "a"]


def work(instance):
    """Each job as `machines:time` for each operation."""
    return [" ".join(f"{x.product}:{x.pick_time}" for x in job.lines) for job in instance.orders]


def read(tmp_path, content, name="a.txt", format=None):
    (tmp_path / name).write_bytes(content.encode())
    return work(read_instance(tmp_path / name, format))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("content", "jobs"),
    [
        ("2 2 1.5\n2  2 1 3 2 3  1 2 4\n1  1 1 5\n\n", ["M1+M2:3 M2:4", "M1:5"]),
        ("2 6\n3 1 1 3 1 2 4 1 3 2\n1 1 2 5\n", ["M1:3 M2:4 M3:2", "M2:5"]),
        ("2 2 1\n2 1 0 3 1 1 4\n1 1 1 5\n", ["M0:3 M1:4", "M1:5"]),
        ("2 2 1,5\n2\n1 1 3\n1 2 4\n1\n1 1 5", ["M1:3 M2:4", "M1:5"]),
        ("# two, jobs,\r\n2 2\r\n0 3 1 4\r\n1\t5 0 1 # last\r\n", ["M0:3 M1:4", "M1:5 M0:1"]),
        ("2 2\n1 3 2 4\n2 5 1 1", ["M1:3 M2:4", "M2:5 M1:1"]),
        ("2 2\n0 3 1\n4 1\n5 0 1", ["M0:3 M1:4", "M1:5 M0:1"]),
        ("2 2\n3 4\n5 1\n1 2\n2 1", ["M1:3 M2:4", "M2:5 M1:1"]),
    ],
    ids=["fjs", "two numbers", "from 0", "fjs wrapped", "jsp", "from 1", "wrapped", "Taillard"],
)
def test_the_content_tells_the_kind(tmp_path, name, content, jobs):
    assert read(tmp_path, content, name) == jobs


def test_a_job_may_skip_and_repeat_machines(tmp_path):
    assert read(tmp_path, "2 3\n0 3 1 4 0 2\n2 5") == ["M0:3 M1:4 M0:2", "M2:5"]


def test_where_two_readings_fit_the_format_decides(tmp_path):
    both = "2 2\n1 1 2 5\n1 1 2 7"
    with pytest.raises(InputError, match=r"a.txt: it reads both .*--format"):
        read(tmp_path, both)
    assert read(tmp_path, both, format="job-shop") == ["M1:1 M2:5", "M1:1 M2:7"]
    assert read(tmp_path, both, format="flexible") == ["M2:5", "M2:7"]
    assert read(tmp_path, both, "a.fjs") == ["M2:5", "M2:7"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.fjs", "1 2 2\n1 2 1 3 2 4", "line 2: operation 1 has machine-dependent times"),
        ("a.txt", "1 6\n1 2 1 3 2 4", "line 2: operation 1 has machine-dependent times"),
        ("a.fjs", "1 2\n1 1 3 3", "line 2: machine 3 is not among the 2"),
        ("a.fjs", "1 2\n2 1 1 3", "line 2: it ends where"),
        ("a.txt", "2 6\n1 1 1 5\n3 1 1 3 1 2 4 1", "line 3: it ends where.*--format job-shop"),
        ("a", "1 2 1\n1 1 1 3 9", "line 2: numbers are left"),
        ("a", "2 2\n0 7 1 7\n2 7 1 7", "line 2 has machine 0 and line 3 machine 2"),
        ("a.txt", "3 2\n0 1 1 1", "announces 3 jobs, one per line, but 1 follow"),
        ("a.txt", "3 2 1", "announces 3 jobs, one per line, but 0 follow"),
        ("a.txt", "1 2\n0 -1", "line 2: expected a time"),
    ],
)
def test_bad_shop_files_are_refused(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, name)


OPERATION = st.tuples(st.sets(st.integers(0, 5), min_size=1), st.integers(1, 6))


@given(st.lists(st.lists(OPERATION, min_size=1, max_size=4), min_size=1), st.integers(0, 1))
def test_a_flexible_shop_is_never_taken_for_another(jobs, first):
    lines = [
        f"{len(job)} "
        + " ".join(f"{len(ms)} " + " ".join(f"{m + first} {t}" for m in ms) for ms, t in job)
        for job in jobs
    ]
    text = "\n".join([f"{len(jobs)} 6", *lines])
    try:
        instance = parse_shop(text, "a")
    except InputError as error:
        assert "it reads both" in str(error)
        instance = parse_shop(text, "a", "flexible")
    assert work(instance) == [
        " ".join("+".join(f"M{m + first}" for m in sorted(ms)) + f":{t}" for ms, t in job)
        for job in jobs
    ]
