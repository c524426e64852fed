import pytest
from hypothesis import given
from hypothesis import strategies as st

from opp import InputError
from opp.formats.files import read_instance
from opp.formats.shops.layouts import UnsupportedShopError
from tests.support.shops import parse_shop

pytestmark = pytest.mark.filterwarnings("error")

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


TWO_JOBS = ["M1:3 M2:4", "M2:5 M1:1"]


@pytest.mark.parametrize(
    "content",
    [
        "Nb of jobs, Nb of Machines, Seeds\n2 2 77 88 9 8\nTimes\n3 4\n5 1\nMachines\n1 2\n2 1",
        "2 2\n\nMACHINES:\n1 2\n2 1\n\nProcessing times :\n3 4\n5 1\n",
        "2 2 840612802 398197754 9 8\n3 4\n5 1\n1 2\n2 1",
        "+++++\n instance one\n+++++\n Smith's 2x2\n 2 2\n 1 3 2 4\n 2 5 1 1\n+++ EOF +++",
        "# instance a\n2 2\n# name: jobs\n1 3 2 4\n2 5 1 1\n# problem: JSSP",
        "2 2 1\n2 1 1 3 1 2 4 -1 -1\n2 1 2 5 1 1 1 -1 -1",
        "% made up\n2 2\n1 3 2 4\n2 5 1 1",
        "2 2\n1 3 2 4 -1 -1\n2 5 1 1 -1 -1",
        "2 2\n1 3\n2 4\n-1 -1\n2 5\n1 1\n-1 -1",
        "2 2\n1 3 2 4\n2 5 1 1\n-1 -1",
        "2\n2\n3\t4\n5\t1\n1\t2\n2\t1",
        "A shop\n2 # jobs\n\n2 # machines\n1 3 2 4\n2 5 1 1",
        "2\n2\n2 1 1 3 1 2 4\n2 1 2 5 1 1 1",
        "2\n2\nTimes\n3 4\n5 1\nMachines\n1 2\n2 1",
    ],
)
def test_labels_captions_and_end_marks_are_read(tmp_path, content):
    assert read(tmp_path, content) == TWO_JOBS


@pytest.mark.parametrize(
    ("jobs", "solution", "place"),
    [
        ("2 2\n1 3 2 4\n2 5 1 1", "9", "line 4,"),
        ("2 2\n1 3 2 4\n2 5 1 1", "\nOptimal makespan: 9\nSolution:\n0 5\n0 5", "lines 5 to 8"),
        ("2 2\n1 3 2 4\n2 5 1 1", "2 2\n0 5\n0 5\n9", "lines 4 to 7"),
        ("2 2\n1 3 2 4 -1 -1\n2 5 1 1 -1 -1", "9", "line 4,"),
        ("2 2 1\n2 1 1 3 1 2 4\n2 1 2 5 1 1 1", "9", "line 4,"),
        ("2 2\nTimes\n3 4\n5 1\nMachines\n1 2\n2 1", "Solution\n0 5\n0 5", "lines 8 to 10"),
    ],
)
def test_a_solution_after_the_jobs_is_named_as_unused(tmp_path, jobs, solution, place):
    with pytest.warns(UserWarning, match=f"a.txt: {place}.* not used"):
        assert read(tmp_path, f"{jobs}\n{solution}") == TWO_JOBS


@pytest.mark.parametrize(
    ("content", "job"),
    [
        ("3 3\n1 5 0 3 2 6\n0 4 2 2 1 7\n0 6", 3),
        ("3 3\n1 5 0 3 2 6\n0 4 2 2\n0 6 1 1 2 2", 2),
        ("2 3\n1 5 0 3 2 6\n0 4 2 2", 2),
        ("2 3\n1 5 -1 -1\n0 4 2 2", 2),
    ],
)
def test_a_file_that_looks_cut_short_gets_a_warning(tmp_path, content, job):
    with pytest.warns(UserWarning, match=f"cut short: job {job} "):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "content", ["3 3\n1 5 0 3 2 6\n0 4 2 2\n0 6", "3 2\n0 1 1 1 -1 -1\n1 2 0 2 -1 -1\n0 6 -1 -1"]
)
def test_jobs_may_differ_in_length(tmp_path, content):
    assert read(tmp_path, content)[2] == "M0:6"


OPEN_SHOP = "2 2 77 88 {} 8\nprocessing times :\n5 1\n5 1\nmachines :\n1 2\n1 2"


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (
            "jobs, machines, seed, bounds :\n3 2 1234567 17 17\nprocessing times :\n4 6 3\n7 2 5",
            "flow",
        ),
        ("3 2\nTimes\n4 6 3\n7 2 5\n" * 2, "flow"),
        ("3 2\n4 6 3\n7 2 5", "flow"),
        ("3 2\n4 7\n6 2\n3 5", "flow"),
        ("3 2 873654221 17 17\n4 6 3\n7 2 5", "flow"),
        (OPEN_SHOP.format(10), "open"),
        ("2 2\n1 3 2 4\n2 5 1 1\nSetup times\n0 1\n1 0", "setup times"),
        ("1 2\n1 3 2 4\n" + "7 7 7\n" * 9, "setup times"),
        ("2 4 2\n2  2 1 2 15  2 3 4 30\n2  2 3 4 22  2 1 2 18", "another layout"),
        ("2 2\n30 0 40 1\n50 1 10 0", "another layout"),
        ("2 2\n(0,3) (1,4)\n(1,5) (0,1)", "another layout"),
        ("***\nPRECEDENCE RELATIONS:\n1 1 3 2 3 4", "PSPLIB"),
        ("n_jobs = 2;\n", "MiniZinc"),
        ('{"jobs": 1, "data": [{"machine": 1, "duration": 5}]}', "another tool's JSON"),
    ],
)
def test_another_kind_of_problem_is_named(tmp_path, content, kind):
    with pytest.raises(UnsupportedShopError, match=f"seems to be .*{kind}.*OR-Library"):
        read(tmp_path, content)


def test_a_job_shop_with_the_labels_of_an_open_shop_is_read_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="open shops"):
        assert read(tmp_path, OPEN_SHOP.format(11)) == ["M1:5 M2:1"] * 2
    assert read(tmp_path, OPEN_SHOP.format(10), format="job-shop") == ["M1:5 M2:1"] * 2


def test_a_time_may_depend_on_the_machine():
    instance = parse_shop("1 3 2\n3  2 3 7 1 4  2 1 5 2 5  2 2 9 2 8", "a")
    differing, equal, repeated = instance.orders[0].lines
    assert [instance.pick_time(differing, picker) for picker in ("M1", "M3")] == [4, 7]
    assert [(x.pick_time, x.pick_times) for x in (equal, repeated)] == [(5, {}), (8, {})]


def test_a_job_may_skip_and_repeat_machines(tmp_path):
    assert read(tmp_path, "2 4\n0 3 1 4 0 2\n2 5") == ["M0:3 M1:4 M0:2", "M2:5"]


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
        ("a.fjs", "1 2\n1 1 3 3", "line 2: machine 3 is not among the 2"),
        ("a.fjs", "1 2\n2 1 1 3", "line 2: it ends where"),
        ("a.txt", "2 6\n1 1 1 5\n3 1 1 3 1 2 4 1", "line 3: it ends where.*--format job-shop"),
        ("a", "1 2 1\n1 1 1 3 9", "line 2: numbers are left"),
        ("a", "2 2\n0 7 1 7\n2 7 1 7", "line 2 has machine 0 and line 3 machine 2"),
        ("a.txt", "3 2\n0 1 1 1", "announces 3 jobs, one per line, but 1 follow"),
        ("a.txt", "3 2 1", "announces 3 jobs, one per line, but 0 follow"),
        ("a.txt", "2 2\n0 3.5 1 4\n1 5.5 0 1", "line 2: expected a time, a whole number"),
        ("a.txt", "1 2\n0 -1", "line 2: expected a time"),
        ("a.txt", "2 2\n0 3 1 4\n1 5 0 1\n0 2 1 2", "announces 2 jobs, one per line, but 3"),
        ("a.fjs", "1 2\n1 1 1 3\n2 1 1 3 1 2 4", "announces 1 jobs, one per line, but 2"),
        ("a.txt", "2 2\n0 3 1 4\n1 5 x 1\n18", "line 3: expected a machine"),
        ("a.txt", "A shop\n2 2\n0 3 1 4\n1 5 x 1", "line 4: expected a machine"),
        ("a.txt", "two 2 more words here\n0 3 1 4\n1 5 0 1 0 2", "line 1: expected the number"),
        ("a.txt", "2 2\nTimes\n3 4\n5 1\nMachines\n1 2\n", "matrix of machines.*cut short"),
        ("a.txt", "2 2 77777 88888 9 9\nTimes\n3 4\n5 1", "matrix of machines.*cut short"),
        ("a.txt", "1 2\nTimes\n3 4\n5 1\nMachines\n1 2\n2 1", "matrix of times, but it has 4"),
        ("a.txt", "2 2\nTimes\n3 4\n5 1\nMachines\n1 1\n2 1", "line 6: .* one machine twice"),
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
