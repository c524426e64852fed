"""Best-known makespans and solvers' results for given instances, matched to rows by name."""

import difflib
import math
import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from opp.formats.best_known.table import Bounds, Row, SolverResult, read_table
from opp.problem.errors import InputError
from opp.problem.wording import counted, listed

K = TypeVar("K", bound=Hashable)

# A name as runs of letters and of digits, without case and leading zeros.
_Words = tuple[str, ...]

_WORD = re.compile(r"(?<=\d\.)\d+|0*(\d+)|([^\W\d_]+|[+%])")
_EXTENSION = re.compile(r"(?<=.)\.[a-z]\w{0,7}(\.gz|\.zip)?$", re.IGNORECASE)
# Solvers' benchmark scripts put the kind of problem before an instance's name.
_KIND = re.compile(r"((flexible[-_ ]?)?job[-_ ]?shop|f?jss?p?)[-_ ]+", re.IGNORECASE)
_MEANINGS = {"name": "instance", "upper": "upper bound", "lower": "lower bound"}
# Nobody reads more suggestions than this.
_MAX_SUGGESTIONS = 200
# A misspelt name is compared with so many of its neighbours in alphabetical order, on each side.
_NEIGHBOURS = 20


class InstanceName(NamedTuple):
    """An instance's name, such as "la01" or "edata/la01", and its file's folder if known."""

    name: str
    folder: str | None = None


@dataclass
class BestKnown(Generic[K]):
    """The `bounds` of the instances that have a row, and the reason for each `unmatched` one.

    `notes` say which columns were used, and what was assumed. `titles` are the tables' headers.
    """

    bounds: dict[K, Bounds] = field(default_factory=dict)
    unmatched: dict[K, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)


class SolverResults(NamedTuple, Generic[K]):
    """A solver's `results` on each instance, one for each seed. The rest is as in `BestKnown`."""

    results: dict[K, list[SolverResult]]
    unmatched: dict[K, str]
    notes: list[str]
    titles: list[str]


class _Fit(NamedTuple):
    """How well a row fits an instance. The greater is the better."""

    shared_folders: int
    is_same_family: bool
    is_same_spelling: bool


def read_best_known(
    paths: Sequence[Path],
    instances: Mapping[K, InstanceName],
    columns: Mapping[Path, Mapping[str, str]] | None = None,
) -> BestKnown[K]:
    """Look up each instance in the tables. Where several tables have it, take the tightest bounds.

    Names match whatever their case, punctuation and leading zeros, and a folder may be part of a
    name. A row is not used if another fits as well, or if it fits another instance as well.
    `columns` has for each table the titles that the user named, by field.

    Raises:
        InputError: A table or a matched row is wrong, or no row even resembles an instance.
    """
    known: BestKnown[K] = BestKnown()
    table_of: dict[Row, Path] = {}
    for path in paths:
        table = read_table(path, (columns or {}).get(path, {}))
        table_of |= dict.fromkeys(table.rows, path)
        known.notes.append(_columns_note(path, table.columns, _MEANINGS))
        known.titles += table.titles
    rows, known.unmatched = _matched(table_of, instances, paths)
    for key, own in rows.items():
        if bounds := _tightest(own, table_of):
            known.bounds[key] = bounds
        else:
            known.unmatched[key] = _disagreement(own)
    known.notes += _unplaced_note({key: rows[key] for key in known.bounds}, instances)
    return known


def read_results(
    path: Path, instances: Mapping[K, InstanceName], columns: Mapping[str, str]
) -> SolverResults[K]:
    """Look up each instance in one solver's table, as `read_best_known` does.

    Raises:
        InputError: The table or a matched row is wrong, or it has a result for no instance.
    """
    table = read_table(path, columns, of_solver=True)
    rows, unmatched = _matched(dict.fromkeys(table.rows, path), instances, [path])
    results = {}
    for key, own in rows.items():
        found = [row.result() for row in own]
        if _are_repetitions(own):
            results[key] = found
        elif len(set(map(repr, found))) == 1:
            results[key] = found[:1]
        else:
            unmatched[key] = _disagreement(own)
    if not results:
        key, reason = max(unmatched.items(), key=lambda item: len(item[1]))
        raise InputError(
            f"{path}: it has a result for no instance. For {instances[key].name}, {reason}"
        )
    notes = [_columns_note(path, table.columns, _MEANINGS | {"upper": "makespan"})]
    notes += _unplaced_note({key: rows[key] for key in results}, instances)
    return SolverResults(results, unmatched, notes, table.titles)


def _matched(
    table_of: Mapping[Row, Path], instances: Mapping[K, InstanceName], paths: Sequence[Path]
) -> tuple[dict[K, list[Row]], dict[K, str]]:
    """Return the rows of each instance that has any, and the reason for each of the others."""
    fits = _best_fits(table_of, instances)
    claims: dict[Row, list[tuple[_Fit, K]]] = defaultdict(list)
    for key, own in fits.items():
        for row, fit in own.items():
            claims[row].append((fit, key))
    rows, unmatched = {}, {}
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
            unmatched[key] = f"the row {_label(row)} could also be that of {rival}"
        elif own:
            rows[key] = list(own)
    if missing := [key for key in instances if not fits[key]]:
        names = _Names(list(table_of))
        stems = {key: instances[key].name.rpartition("/")[2] for key in missing[:_MAX_SUGGESTIONS]}
        nearest = {key: label for key, stem in stems.items() if (label := names.nearest(stem))}
        if len(missing) == len(instances) and not nearest:
            has = f"; its first row is {_label(next(iter(table_of)))}" if table_of else ""
            raise InputError(
                f"{listed(paths)}: it names none of the instances that are compared, such as "
                f"{instances[missing[0]].name}{has}"
            )
        unmatched |= dict.fromkeys(missing, "no row fits")
        unmatched |= {key: f"no row fits; the nearest is {row}" for key, row in nearest.items()}
    return rows, unmatched


def _columns_note(path: Path, columns: Mapping[str, list[str]], meanings: Mapping[str, str]) -> str:
    used = (f"{meanings.get(k, k)} from {listed(map(repr, v))}" for k, v in columns.items())
    return f"{path.name}: {', '.join(used)}"


def _unplaced_note(rows: Mapping[K, list[Row]], instances: Mapping[K, InstanceName]) -> list[str]:
    count = sum(
        not _folders(instances[key]) and any(_row_path(row)[0] for row in own)
        for key, own in rows.items()
    )
    note = (
        f"the folder of {counted(count, 'instance')} is not recorded, so the folders in their rows "
        "could not be checked"
    )
    return [note] if count else []


def _disagreement(rows: Sequence[Row]) -> str:
    named = (f"{_label(row)} ({row.place})" for row in rows[:3])
    return f"{listed(named)} could fit, and they disagree"


def _are_repetitions(rows: Sequence[Row]) -> bool:
    """Tell whether the rows name one instance alike, each with another seed."""
    names = {(_label(row), row.cells["family"]) for row in rows}
    return len(names) == 1 and len({row.cells.get("seed") for row in rows}) == len(rows)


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
        names += [name[kind.end() :] for name in names if (kind := _KIND.match(name))]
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
    by_table = defaultdict(list)
    for row in rows:
        by_table[table_of[row]].append(row)
    for own in by_table.values():
        if len({row.bounds() for row in own}) > 1 and not _are_repetitions(own):
            return None
    lowers, uppers = (
        [value for value in values if not math.isnan(value)]
        for values in zip(*(row.bounds() for row in rows), strict=True)
    )
    bounds = Bounds(max(lowers, default=math.nan), min(uppers, default=math.nan))
    return None if bounds.lower > bounds.upper else bounds


class _Names:
    """The names of a table's rows, indexed so that the nearest is found without trying each."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows: dict[str, Row] = {}
        for row in rows:
            for name in _row_path(row)[1][-1:]:
                self._rows.setdefault(name, row)
        self._words = {name: _words(name) for name in self._rows}
        self._by_words = {words: name for name, words in reversed(self._words.items())}
        self._by_word: dict[str, set[str]] = defaultdict(set)
        for name, words in self._words.items():
            for word in words:
                self._by_word[word].add(name)
        self._forwards = sorted(self._rows)
        self._backwards = sorted(name[::-1] for name in self._rows)

    def nearest(self, stem: str) -> str | None:
        """Return the label of the shortest name that holds `stem`, is part of it, or is like it."""
        own = _words(stem)
        having = sorted((self._by_word[word] for word in own), key=len) or [set()]
        near = [name for name in set.intersection(*having) if _contains(self._words[name], own)]
        parts = (own[start:end] for start, end in combinations(range(len(own) + 1), 2))
        near += [self._by_words[part] for part in parts if part in self._by_words]
        if not near:
            alike = _around(self._forwards, stem)
            alike += [name[::-1] for name in _around(self._backwards, stem[::-1])]
            near = difflib.get_close_matches(stem, alike, n=1)
        return _label(self._rows[min(sorted(near), key=len)]) if near else None


def _around(names: list[str], name: str) -> list[str]:
    at = bisect(names, name)
    return names[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]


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
