import json
import re
import shutil

import pytest

import opp
from opp import simulate
from opp.planner.export.plan_files import SIMULATION
from tests.support.instances import with_pick_times
from tests.support.links import dead_links

WAREHOUSE = """
time_unit: min
buffers: [A, B]
segment_time: 0.5
pickers: {P1: [A], P2: [A, B]}
"""
LIMITS = WAREHOUSE + "places: 2\nmax_containers: 3\n"
ORDERS = "order,product,quantity,buffer,pick_time,due\n" + "".join(
    f"<O{n // 2}>,S{n},1,{'AB'[n % 3 == 0]},{2 + n % 4}.25,{(1, 999)[n > 1]}\n" for n in range(12)
)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    place = tmp_path_factory.mktemp("planned")
    (place / "orders.csv").write_text(ORDERS)
    (place / "warehouse.yaml").write_text(LIMITS)
    files = place / "orders.csv", place / "warehouse.yaml"
    opp.plan(*files, out=place / "out", start="08:00", iterations=50, workers=1)
    return place / "out"


@pytest.fixture
def folder(planned, tmp_path):
    return shutil.copytree(planned, tmp_path / "out")


def read(path):
    return json.loads(path.read_text("utf-8"))


def test_the_record_has_the_finish_in_the_warehouses_unit(folder, cli):
    before = {path: path.read_bytes() for path in folder.glob("[!.]*") if path.name != "plan.html"}
    status, output, messages = cli("simulate", folder, "--runs", 30, "--seed", 4)
    record = read(folder / "simulation.json")
    assert (status, record["format"], record["version"]) == (0, "opp-simulation", 2)
    assert record["planned"] == read(folder / "schedule.json")["makespan"] / 100
    assert 0.8 * record["planned"] < record["finish"]["p50"] < record["finish"]["p90"]
    assert record["finish"]["mean"] == pytest.approx(sum(record["finishes"]) / 30)
    assert record["late"] == {"<O0>": 1} | {f"<O{n}>": 0 for n in range(1, 6)}
    assert "Nine in ten finish by: 08:" in output
    assert "30/30" in messages
    assert all(path.read_bytes() == content for path, content in before.items())
    assert simulate(folder, runs=30, seed=4).finish.p90 == pytest.approx(record["finish"]["p90"])


def test_a_plan_in_memory_fares_as_its_folder_does(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    (tmp_path / "warehouse.yaml").write_text(LIMITS)
    files = tmp_path / "orders.csv", tmp_path / "warehouse.yaml"
    plan = opp.plan(*files, iterations=50, workers=1, out=tmp_path / "plan")
    in_memory, stored = (simulate(own, runs=5, workers=1) for own in (plan, tmp_path / "plan"))
    assert in_memory.finish == stored.finish
    assert not (tmp_path / "plan/simulation.json").exists()


def test_the_page_stands_alone_and_escapes_names(folder, tmp_path):
    simulate(folder, runs=5, out=tmp_path / "elsewhere")
    page = (tmp_path / "elsewhere" / "simulation.html").read_text("utf-8")
    assert "<td>&lt;O0&gt;</td><td>08:01:00</td>" in page
    assert not re.search("https?:|<O0>", page)
    assert not (folder / "simulation.html").exists()


@pytest.mark.parametrize("warehouse", [WAREHOUSE, LIMITS], ids=["no limits", "limits"])
def test_the_run_with_exact_times_is_a_schedule_for_opp_check(plan, cli, warehouse):
    plan(ORDERS, "--iterations", 50, warehouse=warehouse)
    assert cli("simulate", plan.out, "--cv", 0)[0] == 0
    record, steady = read(plan.out / "simulation.json"), read(plan.out / "steady.json")
    assert set(record["finish"].values()) == {steady["makespan"] / 100}
    assert cli("check", plan.out / "instance.json", plan.out / "steady.json")[0] == 0


def test_a_plan_that_relies_on_exact_timing_is_called_out(tmp_path, cli):
    """The plan keeps P1 idle for the order that only P1 can pick; a floor does not."""
    instance = opp.Instance(
        name="timed",
        depot_travel={"A": 1, "B": 1},
        travel={"A": {"A": 0, "B": 1}, "B": {"A": 1, "B": 0}},
        pickers={"P1": ["A", "B"], "P2": ["A"]},
        stock={"a": {"A": 1}, "b": {"B": 1}},
        orders=[opp.Order("1", [opp.Line("a", 1, 10)]), opp.Order("2", [opp.Line("b", 1, 10)], 2)],
        floor=opp.Floor(2, {"A": 1, "B": 1}),
        shifts={"P1": [(0, 13)], "P2": [(2, 13)]},
    )
    opp.write(instance, tmp_path / "instance.json")
    opp.write(opp.solve(instance, "full", engine="cpsat", workers=1), tmp_path / "schedule.json")
    SIMULATION.write(tmp_path, {"steady.json": "of an earlier plan"})
    status, output, _ = cli("simulate", tmp_path, "--cv", 0)
    assert status == 0
    assert "overtime is needed" in output
    assert read(tmp_path / "simulation.json")["overtime"] == 1
    assert not (tmp_path / "steady.json").exists()


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("instance.json", lambda text: None, "holds no instance.json"),
        ("schedule.json", lambda text: text[:200], "schedule.json: line"),
        ("schedule.json", lambda text: text.replace('"P2"', '"P9"'), "not a valid plan"),
        ("plan.json", lambda text: text.replace('"version": 2', '"version": 9'), "plan.json: vers"),
        ("plan.json", lambda text: re.sub(r'ners": \d', 'ners": 4', text), "floor has only 3"),
        ("plan.json", lambda text: re.sub(r'ners": \d', 'ners": 0', text), "containers"),
        ("plan.json", lambda text: text.replace('"zone": null', '"zone": "X/Y"'), "time zone"),
    ],
)
def test_a_damaged_folder_is_refused(folder, cli, name, damage, cause):
    text = damage((folder / name).read_text())
    (folder / name).write_text(text) if text else (folder / name).unlink()
    status, _, messages = cli("simulate", folder)
    assert status == 2
    assert cause in messages
    assert not (folder / "simulation.json").exists()


def test_pick_times_by_picker_are_refused(folder, cli):
    opp.write(with_pick_times(opp.read(folder / "instance.json"), 0), folder / "instance.json")
    status, _, messages = cli("simulate", folder)
    assert status == 2 and "pick_times" in messages


def test_wrong_arguments_are_refused_before_the_runs(folder, cli):
    for arguments, cause in [
        ([folder / "plan.html"], "it is a file"),
        ([folder / "none"], "no such folder"),
        ([folder, "--cv", 30], "such as 0.3 for 30%"),
        ([folder, "--workers", 0], "workers is 0"),
        ([folder, "--out", folder / "plan.html"], "not a folder"),
    ]:
        status, _, messages = cli("simulate", *arguments)
        assert status == 2
        assert cause in messages
        assert "Simulating" not in messages


def test_the_plan_and_its_simulation_link_to_each_other(folder, tmp_path):
    def links_to(page, target):
        return page.read_text("utf-8").count(f'href="{target}"')

    simulate(folder, runs=3, out=tmp_path / "apart")
    assert links_to(tmp_path / "apart" / "simulation.html", "../out/plan.html") == 1
    assert links_to(folder / "plan.html", "simulation.html") == 0
    for _ in range(2):
        simulate(folder, runs=3, out=folder)
        assert links_to(folder / "plan.html", "simulation.html") == 1
    assert links_to(folder / "simulation.html", "plan.html") == 1 and dead_links(tmp_path) == []


def test_an_edited_page_of_a_plan_is_left_alone(folder):
    (folder / "plan.html").write_text("<body>\nMine")
    simulate(folder, runs=3, out=folder)
    assert (folder / "plan.html").read_text() == "<body>\nMine"
