"""Joins the records of several results folders, each of which named its instances by itself."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from msgspec import structs

from opp.study.results.folder import KEY_SUFFIX, Contents
from opp.study.results.record import NO_INSTANCE, Record


class Merged(NamedTuple):
    """The records that count, the folder of each by its key, and how many differing ones do not."""

    records: list[Record]
    folders: dict[str, Path]
    replaced: int


def merge(contents: Mapping[Path, Contents]) -> Merged:
    """Keep the latest of the runs with one key, unless they solved different instances.

    Those are all kept, under keys that end in ~2, ~3 and so on. Different files of one name get
    longer names, such as easy/shop1 and hard/shop1.
    """
    failures = [(record, folder) for folder, part in contents.items() for record in part.failures]
    runs = [(record, folder) for folder, part in contents.items() for record in part.runs]
    if len(contents) > 1:
        held = _set_apart([*runs, *failures])
        runs, failures = held[: len(runs)], held[len(runs) :]
    runs.sort(key=lambda held: held[0].finished)
    latest = {record.key: (record, folder) for record, folder in (*failures, *runs)}
    return Merged(
        [record for record, _ in latest.values()],
        {key: folder for key, (_, folder) in latest.items()},
        sum(record.result != latest[record.key][0].result for record, _ in runs),
    )


def _set_apart(held: list[tuple[Record, Path]]) -> list[tuple[Record, Path]]:
    names = _longer_names(held)
    hashes_of_key: dict[str, list[str]] = defaultdict(list)
    apart = []
    for record, folder in held:
        hashes = hashes_of_key[record.key]
        if record.instance_hash not in (NO_INSTANCE, *hashes):
            hashes.append(record.instance_hash)
        if record.instance_hash in hashes[1:]:
            number = hashes.index(record.instance_hash) + 1
            record = structs.replace(record, key=f"{record.key}{KEY_SUFFIX}{number}")
        if name := names.get((record.instance, record.instance_hash)):
            record = structs.replace(record, instance=name)
        apart.append((record, folder))
    return apart


def _longer_names(held: list[tuple[Record, Path]]) -> dict[tuple[str, str], str]:
    """Return by name and hash a new name for the instance files on which the folders disagree."""
    versions: dict[str, dict[str, tuple[Record, Path]]] = defaultdict(dict)
    for record, folder in held:
        if "layout" not in record.config and record.instance_hash != NO_INSTANCE:
            versions[record.instance].setdefault(record.instance_hash, (record, folder))
    names, taken = {}, set(versions)
    for name, by_hash in versions.items():
        if len({folder for _, folder in by_hash.values()}) == 1:
            continue
        choices = {key: _possible_names(*first) for key, first in by_hash.items()}
        shared = Counter(choice for own in choices.values() for choice in set(own))
        for instance_hash, own in choices.items():
            unique = [choice for choice in own if shared[choice] == 1 and choice not in taken]
            numbered = (new for number in count(1) if (new := f"{name}-{number}") not in taken)
            names[name, instance_hash] = unique[0] if unique else next(numbered)
            taken.add(names[name, instance_hash])
    return names


def _possible_names(record: Record, results: Path) -> list[str]:
    """Return its name under ever more of its file's folders, and then under its results folder."""
    above = PurePosixPath(record.file or "").parts[: -1 - record.instance.count("/")]
    prefixes = ["/".join(above[-size:]) for size in range(1, len(above) + 1)]
    return [f"{prefix}/{record.instance}" for prefix in (*prefixes, results.resolve().name)]
