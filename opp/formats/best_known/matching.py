"""Best-known makespans for given instances, matched by name to the rows of published tables."""

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from opp.formats.best_known.table import Bounds, Row, read_table
from opp.problem.errors import InputError
from opp.problem.wording import counted, listed

K = TypeVar("K", bound=Hashable)

# A name as runs of letters and of digits, without case and leading zeros.
_Words = tuple[str, ...]

_WORD = re.compile(r"(?<=\d\.)\d+|0*(\d+)|([^\W\d_]+|[+%])")
_EXTENSION = re.compile(r"(?<=.)\.[a-z]\w{0,7}(\.gz|\.zip)?$", re.IGNORECASE)
_MEANINGS = {"name": "instance", "upper": "upper bound", "lower": "lower bound"}
# Looking for the nearest row is slow, and nobody reads more suggestions than this.
_MAX_SUGGESTIONS = 200


class InstanceName(NamedTuple):
    """An instance's name, such as "la01" or "edata/la01", and its file's folder if known."""

    name: str
    folder: str | None = None


@dataclass
class BestKnown(Generic[K]):
    """The `bounds` of the instances that have a row, and the reason for each `unmatched` one.

    `notes` say which columns were used, and what was assumed.
    """

    bounds: dict[K, Bounds] = field(default_factory=dict)
    unmatched: dict[K, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class _Fit(NamedTuple):
    """How well a row fits an instance. The greater is the better."""

    shared_folders: int
    is_same_family: bool
    is_same_spelling: bool


def read_best_known(paths: Sequence[Path], instances: Mapping[K, InstanceName]) -> BestKnown[K]:
    """Look up each instance in the tables. Where several tables have it, take the tightest bounds.

    Names match whatever their case, punctuation and leading zeros, and a folder may be part of a
    name. A row is not used if another fits as well, or if it fits another instance as well.

    Raises:
        InputError: A table or a matched row is wrong, or no row even resembles an instance.
    """
    known: BestKnown[K] = BestKnown()
    table_of: dict[Row, Path] = {}
    for path in paths:
        rows, columns = read_table(path)
        table_of |= dict.fromkeys(rows, path)
        used = (f"{_MEANINGS.get(k, k)} from {listed(map(repr, v))}" for k, v in columns.items())
        known.notes.append(f"{path.name}: {', '.join(used)}")
    fits = _best_fits(table_of, instances)
    claims: dict[Row, list[tuple[_Fit, K]]] = defaultdict(list)
    for key, own in fits.items():
        for row, fit in own.items():
            claims[row].append((fit, key))
    for key, own in fits.items():
        rivals = [
            (row, other)
            for row, fit in own.items()
            for other_fit, other in claims[row]
            if other != key and other_fit >= fit
        ]
        if rivals:
            row, other = rivals[0]
            rival = instances[other].name
            rival = "another instance of this name" if rival == instances[key].name else rival
            known.unmatched[key] = f"the row {_label(row)} could also be that of {rival}"
        elif own and (bounds := _tightest(own, table_of)):
            known.bounds[key] = bounds
        elif own:
            rows_named = (f"{_label(row)} ({row.place})" for row in list(own)[:3])
            known.unmatched[key] = f"{listed(rows_named)} could fit, and they disagree"
    _explain_missing(known, list(table_of), instances, paths)
    if unplaced := sum(
        not _folders(instances[key]) and any(_row_path(row)[0] for row in fits[key])
        for key in known.bounds
    ):
        known.notes.append(
            f"the folder of {counted(unplaced, 'instance')} is not recorded, so the folders in "
            "their rows could not be checked"
        )
    return known


def _best_fits(
    table_of: Mapping[Row, Path], instances: Mapping[K, InstanceName]
) -> dict[K, dict[Row, _Fit]]:
    """Return the rows that fit each instance best.

    They name most of its folders. Within one table, the same spelling then goes first.
    """
    families = {row: _words(row.cells.get("family", "")) for row in table_of}
    known_families = {(table_of[row], family) for row, family in families.items() if family}
    by_name: dict[_Words, list[tuple[Row, list[_Words]]]] = defaultdict(list)
    for row in table_of:
        folders, names = _row_path(row)
        for name in dict.fromkeys(map(_words, names)):
            by_name[name].append((row, folders))
            # The row edata/la01 is also that of a file la01_edata, wherever that lies.
            for joined in _joined(name, folders):
                by_name[joined].append((row, []))
    fits = {}
    for key, instance in instances.items():
        stem, folders = instance.name.rpartition("/")[2], _folders(instance)
        shared = {
            row: min(len(folders), len(wanted))
            for row, wanted in by_name.get(_words(stem), ())
            if all(a == b for a, b in zip(reversed(folders), reversed(wanted), strict=False))
        }
        for joined in _joined(_words(stem), folders):
            shared |= {row: 1 for row, _ in by_name.get(joined, ()) if not _row_path(row)[0]}
        own, parent = {}, folders[-1] if folders else ()
        for row, count in shared.items():
            in_family = _contains(families[row], parent)
            # If the table has a family named like the folder, its other families are not meant.
            if in_family or count or (table_of[row], parent) not in known_families:
                own[row] = _Fit(count, in_family, instance.name in _row_path(row)[1])
        best = max((fit[:2] for fit in own.values()), default=None)
        best_in = {table_of[row]: own[row] for row in sorted(own, key=own.__getitem__)}
        fits[key] = {
            row: fit
            for row, fit in own.items()
            if fit[:2] == best and fit == best_in[table_of[row]]
        }
    return fits


def _tightest(rows: Collection[Row], table_of: Mapping[Row, Path]) -> Bounds | None:
    """Combine the tables' bounds on one instance, or return None if its rows disagree."""
    distinct = {(table_of[row], row.bounds()) for row in rows}
    if len(distinct) > len({table for table, _ in distinct}):
        return None
    lowers, uppers = (
        [value for value in values if not math.isnan(value)]
        for values in zip(*(bounds for _, bounds in distinct), strict=True)
    )
    bounds = Bounds(max(lowers, default=math.nan), min(uppers, default=math.nan))
    return None if bounds.lower > bounds.upper else bounds


def _explain_missing(
    known: BestKnown[K], rows: list[Row], instances: Mapping[K, InstanceName], paths: Sequence[Path]
) -> None:
    """Name the nearest row for each instance that no row fits."""
    missing = [key for key in instances if key not in known.bounds and key not in known.unmatched]
    labels = {name: _label(row) for row in rows[::-1] for name in _row_path(row)[1][-1:]}
    words = {name: _words(name) for name in reversed(labels)}
    any_is_near = len(missing) < len(instances)
    known.unmatched |= dict.fromkeys(missing, "no row fits")
    for key in missing[:_MAX_SUGGESTIONS]:
        stem = instances[key].name.rpartition("/")[2]
        own = _words(stem)
        near = [
            name for name in words if _contains(words[name], own) or _contains(own, words[name])
        ]
        if near := near or difflib.get_close_matches(stem, words, n=1):
            known.unmatched[key] += f"; the nearest is {labels[min(near, key=len)]}"
            any_is_near = True
    if missing and not any_is_near:
        has = f"; its first row is {_label(rows[0])}" if rows else ""
        raise InputError(
            f"{listed(paths)}: it names none of the instances that are compared, such as "
            f"{instances[missing[0]].name}{has}"
        )


def _words(name: str) -> _Words:
    return tuple(word[1] or word[0] for word in _WORD.finditer(name.casefold()))


def _parts(path: str) -> list[str]:
    """Split a path. A colon leads into a file of many instances, as in "set.zip:edata/la01"."""
    return [part for part in re.split(r"[/\\:]", path) if part not in ("", ".", "..")]


def _folders(instance: InstanceName) -> list[_Words]:
    """Return the folders above an instance. Its name may hold more of them than `folder` does."""
    in_name = _parts(instance.name)[:-1]
    in_path = _parts(instance.folder or "")
    return list(map(_words, in_name if len(in_name) > len(in_path) else in_path))


def _row_path(row: Row) -> tuple[list[_Words], list[str]]:
    """Return the folders that a row names, and the names that it gives its instance."""
    paths = [parts for column in ("file", "name") if (parts := _parts(row.cells.get(column, "")))]
    longest = max(paths, key=len) if paths else []
    folders = _parts(row.cells.get("folder", "")) + longest[:-1]
    names = [name for path in paths for name in (path[-1], _EXTENSION.sub("", path[-1]))]
    return list(map(_words, folders)), names


def _joined(name: _Words, folders: Sequence[_Words]) -> Iterator[_Words]:
    """Yield the name with its folder before it and after it."""
    if folders and folders[-1]:
        yield from (folders[-1] + name, name + folders[-1])


def _contains(whole: _Words, part: _Words) -> bool:
    return bool(part) and f" {' '.join(part)} " in f" {' '.join(whole)} "


def _label(row: Row) -> str:
    name = max((row.cells.get(column, "") for column in ("name", "file")), key=len)
    return repr("/".join(filter(None, [row.cells.get("folder"), name]))[:100])
