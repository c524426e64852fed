"""Gives each instance file of a sweep a name that no other file has in the results folder.

A file is named by its stem, with as many of its folders as set it apart: `la01`, or `edata/la01`.
The results folder remembers which file each name stands for. So a file keeps its name when it is
edited or moved, and a later sweep of another folder never replaces its runs.
"""

import hashlib
import os
import sys
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, count, islice, takewhile
from pathlib import Path

from opp.formats.instance_json import instance_hash
from opp.problem.errors import InputError
from opp.study.identity.fingerprint import content_hash
from opp.study.job.instances import InstanceFile
from opp.study.job.job import Job, file_safe
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import InstanceName


def with_distinct_names(jobs: Sequence[Job], results: ResultsFolder) -> list[Job]:
    """Return the jobs, each with the name that its instance file has or will have in `results`."""
    files: dict[str, InstanceFile] = {}
    for file in (job.source for job in jobs if isinstance(job.source, InstanceFile)):
        if files.setdefault(file.place, file).format != file.format:
            raise InputError(f"{file.path} is read in two formats; give one instance_format")
    names = _Naming(results).names(list(files.values())) if files else {}

    def renamed(job: Job) -> Job:
        if not isinstance(job.source, InstanceFile):
            return job
        name = names[job.source.place]
        source = replace(files[job.source.place], name=name)
        if name.count("/") >= (source.short_path or "").count("/") + bool(source.member) + 1:
            source = replace(source, short_path=source.path_ending(name.count("/")))
        return replace(job, source=source, config=job.config | {"instance": name})

    return list(map(renamed, jobs))


def save_names(files: Iterable[InstanceFile], results: ResultsFolder) -> None:
    """Note in `results` which file each name stands for."""
    content, naming = cache(content_hash), _Naming(results)
    for file in files:
        places = _place_hashes(file, results)
        entry = InstanceName(
            name=file.name, stem=file.stem, places=places, content=content(file.path)
        )
        other = naming.known.get(file.name, entry)
        is_another = other.content != entry.content and set(other.places).isdisjoint(places)
        if is_another and not naming.has_runs_on(file):
            raise InputError(
                f"another sweep has just named another file {file.name}; run this one again"
            )
        results.save_name(entry)


class _Naming:
    """Finds the names that files already have in a folder, and chooses new ones for the others."""

    def __init__(self, results: ResultsFolder) -> None:
        self._results = results
        self.known = {entry.name: entry for entry in results.names()}
        self._content = cache(content_hash)
        self._by_place = {place: x.name for x in self.known.values() for place in x.places}
        self._by_stem: dict[str, list[InstanceName]] = defaultdict(list)
        for entry in self.known.values():
            self._by_stem[entry.stem].append(entry)
        self._names: dict[str, str] = {}
        self._given: set[str] = set()

    def names(self, files: list[InstanceFile]) -> dict[str, str]:
        """Return the name of each file by its place."""
        same_stem = defaultdict(list)
        for file in files:
            same_stem[file.stem].append(file)
        for known_names in (self._of_its_place, self._of_its_content, self._of_its_runs):
            files = [file for file in files if not self._give(file, known_names(file))]
        for stem, group in same_stem.items():
            choices = {file.place: _possible_names(file, group) for file in group}
            shared = Counter(chain.from_iterable(choices.values()))
            for file in (file for file in group if file.place not in self._names):
                unique = [name for name in choices[file.place] if shared[name] == 1]
                numbered = (f"{stem}-{number}" for number in count(2))
                self._give(file, filter(self._is_new, chain(unique, numbered)))
        lone = [file for file in files if len(same_stem[file.stem]) == 1]
        if renamed := [file for file in lone if self._names[file.place] != file.stem]:
            first, others = renamed[0], len(renamed) - 1
            print(
                f"note: the results have another file named {first.stem}, so this one is "
                f"{self._names[first.place]}" + (f"; likewise {others} more" if others else ""),
                file=sys.stderr,
            )
        return self._names

    def _give(self, file: InstanceFile, candidates: Iterable[str]) -> bool:
        """Give the file the first of the names that no other file of this sweep has."""
        name = next((name for name in candidates if name not in self._given), None)
        if name is not None:
            self._names[file.place] = name
            self._given.add(name)
        return name is not None

    def _of_its_place(self, file: InstanceFile) -> Iterable[str]:
        return filter(None, map(self._by_place.get, _place_hashes(file, self._results)))

    def _of_its_content(self, file: InstanceFile) -> list[str]:
        """Return the names of a file that has moved, first any whose folders it still has."""
        entries = self._by_stem.get(file.stem, [])
        names = [entry.name for entry in entries if entry.content == self._content(file.path)]
        return sorted(names, key=lambda name: not file.path_name.endswith(f"/{name}"))

    def _is_new(self, name: str) -> bool:
        return name not in self.known and self._stored_hash(name) is None

    def _of_its_runs(self, file: InstanceFile) -> Iterator[str]:
        """Yield the names of runs on the file's instance, however the file is laid out."""
        known = [entry.name for entry in self._by_stem.get(file.stem, [])]
        names = dict.fromkeys([*_possible_names(file, [file]), *known])
        return (name for name in names if self.has_runs_on(replace(file, name=name)))

    def has_runs_on(self, file: InstanceFile) -> bool:
        """Say whether the runs under the file's name solved the instance that it holds."""
        with suppress(InputError):
            stored = self._stored_hash(file.name)
            return stored is not None and instance_hash(file.instance()) == stored
        return False

    def _stored_hash(self, name: str) -> str | None:
        """Return the instance hash of a record under `name`, if there is one."""
        prefix = f"{file_safe(name)}-"
        later = islice(self._keys, bisect_left(self._keys, prefix), None)
        runs = map(self._results.run, takewhile(lambda key: key.startswith(prefix), later))
        return next((run.instance_hash for run in runs if run and run.instance == name), None)

    @cached_property
    def _keys(self) -> list[str]:
        return sorted(self._results.run_keys())


def _possible_names(file: InstanceFile, same_stem: list[InstanceFile]) -> list[str]:
    """Return the names that a file may have, from its stem to nearly its whole path."""
    is_twin = any(other.path_name == file.path_name and other is not file for other in same_stem)
    # Only the suffix tells la01.txt from la01.fjs.
    path = file.path_ending(len(file.path.parts)).replace(":", "/") if is_twin else file.path_name
    parts = path.strip("/").split("/")
    longer = ["/".join(parts[-size:]) for size in range(file.stem.count("/") + 1, len(parts) + 1)]
    return list(dict.fromkeys([file.stem, *longer]))


def _place_hashes(file: InstanceFile, results: ResultsFolder) -> list[str]:
    """Hash where the file lies, on the machine and from the results, as either may be moved."""
    places = [file.place]
    with suppress(ValueError):  # They are on different drives.
        places.append(os.path.relpath(file.place, Path(results.folder).resolve()))
    return [hashlib.sha256(os.fsencode(place)).hexdigest()[:16] for place in places]
