"""The report's script, in a real browser."""

# ruff: noqa: F811
import shlex

import pytest
from matplotlib.figure import Figure

from opp.report.figures.instance_marks import mark_instances
from opp.report.render.document import Document, InstanceLink, Picture, Section, Text, TextTable
from opp.report.render.writer import write_document
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.own_runs import FAILS, own_run, rows_of, saved


@pytest.mark.parametrize(
    "ascending",
    [
        ["5", "999", "1,000", "12,000.5", "1,000,000"],
        ["-1,200", "−3.5%", "2e-05", "0.0003", "+4", "10.0 ± 2.0"],
        ["7", "la2", "la10", "ta1"],
    ],
)
def test_a_column_sorts_by_value_with_its_blanks_last(tmp_path, open_page, ascending):
    cells = [*ascending[1::2], "–", *ascending[::2]]
    table = TextTable("values", "", ["Value"], [[cell] for cell in cells])
    write_document(Document([], opening=[table]), [], tmp_path)
    page = open_page(tmp_path / "report.html")
    for expected in (ascending, ascending[::-1]):
        page.get_by_role("button", name="Value").click()
        assert page.locator("td").all_text_contents() == [*expected, "–"]


def test_a_row_leads_to_its_record_its_log_and_its_command(
    tmp_path, open_page, cli, monkeypatch, undrawn
):
    monkeypatch.chdir(tmp_path)
    failure = own_run("x", "b", FAILS)
    out = saved(tmp_path / "my runs", [own_run("x", "a", None), failure])
    (out / "logs").mkdir()
    (out / "logs" / f"{failure.key}.log").write_text("Traceback")
    cli("report", out)
    page = open_page(out / "report.html")
    row = page.locator("#table-problems")
    targets = row.get_by_role("link").evaluate_all("links => links.map((link) => link.href)")
    files = out / "failed" / f"{failure.key}.json", out / "logs" / f"{failure.key}.log"
    assert targets == [path.as_uri().replace("%40", "@") for path in files]
    assert page.locator("#table-runs").get_by_role("link").all_text_contents() == ["record"]
    row.get_by_role("button", name="repeat").click()
    command = shlex.split(page.get_by_role("dialog").locator("code").inner_text())
    assert command[:3] == ["opp-run", "--repeat", f"my runs/failed/{failure.key}.json"]


def test_the_claims_of_three_models_fit_a_laptop_screen(tmp_path, open_page):
    model = "As printed: printed_pairwise (CP-SAT, 300 s, published)"
    measured = "5.1%, 33.6%, 81.0%, 137.9% [+80.9, +184.8]"
    claim = "Its makespans degrade with the order count (mean excess over the best found)"
    header = ["Claim", "Paper", *[model, "Verdict"] * 3, "Rule"]
    row = [claim, "at least 51 times", *[measured, "not reproduced"] * 3, "direction"]
    write_document(Document([], opening=[TextTable("claims", "", header, [row])]), [], tmp_path)
    page = open_page(tmp_path / "report.html")
    page.set_viewport_size({"width": 1280, "height": 720})
    assert page.locator("#table-claims").evaluate("box => box.scrollWidth - box.clientWidth") == 0


def test_a_table_keeps_its_filter_and_its_order_after_back(tmp_path, open_page):
    rows = [[f"I{n}", method, str(n * len(method))] for n in (1, 2, 10) for method in ("a", "bb")]
    keys = dict.fromkeys(range(6), "key")
    table = TextTable("runs", "", ["Instance", "Method", "End"], rows, apart=True, run_keys=keys)
    instances = {"key": InstanceLink("I1", "other.html")}
    write_document(Document([], opening=[table], instances=instances), [], tmp_path)
    (tmp_path / "other.html").write_text("<h1>Other</h1>")
    page = open_page(tmp_path / "report.html")
    ends = page.locator("tbody tr:visible td:last-child")
    for typed, expected in (
        ("i1", ["1", "2"]),
        ("I1 bb", ["2"]),
        ("z", []),
        ("b", ["2", "4", "20"]),
    ):
        page.get_by_role("searchbox").fill(typed)
        assert ends.all_inner_texts() == expected
    page.get_by_role("button", name="End").click(click_count=2)
    page.get_by_role("link", name="I10").click()
    page.wait_for_url("**/other.html")
    page.go_back()
    assert ends.all_inner_texts() == ["20", "4", "2"]
    assert page.get_by_text("3 of the 6 rows").is_visible()


@pytest.mark.parametrize("width", [1280, 390])
def test_the_contents_stay_in_reach(tmp_path, open_page, width):
    sections = [Section(f"Part {n}", [Text("word " * 2000)]) for n in range(3)]
    write_document(Document([], sections), [], tmp_path)
    page = open_page(tmp_path / "report.html")
    page.set_viewport_size({"width": width, "height": 700})
    page.reload()
    page.evaluate("scrollTo(0, 1e6)")
    assert 0 <= page.get_by_text("Contents").bounding_box()["y"] < 50
    if width < 1000:
        page.get_by_text("Contents").click()
    page.get_by_role("link", name="Part 1").click()
    assert 30 < page.get_by_role("heading", name="Part 1").bounding_box()["y"] < 70
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_figure_enlarges_and_names_its_marks_also_without_pages(tmp_path, open_page):
    def draw():
        axes = Figure(figsize=(3, 2)).subplots()
        axes.plot([1, 2], [3, 4], label="line")
        mark_instances(axes, ["key"], [2], [4], ["a & b"])
        return axes.figure

    instances = {"key": InstanceLink('<i>"1"', None)}
    document = Document([], opening=[Picture("line", "", draw)], instances=instances)
    write_document(document, [], tmp_path)
    assert rows_of(tmp_path / "figures/line.csv", "series", "x", "y") == [
        ("line", 1, 3),
        ("line", 2, 4),
    ]
    page = open_page(tmp_path / "report.html")
    page.locator("figure .plot a:not([href])").hover()
    assert page.locator("figure output").inner_text() == '<i>"1", a & b'
    page.locator("figure img").click()
    large, small = (page.locator(f"{x} img").bounding_box()["width"] for x in ("dialog", "figure"))
    assert large > 2 * small
    page.keyboard.press("Escape")
    assert not page.locator("dialog img").is_visible()
