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
# The time limit, and the files in `hard/`.
HARD = {
    "ta11-50": (10, [f"ta{number}" for number in range(11, 51)]),
    "dmu41-80": (10, [f"dmu{number}" for number in range(41, 81)]),
    "100x100": (30, [f"tai_100_100_{number}" for number in range(1, 11)]),
    "long-10k": (30, [f"dct-long-100-10000-{number}" for number in range(1, 4)]),
    "long-100k": (60, [f"dct-long-1000-100000-{number}" for number in range(1, 4)]),
}
SUITES = ("paper", "waves", "wide", *_PUBLIC, *HARD)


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
        limit, stems = HARD.get(suite, (5, []))
        for name in _PUBLIC.get(suite, [f"hard/{stem}.fjs" for stem in stems]):
            if name in known and (public / name).is_file():
                yield Case(suite, opp.read(public / name), limit, *known[name])


def _best_known(path: Path) -> dict[str, tuple[int, int]]:
    with naming(path):
        rows = csv.DictReader(read_text(path).splitlines())
        try:
            return {row["file"]: (int(row["lower"]), int(row["upper"])) for row in rows}
        except (KeyError, TypeError, ValueError):
            raise opp.InputError(f"line {rows.line_num}: expected file, lower and upper") from None
