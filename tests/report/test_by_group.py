import pytest
from matplotlib.text import Text

from opp.report.build import write_report
from opp.report.options import ReportOptions
from opp.report.runs.results import load_results
from tests.support.records import record, stored


def report_on(folder, layouts, orders, methods=("full", "pickers"), kind=None, **settings):
    runs = [
        record(
            layout, count, seed, method, *((100, 90) if "full" in method else (125,)), **settings
        )
        for layout in layouts
        for count in orders
        for seed in range(2)
        for method in methods
    ]
    results = load_results([stored(folder, runs)], options=ReportOptions(kind=kind))
    document = write_report(results, folder, linked=False)
    return document, {x.name: x for x in document.blocks() if x.kind == "picture"}


@pytest.mark.parametrize(
    ("layouts", "orders", "settings", "is_reproduction"),
    [
        (["L1", "L2"], [5], {}, True),
        (["L1", "L4"], [5], {}, False),
        (["L1"], [5, 50], {}, False),
        (["L1"], [5], {"ring": {"picker_count": 3}}, False),
        (["L1"], [5], {"generator": {"common_orders": True}}, False),
        (["L1", "L2"], [5], {"kind": "comparison"}, False),
        (["L1", "L4"], [5, 50], {"kind": "paper"}, True),
        (["L1", "L4"], [5, 50], {"kind": "paper", "methods": ["full", "pickers", "buffers"]}, True),
        (["L4"], [50], {"kind": "paper"}, True),
    ],
)
def test_every_kind_of_report_draws_every_group(
    tmp_path, undrawn, layouts, orders, settings, is_reproduction
):
    document, pictures = report_on(tmp_path, layouts, orders, **settings)
    assert ("reproduction" in document.title) == is_reproduction
    assert (tmp_path / "effects.csv").exists() == (len(layouts) > 1)
    for name in ("gaps", "runtimes", "lead"):
        groups = set(pictures[name].data[["layout", "orders"]].itertuples(index=False, name=None))
        assert groups == {(layout, count) for layout in layouts for count in orders}
        words = " ".join(text.get_text() for text in pictures[name].draw().findobj(Text))
        assert all(layout in words for layout in layouts)
        assert is_reproduction or "paper" not in words


@pytest.mark.parametrize("prefix", ["", "printed_"])
def test_gaps_and_leads_are_in_percent_of_the_full_model(tmp_path, undrawn, prefix):
    _, pictures = report_on(tmp_path, ["L4"], [7], [f"{prefix}full", f"{prefix}pickers"])
    assert set(pictures["gaps"].data["value"]) == {10}
    assert set(pictures["lead"].data["value"]) == {-25}


def test_a_figure_without_values_is_left_out(tmp_path, undrawn):
    _, pictures = report_on(tmp_path, ["L4"], [7], ["pickers", "printed_pickers"])
    assert {"gaps", "runtimes", "lead"} & set(pictures) == {"runtimes"}


@pytest.mark.parametrize(
    ("group_by", "note"),
    [((), "Only the scenario layout.picker_count=2 is"), (["orders"], "pools 2 scenarios")],
)
def test_the_captions_say_which_scenarios_are_drawn(tmp_path, undrawn, group_by, note):
    runs = [
        record("L1", 7, 0, method, 100, 90, ring={"picker_count": count})
        for method in ("full", "pickers")
        for count in (2, 4)
    ]
    results = load_results([stored(tmp_path, runs)], options=ReportOptions(group_by=group_by))
    pictures = write_report(results, tmp_path, linked=False).pictures()
    assert all(note in pictures[name].caption for name in ("gaps", "runtimes", "lead"))
