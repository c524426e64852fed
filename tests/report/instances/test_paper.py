"""From the paper's figures to the stored runs behind them, in a real browser."""

# ruff: noqa: F811
import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest

import opp
from opp.report.build import write_report
from opp.report.render import pictures, writer
from opp.report.runs.results import load_results
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.instances import ROOT
from tests.support.links import dead_links


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The report on the paper's runs with 20 orders, of whose figures only the 19th is drawn."""
    out = tmp_path_factory.mktemp("paper")
    shutil.unpack_archive(ROOT / "results/reference/records.tar.xz", out)
    shutil.rmtree(out / "sweeps")
    for path in list(out.glob("runs/*")):
        if '"orders":20' not in path.read_text("utf-8"):
            path.unlink()

    def render_all(every):
        blank = pictures.Rendered(b"", b"")
        return [pictures.render_all([x])[0] if x.name == "fig19" else blank for x in every]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "render_all", render_all)
        write_report(load_results([out]), out)
    return out


@pytest.fixture(scope="module")
def largest_gap(folder):
    """The run behind Figure 19's tallest bar, as a row of `load_runs` with that `value`."""
    data = pd.read_csv(folder / "figures/fig19.csv")
    bars = data[data["time_limit"] == data["time_limit"].max()]  # Shorter runs are dots.
    row = bars.loc[bars["value"].idxmax()]
    return (
        opp.load_runs(folder, all_runs=True)
        .set_index("key")
        .assign(value=row["value"])
        .loc[row["key"]]
    )


def test_the_tallest_bar_of_figure_19_leads_to_its_schedule(folder, largest_gap, open_page):
    page = open_page(folder / "report.html")
    bars = page.locator("#fig19 .plot a")
    heights = bars.evaluate_all("bars => bars.map((bar) => bar.getBoundingClientRect().height)")
    tallest = bars.nth(heights.index(max(heights)))
    tallest.hover()
    assert page.locator("#fig19 output").inner_text().startswith(f"{largest_gap['instance']},")
    tallest.click()
    page.wait_for_url(f"**/pages/{largest_gap['instance']}.html*")
    assert page.locator("h3", has_text=f": {largest_gap['makespan']:,} min").count()
    assert page.get_by_role("cell", name=f"{largest_gap['value']:.2f}").count()
    assert page.locator("canvas").count() == page.locator(".run").count()


def fetched(page, link):
    """Click a link, and return the file that the browser then saves or, from a folder, shows."""
    downloads, start = [], page.url
    page.on("download", lambda download: downloads.append(download))
    link.click()
    for _ in range(1200):
        if downloads or page.url != start:
            break
        page.wait_for_timeout(100)
    return Path(downloads[0].path() if downloads else url2pathname(urlsplit(page.url).path))


@pytest.mark.parametrize(
    ("name", "link", "content"),
    [
        ("report.html", "#fig19 a:text('PDF')", b"%PDF"),
        ("report.html", "#fig19 a:text('Data')", b"instance,layout"),
        ("analysis.html", ".tools:has(+ #table-runs) a:text('CSV')", b"Instance,Method"),
        ("analysis.html", ".tools:has(+ #table-runs) a:text('LaTeX')", b"toprule"),
    ],
)
def test_a_figure_and_a_table_lead_to_their_files(folder, open_page, name, link, content):
    page = open_page(folder / name)
    file = fetched(page, page.locator(link))
    assert file.suffix != ".html" and content in file.read_bytes()


def test_the_runs_can_be_filtered_down_to_the_stored_ones(folder, open_page):
    page = open_page(folder / "analysis.html")
    page.set_viewport_size({"width": 1280, "height": 720})
    link = page.locator("#table-runs").get_by_role("button", name="repeat").first.bounding_box()
    assert link["x"] + link["width"] < 1280
    page.locator("#filter-table-runs").fill("I77 stored printed_pairwise")
    cells = page.locator("#table-runs tbody tr:visible td").all_inner_texts()
    assert cells.count("I77") == 1 and {"2848", "78.03"} < set(cells)
    assert any(cell.startswith("Full model as printed") for cell in cells)


def test_a_stored_run_opens_and_no_link_is_dead(folder):
    runs = opp.load_runs(folder, all_runs=True)
    (key,) = runs.query("instance == 'I77' and method == 'printed_pairwise'")["key"]
    run = opp.load_run(folder, key)
    assert opp.explain(run.instance, run.result).critical_path["end"].iloc[-1] == 2848
    assert dead_links(folder) == []


def test_the_stored_reports_have_no_dead_link():
    assert dead_links(ROOT / "results/reference") == []
