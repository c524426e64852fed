import re

from opp.report.render.document import Document, Link, Links, Section, Text, TextTable
from opp.report.render.writer import write_document

ANALYSIS = Document([], [Section("The runs", [Text("Many.")]), Section("Empty", [])], title="More")
LINKS = [
    Link("runs", "analysis", "The runs"),
    Link("empty", "analysis", "Empty"),
    Link("table", "_a b.csv"),
    Link("absent", "b.csv"),
]
REPORT = Document([], opening=[Links(LINKS)], files={"_a b.csv": b""}, analysis=ANALYSIS)


def test_two_pages_link_to_each_other_and_to_nothing_absent(tmp_path):
    write_document(REPORT.ending_with(Section("Last", [Text("End.")])), ["stale"], tmp_path)
    for suffix, pattern in ((".html", r'<a href="([^#].*?)"'), (".md", r"\]\(([^#].*?)\)")):
        report, analysis = ((tmp_path / f"{x}{suffix}").read_text() for x in ("report", "analysis"))
        prefix = "section-" * (suffix == ".html")
        targets = {f"analysis{suffix}", f"analysis{suffix}#{prefix}the-runs", "_a%20b.csv"}
        assert set(re.findall(pattern, report)) == targets
        assert set(re.findall(pattern, analysis)) == {f"report{suffix}"}
        assert "End." in analysis and "End." not in report
        assert "stale" in analysis and "stale" in report
    assert 'id="section-the-runs"' in (tmp_path / "analysis.html").read_text()


def test_a_report_of_one_page_removes_an_earlier_analysis(tmp_path):
    write_document(REPORT, [], tmp_path)
    write_document(Document([]), [], tmp_path)
    assert not list(tmp_path.glob("analysis.*"))


def test_a_tables_csv_file_has_numbers_and_no_formulas(tmp_path):
    table = TextTable("t", "", ["Name", "A", "B", "C"], [["=x", "-1.50", "1,200", "–"]])
    write_document(Document([], opening=[table]), [], tmp_path)
    assert (tmp_path / "tables/t.csv").read_text() == "Name,A,B,C\n'=x,-1.50,1200,\n"
