"""`python -m experiments.hard_set RESULTS` enters a sweep's better results into the hard set.

With no folder, it draws the set's instances again.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import opp
from opp.cli.console import SUCCESS, guarded
from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance, instance_hash
from opp.formats.schedule_json import encode_schedule
from opp.problem.errors import InputError
from opp.problem.generator import Recipe, generate
from opp.problem.layout import Layout
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record

FOLDER = Path(__file__).parents[1] / "results" / "reference" / "benchmark-hard"

# Buffers, orders, lines per order, segment time and seed. A seed is the first on which a third of a
# second of `auto` left a gap of over 2%, so that no simple bound settles the instance.
_WITHOUT_A_FLOOR = (
    (8, 8, 6, 4, 0),
    (8, 8, 8, 8, 3),
    (8, 9, 6, 8, 6),
    (8, 10, 5, 4, 0),
    (12, 12, 6, 4, 3),
    (12, 13, 6, 8, 2),
    (12, 18, 8, 4, 0),
    (12, 18, 10, 8, 0),
    (16, 20, 12, 4, 0),
    (16, 24, 12, 8, 0),
    (16, 24, 14, 4, 0),
    (16, 30, 12, 4, 0),
    (20, 25, 15, 4, 0),
    (20, 30, 15, 8, 1),
    (20, 30, 18, 4, 0),
    (20, 36, 15, 4, 0),
)
_WITH_A_FLOOR = (
    (8, 8, 3, 4, 0),
    (8, 8, 4, 8, 2),
    (8, 30, 4, 4, 0),
    (12, 18, 6, 4, 0),
    (12, 60, 4, 8, 0),
    (16, 24, 8, 4, 0),
    (16, 80, 4, 4, 0),
    (20, 100, 4, 4, 0),
)
_RECIPE = Recipe(regular_locations=4, extra_locations=2, max_pick_time=99)
_PLACES = 2


class Entry(NamedTuple):
    """A row of best_known.csv. `method` found `upper`, in a run of `seconds`."""

    instance: str
    lower: int
    upper: int
    method: str
    seconds: float


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="?", help="the folder of a sweep of the set")
    if (results := parser.parse_args().results) is None:
        drawn = {FOLDER / "instances" / f"{each.name}.json": each for each in instances()}
        write_files({path: encode_instance(each) for path, each in drawn.items()})
        return SUCCESS
    changed = enter(results, FOLDER)
    for entry in changed:
        print(f"{entry.instance}: from {entry.lower} to {entry.upper}")
    print(f"Entries improved: {len(changed)}")
    return SUCCESS


def instances() -> Iterator[opp.Instance]:
    """Yield the instances, named by their buffers, orders and lines per order."""
    for kind, shapes in (("ring", _WITHOUT_A_FLOOR), ("floor", _WITH_A_FLOOR)):
        for buffers, orders, lines, segment_time, seed in shapes:
            layout = _ring(buffers, segment_time)
            wave = generate(
                layout, orders, seed, replace(_RECIPE, min_lines=lines, max_lines=lines)
            )
            containers = min(len(layout.pickers) * 3 // 2, orders - 1)
            floor = layout.floor(_PLACES, containers) if kind == "floor" else None
            yield replace(wave, name=f"{kind}-{buffers:02}-{orders:03}x{lines:02}", floor=floor)


def _ring(size: int, segment_time: int) -> Layout:
    """Return a ring on which three pickers share every four buffers, and each serves two."""
    buffers, count = [f"B{number + 1}" for number in range(size)], size * 3 // 4
    firsts = (number * size // count for number in range(count))
    pickers = {f"P{n}": buffers[first : first + 2] for n, first in enumerate(firsts, start=1)}
    return Layout(name=f"R{size}", buffers=buffers, pickers=pickers, segment_time=segment_time)


def read_entries(folder: Path) -> dict[str, Entry]:
    """Return the rows of the set's best_known.csv by instance, or none if it has no such file."""
    path = folder / "best_known.csv"
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines())) if path.is_file() else []
    return {
        name: Entry(name, int(lower), int(upper), method, float(seconds))
        for name, lower, upper, method, seconds in rows[1:]
    }


def enter(results: Path, folder: Path) -> list[Entry]:
    """Write each shorter schedule and higher bound of `results`, and return the changed entries.

    Raises:
        InputError: No run is of the set, a schedule is not valid, or a bound is above a makespan.
            Nothing is written then.
    """
    waves = {path.stem: opp.read(path) for path in folder.glob("instances/*.json")}
    names = {instance_hash(wave): name for name, wave in waves.items()}
    contents = ResultsFolder(results).contents()
    if contents.damaged:
        raise InputError(f"{results / contents.damaged[0]} is damaged, or contradicts itself")
    runs = [r for r in contents.runs if r.instance_hash in names and not r.audit]
    if not runs:
        raise InputError(f"{results} has no run on an instance of {folder / 'instances'}")
    before = read_entries(folder)
    entries, files = dict(before), {}
    for run in runs:
        name = names[run.instance_hash]
        if run.result is None or not run.result.picks:
            continue
        result = run.result.result()
        if violations := opp.check(waves[name], run.result.schedule()):
            raise InputError(f"{results}: the schedule of {run.key} is not valid: {violations[0]}")
        found = _entry_of(name, run, result)
        known = entries.get(name)
        if known is None or found.upper < known.upper:
            files[folder / "schedules" / f"{name}.json"] = encode_schedule(
                replace(result, trace=())
            )
        entries[name] = _merged(known or found, found)
        if entries[name].lower > entries[name].upper:
            raise InputError(f"{results}: {run.key} contradicts a bound or a schedule of {name}")
    table = encode_csv(Entry._fields, sorted(entries.values()))
    write_files(files | {folder / "best_known.csv": table})
    return [entry for name, entry in sorted(entries.items()) if entry != before.get(name)]


def _entry_of(name: str, run: Record, result: opp.Result) -> Entry:
    """Return the run as an entry. Nothing can check an own method's bound, so it is left out."""
    lower = 0 if run.has_own_method else result.lower_bound or 0
    assert result.makespan is not None
    return Entry(name, lower, result.makespan, result.method, round(result.seconds, 2))


def _merged(known: Entry, found: Entry) -> Entry:
    shorter = found if found.upper < known.upper else known
    return shorter._replace(lower=max(known.lower, found.lower))


if __name__ == "__main__":
    sys.exit(guarded(main))
