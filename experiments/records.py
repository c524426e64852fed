"""Check the published record schedules against a download of ScheduleOpt/benchmarks.

With --add, a sweep's schedules that beat both the collection and the records are entered first.
"""

import argparse
import csv
import lzma
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import opp
from experiments.scheduleopt import find_families
from opp.cli.console import SUCCESS, guarded
from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import instance_hash
from opp.problem.errors import InputError
from opp.study.results.folder import ResultsFolder

FOLDER = Path(__file__).parents[1] / "results" / "reference" / "records"


class Entry(NamedTuple):
    """A row of records.csv. `listed` was the collection's best, and the run took `seconds`."""

    instance: str
    makespan: int
    listed: int
    seconds: int


class Shop(NamedTuple):
    """An instance's file in the download, and the best makespan that the download lists."""

    path: Path
    listed: int


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("download", type=Path, help="a folder with ScheduleOpt/benchmarks")
    parser.add_argument("--add", type=Path, metavar="RESULTS", help="the folder of a sweep")
    options = parser.parse_args()
    shops = find_shops(options.download)
    if options.add:
        add_sweep(options.add, shops, FOLDER)
    for line in check_records(shops, FOLDER):
        print(line, flush=True)
    return SUCCESS


def find_shops(download: Path) -> dict[str, Shop]:
    """Return the download's instances that have a best known makespan, as FAMILY/STEM."""
    shops = {
        f"{family.name}/{stem}": Shop(family.files[stem], int(bounds.upper))
        for family in find_families(download)
        for stem, bounds in family.best_known().items()
        if bounds.upper > 0
    }
    if not shops:
        raise InputError(f"{download}: it holds no download of ScheduleOpt/benchmarks")
    return shops


def read_entries(folder: Path) -> dict[str, Entry]:
    """Return the rows of records.csv by instance, or none if there is no such file."""
    path = folder / "records.csv"
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines())) if path.is_file() else []
    return {name: Entry(name, *map(int, numbers)) for name, *numbers in rows[1:]}


def check_records(shops: dict[str, Shop], folder: Path) -> Iterator[str]:
    """Yield a verdict on each record.

    Raises:
        InputError: A schedule is damaged, breaks a rule or has another makespan than its entry,
            or the download has none of the instances.
    """
    entries = read_entries(folder)
    if not entries.keys() & shops.keys():
        raise InputError(f"{folder}: the download has none of the instances of records.csv")
    for name, entry in entries.items():
        if name not in shops:
            yield f"{name}: not checked, as the download lacks it"
            continue
        path, instance = _path(folder, name), opp.read(shops[name].path)
        schedule = _read_schedule(path, instance)
        if violations := opp.check(instance, schedule):
            raise InputError(f"{path}: the schedule is not valid: {violations[0]}")
        if schedule.makespan != entry.makespan:
            raise InputError(f"{path}: its makespan is {schedule.makespan}, not {entry.makespan}")
        verdict = "better" if entry.makespan < shops[name].listed else "no better"
        yield f"{name}: valid, {entry.makespan}, {verdict} than the listed {shops[name].listed}"


def add_sweep(results: Path, shops: dict[str, Shop], folder: Path) -> None:
    """Enter each of the sweep's schedules that is a record."""
    runs = ResultsFolder(results).contents().runs
    for name, shop in shops.items():
        results_by_hash = [
            (run.instance_hash, run.result.result())
            for run in runs
            if run.result and run.result.picks and run.result.instance.endswith(shop.path.stem)
        ]
        for wanted, result in results_by_hash:
            if result.schedule is None or result.schedule.makespan >= shop.listed:
                continue
            # The hash covers the name, to which a sweep may have added the file's folder.
            if instance_hash(replace(opp.read(shop.path), name=result.instance)) == wanted:
                add(name, shop, result.schedule, result.seconds, folder)


def add(name: str, shop: Shop, schedule: opp.Schedule, seconds: float, folder: Path) -> None:
    """Enter the schedule if it is valid and beats both the collection and any earlier record."""
    entries = read_entries(folder)
    if schedule.makespan >= min(
        shop.listed, entries[name].makespan if name in entries else shop.listed
    ):
        return
    instance = opp.read(shop.path)
    if violations := opp.check(instance, schedule):
        raise InputError(f"the schedule of {name} is not valid: {violations[0]}")
    entries[name] = Entry(name, schedule.makespan, shop.listed, round(seconds))
    table = encode_csv(Entry._fields, sorted(entries.values()))
    write_files({_path(folder, name): _packed(instance, schedule), folder / "records.csv": table})


def _path(folder: Path, name: str) -> Path:
    return folder / f"{name}.txt.xz"


def _packed(instance: opp.Instance, schedule: opp.Schedule) -> bytes:
    """Return a row for each job, with the machine and the start of each operation."""
    rows: dict[str, list[str]] = {order.id: [] for order in instance.orders}
    for pick in sorted(schedule.picks, key=lambda pick: pick.line):
        rows[pick.order].append(f"{pick.picker.removeprefix('M')} {pick.start}")
    return lzma.compress("".join(" ".join(row) + "\n" for row in rows.values()).encode())


def _read_schedule(path: Path, instance: opp.Instance) -> opp.Schedule:
    try:
        numbers = list(map(int, lzma.decompress(path.read_bytes()).split()))
        operations = list(zip(instance.lines(), numbers[::2], numbers[1::2], strict=True))
    except (OSError, ValueError, lzma.LZMAError) as error:
        raise InputError(
            f"{path}: it has no machine and start for each operation: {error}"
        ) from None
    picks = []
    for (order, number, line), machine, start in operations:
        picker, buffer = f"M{machine}", f"B{machine}"
        if picker not in instance.pickers:
            raise InputError(f"{path}: the instance has no machine {machine}")
        end = start + instance.pick_time(line, picker)
        picks.append(opp.Pick(order.id, number, line.product, 1, picker, buffer, start, end))
    return opp.Schedule(tuple(picks))


if __name__ == "__main__":
    sys.exit(guarded(main))
