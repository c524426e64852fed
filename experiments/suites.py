"""The instances of the benchmark."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import opp
from opp.formats.text import naming, read_text
from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS, PAPER_SEEDS

_WIDE = Path(__file__).parents[1] / "tests" / "data"
_LAWRENCE = [f"la{number}" for number in range(21, 41)]
_PUBLIC = {
    **{
        kind: [f"fjsp/{kind}-{name}.fjs" for name in _LAWRENCE]
        for kind in ("edata", "rdata", "vdata")
    },
    "job-shop": [f"jsp/{name}.txt" for name in (*_LAWRENCE, *(f"ta0{n}" for n in range(1, 6)))],
}
SUITES = ("paper", "waves", "wide", *_PUBLIC)


@dataclass(frozen=True)
class Case:
    """`lower` and `upper` are published bounds, where there are any."""

    suite: str
    instance: opp.Instance
    time_limit: float
    lower: int | None = None
    upper: int | None = None


def cases(suite: str, public: Path | None) -> Iterator[Case]:
    if suite == "paper":
        for grid in product(PAPER_LAYOUTS, PAPER_ORDER_COUNTS, range(PAPER_SEEDS)):
            yield Case(suite, opp.generate(*grid), 5)
    elif suite == "waves":
        for orders, layout in product((200, 1000), PAPER_LAYOUTS):
            yield Case(f"{orders} orders", opp.generate(layout, orders), 5)
    elif suite == "wide":
        for orders in (30, 60, 150):
            yield Case(suite, opp.read(_WIDE / f"wide-{orders}.json"), 10)
    elif public is not None:
        known = _best_known(public / "best_known.csv")
        for name in _PUBLIC[suite]:
            if name in known and (public / name).is_file():
                yield Case(suite, opp.read(public / name), 5, *known[name])


def _best_known(path: Path) -> dict[str, tuple[int, int]]:
    with naming(path):
        rows = csv.DictReader(read_text(path).splitlines())
        try:
            return {row["file"]: (int(row["lower"]), int(row["upper"])) for row in rows}
        except (KeyError, TypeError, ValueError):
            raise opp.InputError(f"line {rows.line_num}: expected file, lower and upper") from None
