"""The script of the plan's page, in a real browser."""

# ruff: noqa: F811
import pytest

from tests.support.browser import browser, open_page  # noqa: F401

ORDERS = "order,product,quantity,buffer\nOne,tea,50,A\nTwo,jam,1,B\n"


@pytest.fixture
def page(plan, open_page):
    assert plan(ORDERS) == 0
    return open_page(plan.out / "plan.html")


def test_the_search_says_whether_it_found_the_order(page):
    for typed, said in (("Ten", "No order is called “Ten”."), ("two", "Order Two has 1 line.")):
        page.get_by_label("Find an order").fill(typed)
        assert page.get_by_role("status").inner_text() == said
    page.get_by_label("Find an order").fill("")
    assert page.locator("#found").inner_text() == ""


def test_the_detail_line_describes_a_bar_only_while_it_is_pointed_at(page):
    chart, line = page.locator("#detail"), page.locator("#pointed")
    for leave in (
        lambda: chart.hover(position={"x": 800, "y": 50}),
        page.locator("h1").hover,
        lambda: page.locator("#closer").dispatch_event("click"),
    ):
        chart.hover(position={"x": 800, "y": 15})
        assert line.inner_text().startswith("Order One: 50 × tea at A by P1")
        leave()
        assert "Point at one" in line.inner_text()
