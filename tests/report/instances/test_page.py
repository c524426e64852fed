# ruff: noqa: F811
import json

import pandas as pd
import pytest

from opp.report.instances import page as pages
from opp.report.instances.lookup import page_names
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.links import dead_links
from tests.support.scheduled_runs import ODD, folder  # noqa: F401


def written(folder):
    return sorted(path.stem for path in folder.glob("pages/*"))


def test_each_instance_has_a_page_of_its_own_and_no_link_is_dead(folder, cli, undrawn, tmp_path):
    cli("report", folder)
    odd, ring, *twins = written(folder)
    assert odd.startswith("a__b_") and ring == "ring"
    assert [name[:5] for name in twins] == ["twin-"] * 2
    cli("report", folder, "--out", tmp_path / "else where")
    assert written(tmp_path / "else where") == written(folder) and dead_links(tmp_path) == []


def test_pages_differ_on_any_file_system():
    names = ["la01", "LA01", "a/b", "a_b", "nul", "", "x" * 99 + "1", "x" * 99 + "2", "I7"]
    stems = page_names(pd.DataFrame({"instance": names, "instance_hash": "same"}))
    assert stems.str.lower().is_unique and stems.iloc[-1] == "I7"
    assert stems.iloc[:-1].str.fullmatch(r"\w*-[0-9a-f]{8}").all()


@pytest.mark.parametrize("limit", ["_MAX_INSTANCES", "_MAX_RUNS", "_MAX_LINES"])
def test_beyond_a_limit_the_pages_go_and_opp_show_is_named(
    folder, cli, undrawn, monkeypatch, limit
):
    cli("report", folder)
    monkeypatch.setattr(pages, limit, 3)
    _, output, _ = cli("report", folder)
    for text in (output, (folder / "report.html").read_text("utf-8")):
        assert "more than 3 " in text and "opp show" in text
    assert written(folder) == [] and dead_links(folder) == []


def test_a_page_sets_the_runs_against_each_other(folder, cli, undrawn, open_page):
    cli("report", folder)
    page = open_page(folder / "pages" / "ring.html")
    bad, good, broken = page.locator(".run").all_inner_texts()
    assert "<i>$worse$ & late</i>" in bad and "15 min, 4 after good" in bad
    assert "5 min of picking, 6 of riding (with 1 lap by order O0)" in good
    assert "It failed: ValueError: no." in broken
    for canvas, expected in zip(page.locator("canvas").all(), ("O0 rides", "a bar"), strict=True):
        # The same time in both charts, at which only the later run is still under way.
        canvas.hover(position={"x": 0.8 * canvas.bounding_box()["width"], "y": 14})
        assert expected in page.locator("#pointed").inner_text()


def test_names_stay_text_on_a_page(folder, cli, undrawn, open_page):
    cli("report", folder)
    page = open_page(folder / "report.html")
    page.locator("#table-runs").get_by_role("link", name=ODD).click()
    assert page.locator("h1").inner_text() == ODD
    page.get_by_label("Find an order").fill(ODD)
    assert page.get_by_role("status").inner_text() == f"Order {ODD} has 1 line."
    page.locator("canvas").hover(position={"x": 900, "y": 40})
    assert f"by {ODD}," in page.locator("#pointed").inner_text()


@pytest.mark.parametrize(("field", "value", "charts"), [("start", 0, 2), ("picker", "X", 1)])
def test_an_edited_schedule_is_shown_as_rejected(folder, cli, undrawn, field, value, charts):
    (path,) = folder.glob("runs/ring-good-*")
    record = json.loads(path.read_text())
    record["result"]["picks"][0][field] = value
    path.write_text(json.dumps(record))
    cli("report", folder)
    page = (folder / "pages" / "ring.html").read_text("utf-8")
    assert "The checker rejects it" in page and "order O0, line 1" in page
    assert page.count("<canvas") == charts and "after good" not in page


def test_the_last_of_many_charts_is_drawn_when_it_comes_into_view(folder, cli, open_page):
    (path,) = folder.glob("runs/ring-good-*")
    record = json.loads(path.read_text())
    for seed in range(1, 40):
        record["config"]["solver_seed"], record["key"] = seed, f"ring-{seed}"
        path.with_stem(record["key"]).write_text(json.dumps(record))
    cli("show", folder, "ring", "--out", folder / "ring.html")
    page = open_page(folder / "ring.html")
    page.get_by_role("link", name="good (solver_seed=39)").click()
    page.wait_for_function("[...document.querySelectorAll('canvas')].at(-1).width > 1000")
    assert page.locator("canvas").count() == 41
