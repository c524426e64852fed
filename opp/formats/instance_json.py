"""The `opp-instance` format."""

import hashlib

from msgspec import Struct

from opp.formats.document import convert, encode_rows, parse_json, require_format
from opp.problem.instance import Instance, Line, Order, StockRule

FORMAT, VERSION = "opp-instance", 1


class _Line(Struct, forbid_unknown_fields=True, gc=False):
    product: str
    quantity: int
    pick_time: int


class _Order(Struct, forbid_unknown_fields=True, gc=False):
    id: str
    lines: list[_Line]


class _Instance(Struct, forbid_unknown_fields=True):
    format: str
    version: int
    name: str
    depot_travel: dict[str, int]
    travel: dict[str, dict[str, int]]
    pickers: dict[str, list[str]]
    stock: dict[str, dict[str, int]]
    orders: list[_Order]
    time_unit: str = "min"
    stock_rule: StockRule = "per_order"


def parse_instance(text: str) -> Instance:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    data = convert(document, _Instance)
    return Instance(
        name=data.name,
        time_unit=data.time_unit,
        stock_rule=data.stock_rule,
        depot_travel=data.depot_travel,
        travel=data.travel,
        pickers=data.pickers,
        stock=data.stock,
        orders=[
            Order(order.id, tuple([Line(x.product, x.quantity, x.pick_time) for x in order.lines]))
            for order in data.orders
        ],
    )


def encode_instance(instance: Instance) -> bytes:
    head = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "time_unit": instance.time_unit,
        "stock_rule": instance.stock_rule,
        "depot_travel": dict(instance.depot_travel),
        "travel": {origin: dict(row) for origin, row in instance.travel.items()},
        "pickers": dict(instance.pickers),
        "stock": {product: dict(held) for product, held in instance.stock.items()},
    }
    return encode_rows(head, "orders", list(instance.orders))


def instance_hash(instance: Instance) -> str:
    """The SHA-256 of the instance's file."""
    return hashlib.sha256(encode_instance(instance)).hexdigest()
