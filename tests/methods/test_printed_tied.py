"""`printed_tied` against the paper's equations, transcribed here without the models' code."""

from itertools import combinations, permutations, product

import pytest
from hypothesis import given, settings

import opp
from tests.support.instances import few_products, tiny_instances


def all_copies(instance, schedule):
    """Return the paper's x and y by (order, line, picker, buffer), from the chosen copies."""
    x, y = {}, {}
    for pick in schedule.picks:
        time = pick.end - pick.start
        start = pick.start - time * instance.pickers[pick.picker].index(pick.buffer)
        for (p, served), b in product(instance.pickers.items(), instance.buffers):
            x[pick.order, pick.line, p, b] = start + (time * served.index(b) if b in served else 0)
            y[pick.order, pick.line, p, b] = pick.quantity * ((p, b) == (pick.picker, pick.buffer))
    return x, y


def broken_equations(instance, x, y, objective):
    """Return the numbers of the printed equations that do not hold."""
    lines = {(order.id, number): line for order, number, line in instance.lines()}
    t = {key: line.pick_time for key, line in lines.items()}
    places = list(product(instance.pickers, instance.buffers))
    served = [(p, b) for p, b in places if b in instance.pickers[p]]
    holds = {1: [objective == max(start + t[i, j] for (i, j, _, _), start in x.items())]}

    def require(number, *conditions):
        holds.setdefault(number, []).extend(conditions)

    def q(key, b):
        return instance.stock[lines[key].product].get(b, 0)

    def apart(one, other):
        return x[one] + t[one[:2]] <= x[other] or x[other] + t[other[:2]] <= x[one]

    for key, line in lines.items():
        require(2, *(y[*key, p, b] == 0 for p, b in places if (p, b) not in served))
        require(3, *(y[*key, p, b] == 0 for p, b in places if not q(key, b)))
        require(4, sum(min(y[*key, p, b], 1) for p, b in places) <= 1)
        require(5, *(y[*key, p, b] <= q(key, b) for p, b in places))
        require(6, sum(y[*key, p, b] for p, b in places) == line.quantity)
        require(13, *(x[*key, p, b] >= instance.depot_travel[b] for p, b in places if q(key, b)))
        require(17, *(x[*key, p, b] >= 0 for p, b in places))
        for p, buffers in instance.pickers.items():
            require(10, *(apart((*key, p, b), (*key, p, g)) for b, g in combinations(buffers, 2)))

    for one, other in permutations(lines, 2):
        same_product = lines[one].product == lines[other].product
        number = 9 if one[0] == other[0] else 8 if same_product else 11
        require(number, *(apart((*one, p, b), (*other, p, b)) for p, b in served))
        if number == 11:
            for p, buffers in instance.pickers.items():
                require(
                    12, *(apart((*one, p, b), (*other, p, g)) for b, g in permutations(buffers, 2))
                )
        if one[0] == other[0] and one < other:
            first, second = ([x[*key, p, b] for p, b in places] for key in (one, other))
            require(15, max(first) + t[one] <= min(second) or max(second) + t[other] <= min(first))
        if other == (one[0], one[1] + 1):
            require(16, *(x[*one, p, b] + t[one] <= x[*other, p, b] for p, b in places))
            for (p, b), (k, g) in product(served, served):
                if q(one, b) and q(other, g):
                    both = min(y[*one, p, b], 1) * min(y[*other, k, g], 1)
                    ride = both * instance.travel[b][g]
                    require(14, x[*one, p, b] + t[one] + ride <= x[*other, k, g])
    return {number for number, conditions in holds.items() if not all(conditions)}


def checked(instance, engine, **settings):
    result = opp.solve(instance, "printed_tied", engine=engine, workers=1, **settings)
    if result.schedule is not None:
        assert (result.status, result.lower_bound, result.violations) == ("feasible", None, ())
        assert not broken_equations(
            instance, *all_copies(instance, result.schedule), result.objective
        )
    return result


@settings(max_examples=40)
@given(instance=tiny_instances(max_lines=5))
def test_both_engines_prove_one_optimum_that_is_a_solution_of_the_printed_model(cpo, instance):
    one, other = checked(instance, cpo), checked(instance, "cpsat")
    printed = opp.solve(instance, "printed_full", workers=1)
    assert one.objective == other.objective == one.objective_bound == other.objective_bound
    assert (one.objective is None) == (printed.objective is None)
    assert (one.objective or 0) >= (printed.objective or 0)


@pytest.mark.parametrize("layout", ["L1", "L2", "L2-overlap", "L3"])
@pytest.mark.parametrize("seed", range(3))
def test_a_schedule_on_the_papers_layouts_satisfies_the_printed_equations(layout, seed, engine):
    assert checked(few_products(layout, seed), engine).steps[0].status == "optimal"


def test_the_transcription_rejects_each_kind_of_departure():
    instance = opp.generate("L2", 4, 0, overrides=["layout.segment_time=5"])
    result = checked(instance, "cpsat", solver_params={"stop_after_first_solution": True})
    x, y = all_copies(instance, result.schedule)
    at_once = broken_equations(instance, dict.fromkeys(x, 0), y, result.objective)
    assert at_once >= {1, 9, 10, 11, 12, 13, 14, 15, 16}
    assert broken_equations(instance, x, dict.fromkeys(y, 1), result.objective) >= {2, 3, 4, 5, 6}


def test_its_proof_holds_for_the_restriction_alone(engine):
    """As printed, two lines of one product interlock on a picker with two buffers."""
    instance = opp.Instance(
        name="interlocking",
        depot_travel={"A": 0, "B": 0},
        travel={"A": {"A": 0, "B": 0}, "B": {"A": 0, "B": 0}},
        pickers={"P": ["A", "B"]},
        stock={"tea": {"A": 9}},
        orders=[opp.Order(name, [opp.Line("tea", 1, 10)]) for name in ("O1", "O2")],
    )
    tied = checked(instance, engine)
    assert (tied.objective, tied.objective_bound, tied.steps[0].status) == (40, 40, "optimal")
    assert opp.solve(instance, "printed_full").objective == 20


@pytest.mark.parametrize(("layout", "seed"), [("L1", 6), ("L2", 6), ("L3", 6)])
def test_the_largest_of_the_papers_instances_fit_the_community_edition(cpo, layout, seed):
    instance = opp.generate(layout, 20, seed, overrides=["layout.segment_time=22"])
    result = checked(instance, cpo, solver_params={"SolutionLimit": 1})
    assert instance.line_count >= 68 and result.schedule is not None


def test_no_global_constraint_helps(engine, tmp_path):
    checked(few_products("L2", 1), engine, export=tmp_path / "model")
    assert "overlap" not in (tmp_path / "model").read_text().lower()
