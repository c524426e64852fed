"""Random instances like the paper's, identical on every platform."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cache

from opp.problem.counts import MAX_VALUE, require_count
from opp.problem.errors import InputError
from opp.problem.instance import NO_PICK_TIMES, Instance, Line, Order, StockRule
from opp.problem.layout import Layout

PAPER_LAYOUTS = ("L1", "L2", "L3")
PAPER_ORDER_COUNTS = (5, 10, 15, 20)
PAPER_SEEDS = 10
MAX_ORDERS = 1_000_000

# The paper fills its 48 extra locations with 13 products held three times and 22 held twice.
_TRIPLES, _EXTRA_LOCATIONS = 13, 48
_PLACEMENT_ATTEMPTS = 100


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The ranges that the generator draws from. Locations are per buffer; `stock=None` is ample.

    With `common_orders`, the seed alone decides the random numbers, so that all layouts and order
    counts share them (common random numbers).
    """

    regular_locations: int = 20
    extra_locations: int = 8
    min_lines: int = 1
    max_lines: int = 5
    min_pick_time: int = 1
    max_pick_time: int = 30
    min_quantity: int = 1
    max_quantity: int = 10
    stock: int | None = None
    common_orders: bool = False

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.name != "common_orders"):
            if getattr(self, name) is not None:
                may_be_zero = name == "extra_locations" or name.endswith("pick_time")
                count = require_count(getattr(self, name), name, minimum=0 if may_be_zero else 1)
                object.__setattr__(self, name, count)
        for name in ("lines", "pick_time", "quantity"):
            if getattr(self, f"min_{name}") > getattr(self, f"max_{name}"):
                raise InputError(f"min_{name} is above max_{name}; swap them")


class _RandomStream:
    """Draws made with `random()` alone, the one stream that Python promises never to change."""

    def __init__(self, seed: str) -> None:
        source = random.Random()
        source.seed(seed, version=2)
        self._uniform = source.random

    def between(self, low: int, high: int) -> int:
        return low + int(self._uniform() * (high - low + 1))

    def one_of(self, items: list[str]) -> str:
        return items[self.between(0, len(items) - 1)]

    def distinct(self, items: list[str], count: int) -> list[str]:
        chosen: dict[str, None] = {}
        while len(chosen) < count:
            chosen[self.one_of(items)] = None
        return list(chosen)

    def distinct_by_fraction(self, items: list[str], count: int) -> list[str]:
        """Draw distinct items with one random number each, which is its fraction of the list.

        Unlike `distinct`, it never draws again, so what follows does not depend on the list.
        """
        places: list[int] = []
        for _ in range(count):
            place = self.between(0, len(items) - len(places) - 1)
            for taken in sorted(places):
                place += taken <= place
            places.append(place)
        return [items[place] for place in places]


def generate(
    layout: Layout,
    orders: int,
    seed: int,
    recipe: Recipe | None = None,
    stock_rule: StockRule = "per_order",
) -> Instance:
    """Draw one instance.

    Travel times, pickers and speeds do not enter the draw, so varying them keeps the same orders.
    """
    recipe = recipe or Recipe()
    orders = require_count(orders, "orders", minimum=1)
    seed = require_count(seed, "seed")
    if orders > MAX_ORDERS:
        raise InputError(f"orders is {orders:,}; the limit is {MAX_ORDERS:,}")
    draws = _RandomStream(f"{seed}" if recipe.common_orders else f"{layout.name}/{orders}/{seed}")
    locations = _place_products(list(layout.buffers), recipe, draws)
    products = list(locations)
    if recipe.max_lines > len(products):
        raise InputError(f"max_lines is {recipe.max_lines}, but there are {len(products)} products")
    for picker, time in layout.pick_times(recipe.max_pick_time).items():
        if time > MAX_VALUE:
            raise InputError(
                f"speed of {picker} is {layout.speed[picker]}, so a pick could take more than "
                f"{MAX_VALUE:,}; raise it"
            )
    pick_times = cache(lambda time: layout.pick_times(time) or NO_PICK_TIMES)
    held = recipe.stock or orders * recipe.max_quantity

    def order(name: str) -> Order:
        # A stream of its own keeps a common order apart from the stock and from earlier orders.
        own = _RandomStream(f"{seed}/{name}") if recipe.common_orders else draws
        return _draw_order(name, products, recipe, own, pick_times)

    return Instance(
        name=instance_name(layout.name, orders, seed),
        stock_rule=stock_rule,
        depot_travel=layout.depot_travel(),
        travel=layout.travel(),
        pickers=layout.pickers,
        stock={product: dict.fromkeys(buffers, held) for product, buffers in locations.items()},
        orders=[order(f"O{n + 1}") for n in range(orders)],
    )


def instance_name(layout: str, orders: int, seed: int) -> str:
    """Return the name: I1 to I120 on the paper's grid, by layout, then order count, then seed."""
    if layout in PAPER_LAYOUTS and orders in PAPER_ORDER_COUNTS and seed < PAPER_SEEDS:
        group = PAPER_LAYOUTS.index(layout) * len(PAPER_ORDER_COUNTS)
        group += PAPER_ORDER_COUNTS.index(orders)
        return f"I{group * PAPER_SEEDS + seed + 1}"
    return f"{layout}-O{orders}-S{seed}"


def _draw_order(
    name: str,
    products: list[str],
    recipe: Recipe,
    draws: _RandomStream,
    pick_times: Callable[[int], Mapping[str, int]],
) -> Order:
    choose = draws.distinct_by_fraction if recipe.common_orders else draws.distinct
    chosen = choose(products, draws.between(recipe.min_lines, recipe.max_lines))
    lines = []
    for product in chosen:
        quantity = draws.between(recipe.min_quantity, recipe.max_quantity)
        time = draws.between(recipe.min_pick_time, recipe.max_pick_time)
        lines.append(Line(product, quantity, time, None, pick_times(time)))
    return Order(name, tuple(lines))


def _place_products(
    buffers: list[str], recipe: Recipe, draws: _RandomStream
) -> dict[str, list[str]]:
    """Return each product's buffers, its regular one first."""
    regular = [buffer for buffer in buffers for _ in range(recipe.regular_locations)]
    homes = {f"S{number}": buffer for number, buffer in enumerate(regular, start=1)}
    extra = [buffer for buffer in buffers for _ in range(recipe.extra_locations)]
    if len(buffers) == 1:
        extra = []
    triples = len(extra) * _TRIPLES // _EXTRA_LOCATIONS if len(buffers) > 2 else 0
    copies = [2] * triples + [1] * (len(extra) - 2 * triples)
    for _ in range(_PLACEMENT_ATTEMPTS):
        placement = _fill_extra_locations(homes, list(extra), copies, draws)
        if placement is not None:
            return placement
    raise InputError(
        f"{len(homes)} products cannot fill {len(extra)} extra locations; lower extra_locations"
    )


def _fill_extra_locations(
    homes: dict[str, str], free: list[str], copies: list[int], draws: _RandomStream
) -> dict[str, list[str]] | None:
    placement = {product: [home] for product, home in homes.items()}
    single = dict(homes)
    for count in copies:
        if len(set(free)) < count:
            return None
        targets = draws.distinct(free, count)
        candidates = [product for product, home in single.items() if home not in targets]
        if not candidates:
            return None
        product = draws.one_of(candidates)
        placement[product] += targets
        del single[product]
        for buffer in targets:
            free.remove(buffer)
    return placement
