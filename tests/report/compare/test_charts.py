import pytest

from opp.problem.result import Progress
from opp.report.compare import charts
from opp.report.compare.comparison import comparisons
from opp.report.figures.instance_marks import regions
from opp.report.runs.results import load_results
from opp.views.style import render
from tests.support.own_runs import FAILS, own_run, saved


def compared(folder, records):
    results = load_results([saved(folder, records)])
    return comparisons(results)[0], 4, results.traces


def curves(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_the_profile_weighs_instances_alike_and_never_reaches_a_failure(tmp_path):
    runs = [own_run("x", "a", 100), own_run("y", "a", 100), own_run("y", "b", FAILS)]
    runs += [own_run("x", "b", makespan, solver_seed=makespan) for makespan in (100, 150)]
    comparison, width, _ = compared(tmp_path, runs)
    steps = curves(charts.draw_profile(comparison, width).axes[0])["b"]
    assert steps[1:3].tolist() == [[1, 25], [1.5, 50]] and steps[-1, 1] == 50


def test_a_method_without_a_trace_counts_from_when_it_ends(tmp_path):
    trace = (Progress(0.01, 200, None), Progress(0.1, 100, None))
    runs = [own_run("x", "traced", 100, result={"trace": trace}), own_run("x", "plain", 110)]
    drawn = curves(charts.draw_convergence(*compared(tmp_path, runs)).axes[0])

    def at(seconds, name):
        return drawn[name][drawn[name][:, 0] <= seconds][-1, 1]

    assert (at(0.05, "traced"), at(0.2, "traced")) == (100, 0)
    assert (at(0.4, "plain"), at(0.6, "plain")) == pytest.approx((float("nan"), 10), nan_ok=True)


def test_of_many_variants_the_best_are_drawn_each_in_its_own_colour(tmp_path):
    runs = [own_run("x", "a", 200 - n, params={"n": n}) for n in range(20)]
    comparison, width, _ = compared(tmp_path, [*runs, own_run("x", "auto", 100)])
    lines = charts.draw_profile(comparison, width).axes[0].lines
    assert [line.get_label() for line in lines] == ["auto", *(f"a (n={n})" for n in range(13, 20))]
    assert len({line.get_color() for line in lines}) == charts.MAX_DRAWN


def test_the_curves_follow_the_lateness_on_the_instances_that_all_solved(tmp_path):
    runs = [
        own_run(instance, method, 100, result={"lateness": lateness, "version": 2})
        for instance, method, lateness in (("x", "a", 4), ("x", "b", 6), ("y", "a", 90))
    ]
    figure = charts.draw_convergence(*compared(tmp_path, runs))
    assert "lateness" in figure.axes[0].get_ylabel() and figure.get_figwidth() == 4
    assert [curves(figure.axes[0])[name][-1, 1] for name in "ab"] == [4, 6]


def test_a_narrow_figure_keeps_its_long_labels_within_its_width(tmp_path):
    runs = [own_run("x", "a", 100, 90, params={"long_" * 12: n}) for n in range(3)]
    comparison, _, traces = compared(tmp_path, runs)
    figure = charts.draw_convergence(comparison, 3.1, traces)
    render(figure, "pdf")
    drawn = figure.get_tightbbox()
    assert drawn.x0 >= 0 and drawn.x1 <= 3.1 and drawn.y1 <= figure.get_figheight()


@pytest.mark.parametrize(("count", "named"), [(3, 3), (100, 25)])
def test_instances_are_named_on_the_axis_and_each_point_leads_to_its_run(tmp_path, count, named):
    runs = [own_run(f"shop{n}", m, 100 + n * len(m)) for n in range(count) for m in ("a", "bb")]
    comparison, width, _ = compared(tmp_path, runs)
    points = charts.points_by_instance(comparison, comparison.distance)
    figure = charts.draw_by_instance(comparison, width, points, comparison.distance, "Excess")
    render(figure, "png")
    names = [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert len(names) == named and names[0] == "shop0"
    highest = min(regions(figure), key=lambda region: region.top)
    assert highest.key == runs[-1].key and highest.note.startswith("bb: ")
