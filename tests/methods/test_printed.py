from dataclasses import replace

import pytest

import opp
from opp.problem.generator import generate
from tests.support.instances import ring


def two_lines(pickers, products=("a", "b")):
    return replace(
        generate(replace(ring(2), segment_time=0), 1, 0),
        pickers=pickers,
        stock={"a": {"B1": 9}, "b": {"B2": 9}},
        orders=[opp.Order(f"O{n}", [opp.Line(name, 1, 10)]) for n, name in enumerate(products)],
    )


def audit(name, instance):
    return opp.solve(instance, name, workers=1)


@pytest.mark.parametrize("name", ["printed_pickers", "printed_buffers"])
def test_the_printed_second_step_books_a_picker_in_two_buffers(name):
    instance = two_lines({"P": ["B1", "B2"]})
    result = audit(name, instance)
    assert (result.makespan, opp.solve(instance).makespan) == (10, 20)
    assert [violation.rule for violation in opp.check(instance, result.schedule)] == ["overlap"]
    assert audit(name, two_lines({"P": ["B1", "B2"]}, "aa")).makespan == 20


@pytest.mark.parametrize(
    ("pickers", "products", "objective"),
    [
        ({"P1": ["B1"], "P2": ["B2"]}, "ab", 20),
        ({"P": ["B1", "B2"]}, "ab", 40),
        ({"P": ["B1", "B2"]}, "aa", 20),
    ],
)
def test_the_printed_full_model_occupies_every_copy(pickers, products, objective):
    (step,) = audit("printed_full", two_lines(pickers, products)).steps
    assert (step.status, step.objective) == ("optimal", objective)
