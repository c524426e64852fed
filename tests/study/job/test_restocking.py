import math
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

import opp
from opp.study.job.restocking import Storage


@pytest.fixture(scope="module")
def wave():
    return opp.generate("L1", 40, overrides=["stock_rule=shared"])


def totals(instance, field):
    found = Counter()
    for order in instance.orders:
        for line in order.lines:
            found[order.id, line.product] += getattr(line, field)
    return found


def status(instance):
    return opp.solve(instance, workers=1, iterations=0).status


def test_single_location_storage_keeps_the_orders_and_the_units(wave):
    single = Storage(single_location=True).apply(wave)
    assert single.orders == wave.orders
    for product, held in single.stock.items():
        home = f"B{(int(product[1:]) - 1) // 20 + 1}"
        assert held == {home: sum(wave.stock[product].values())}


def test_cover_is_a_share_of_what_is_ordered_spread_evenly(wave):
    tight, ordered = Storage(cover=125).apply(wave), defaultdict(list)
    for (_, product), units in totals(wave, "quantity").items():
        ordered[product].append(units)
    for product, lines in ordered.items():
        regular, *extra = held = list(tight.stock[product].values())
        assert sum(held) == math.ceil(1.25 * sum(lines)) and regular >= max(lines)
        assert regular == max(lines) or regular - min(held) <= 1
        assert len(extra) < len(wave.stock[product])


@pytest.mark.parametrize("rule", ["needed", "always"])
def test_splitting_fills_a_wave_that_whole_lines_cannot_with_the_same_work(wave, rule):
    assert status(Storage(cover=100).apply(wave)) == "infeasible"
    split = Storage(cover=100, split_lines=rule).apply(wave)
    assert status(split) in ("optimal", "feasible")
    for field in ("quantity", "pick_time"):
        assert totals(split, field) == totals(wave, field)


def test_no_line_is_split_without_need_or_in_vain(wave):
    assert Storage(split_lines="needed").apply(wave) == wave
    assert Storage(split_lines="always").apply(wave).line_count > wave.line_count
    short = replace(wave, stock={product: {"B1": 10} for product in wave.stock})
    assert status(short) == "infeasible" and Storage(split_lines="needed").apply(short) == short
