import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

import opp
from opp.views.chart import absences
from opp.views.style import METHOD_STYLES, render
from tests.support.floors import wave

INSTANCE = opp.Instance(
    name="odd \ufffe name",
    depot_travel={"B": 2},
    travel={"B": {"B": 0}},
    pickers={"P1": ["B"], "P2": ["B"]},
    stock={"x": {"B": 2}},
    orders=[opp.Order("a\x01\ufffe", (opp.Line("x", 1, 3), opp.Line("x", 1, 3)))],
    shifts={"P1": [(1, 5), (9, 20), (30, 40)]},
)
SCHEDULE = opp.Schedule(
    [opp.Pick("a\x01\ufffe", n, "x", 1, "P1", "B", at, at + 3) for n, at in ((1, 2), (2, 9))]
)


def test_absences_end_with_the_wave():
    assert absences(INSTANCE, "P1", 45) == [(0, 1), (5, 9), (20, 30), (40, 45)]
    assert absences(INSTANCE, "P1", 7) == [(0, 1), (5, 7)]
    assert absences(INSTANCE, "P2", 45) == []


def test_breaks_are_drawn_and_named():
    figure = opp.gantt(INSTANCE, SCHEDULE)
    _, breaks = figure.axes[0].collections
    assert [tuple(path.get_extents().intervalx) for path in breaks.get_paths()] == [(0, 1), (5, 9)]
    assert figure.legends[0].get_texts()[-1].get_text() == "break or off shift"
    assert len(opp.gantt(replace(INSTANCE, shifts={}), SCHEDULE).axes[0].collections) == 1


@pytest.mark.parametrize("kind", ["svg", "png", "pdf"])
def test_the_users_settings_other_than_fonts_change_nothing(kind):
    plain = render(opp.gantt(INSTANCE, SCHEDULE), kind)
    own = {"axes.facecolor": "k", "savefig.bbox": "tight"}
    with matplotlib.rc_context({**own, "text.usetex": True, "svg.fonttype": "none"}):
        assert render(opp.gantt(INSTANCE, SCHEDULE), kind) == plain
        assert matplotlib.rcParams["axes.facecolor"] == "k"


def test_the_users_fonts_apply_and_are_embedded_as_truetype():
    with matplotlib.rc_context({"font.family": "cmr10", "font.size": 12, "pdf.fonttype": 3}):
        figure = opp.gantt(replace(INSTANCE, name="Częstochowa"), SCHEDULE)
        pdf = render(figure, "pdf")
    assert figure.axes[0].xaxis.label.get_fontsize() == 12
    assert b"Cmr10" in pdf and b"DejaVuSans" in pdf and b"Type3" not in pdf


def test_a_missing_font_is_named_once(caplog):
    with matplotlib.rc_context({"font.family": "No Such Font"}):
        render(opp.gantt(INSTANCE, SCHEDULE), "svg")
    assert caplog.text.count("No Such Font") == 1


def test_a_bar_is_as_long_as_its_pickers_own_time():
    line = opp.Line("x", 1, 3, pick_times={"P2": 8})
    instance = replace(INSTANCE, shifts={}, orders=[opp.Order(name, (line,)) for name in "ab"])
    picks = [
        opp.Pick(o, 1, "x", 1, p, "B", 2, end) for o, p, end in (("a", "P1", 5), ("b", "P2", 10))
    ]
    (bars,) = opp.gantt(instance, opp.Schedule(picks)).axes[0].collections
    assert [path.get_extents().width for path in bars.get_paths()] == [3, 8]


def test_no_two_methods_share_a_colour_or_a_marker():
    colours, markers, _ = zip(*METHOD_STYLES.values(), strict=True)
    assert len(set(colours)) == len(set(markers)) == len(METHOD_STYLES)


def test_odd_characters_leave_the_svg_well_formed():
    assert ElementTree.fromstring(render(opp.gantt(INSTANCE, SCHEDULE), "svg")).tag.endswith("svg")


def test_rides_laps_and_the_critical_path_are_drawn_under_the_methods_name():
    instance = wave([[("B", 4), ("C", 1)], [("B", 2), ("A", 3)]])
    schedule = opp.schedule_in_order(instance, instance.orders)
    figure = opp.gantt(instance, opp.Result(schedule=schedule, method="mine"))
    ride, lap, path = figure.axes[0].lines
    assert ride.get_xydata()[:2].tolist() == [[6, 1], [7, 2]]
    assert lap.get_xydata()[:2].tolist() == [[8, 1], [12, 0]]
    assert list(path.get_xdata()) == [2, 6, 6, 8, 12, 15]
    assert figure.axes[0].get_title() == "by hand, mine: makespan 15 min"


def test_charts_in_the_callers_axes_share_their_time_and_keep_names_as_text():
    figure = Figure()
    panels = figure.subplots(2, sharex=True)
    for axes, minutes in zip(panels, (99, 9), strict=True):
        instance = wave([[("A", minutes)]], {r"$\x$": ["A"]}, name=r"$\y$", time_unit=r"$\z$")
        schedule = opp.schedule_in_order(instance, instance.orders)
        assert opp.gantt(instance, schedule, ax=axes) is figure
    figure.savefig(io.BytesIO())
    assert panels[1].get_xlim() == pytest.approx((0, 101))


def test_a_double_booked_picker_is_drawn_and_marked_but_no_other_fault():
    instance = wave([[("A", 5)], [("B", 5)]], {"P": ["A", "B"]})
    first, second = (opp.Pick(f"O{n}", 1, x, 1, "P", x, 2, 7) for n, x in enumerate("AB"))
    (axes,) = opp.gantt(instance, opp.Schedule([first, second])).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["P at A", "P at B"]
    assert "invalid, 1 violation" in axes.get_title() and list(axes.lines[-1].get_xdata()) == [2]
    with pytest.raises(opp.InputError, match="not valid: arrival"):
        opp.gantt(instance, opp.Schedule([first, replace(second, start=0, end=5)]))


def test_a_figure_grows_with_its_font():
    plain = opp.gantt(INSTANCE, SCHEDULE)
    with matplotlib.rc_context({"font.size": 20}):
        large = opp.gantt(INSTANCE, SCHEDULE)
    assert large.get_size_inches() == pytest.approx(2.5 * plain.get_size_inches())
    assert large.axes[0].lines[0].get_linewidth() == 2.5 * plain.axes[0].lines[0].get_linewidth()


def test_a_font_with_cff_outlines_is_not_passed_off_as_truetype(tmp_path, monkeypatch):
    builder, names = FontBuilder(1000, isTTF=False), [".notdef", "P"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord("P"): "P"})
    builder.setupCFF(
        "Blank", {}, {x: T2CharStringPen(500, None).getCharString() for x in names}, {}
    )
    builder.setupHorizontalMetrics(dict.fromkeys(names, (500, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Blank", "styleName": "Regular", "psName": "Blank"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "blank.otf")
    monkeypatch.setattr(fontManager, "ttflist", fontManager.ttflist.copy())
    fontManager.addfont(tmp_path / "blank.otf")
    with matplotlib.rc_context({"font.family": "Blank"}):
        pdf = render(opp.gantt(INSTANCE, SCHEDULE), "pdf")
    assert b"Blank" in pdf and b"/Type3" in pdf and b"/FontFile2" not in pdf
