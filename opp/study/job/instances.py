"""Where a job's instance comes from: the generator, or a file."""

import glob
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from opp.formats.files import (
    NotAnInstanceError,
    instance_names,
    instance_stem,
    read_instance,
    split_choice,
)
from opp.formats.text import naming
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor
from opp.problem.generator import Recipe, generate, instance_name
from opp.problem.instance import Instance, StockRule
from opp.problem.layout import Layout
from opp.problem.wording import listed
from opp.study.job.method_files import copy_name_of, files_matching
from opp.study.job.restocking import Storage
from opp.study.job.transform import Transform

# A record keeps so many of the folders above an instance's file.
_FOLDERS_KEPT = 3
_SKIPPED_SHOWN = 5


@dataclass(frozen=True)
class GeneratedInstance:
    """The settings from which the generator builds one instance.

    `recipe_key` is shared by the instances that differ only in their size and their seed.
    """

    layout: Layout
    orders: int
    seed: int
    stock_rule: StockRule
    recipe: Recipe
    storage: Storage
    floor: Floor | None
    transform: Transform | None
    recipe_key: str

    @property
    def name(self) -> str:
        return instance_name(self.layout.name, self.orders, self.seed)

    @property
    def key(self) -> str:
        return f"{self.recipe_key}-{self.orders}-{self.seed}"

    @property
    def size(self) -> int:
        return self.orders

    def instance(self) -> Instance:
        with naming(f"layout {self.layout.name}, orders {self.orders}, seed {self.seed}"):
            instance = generate(self.layout, self.orders, self.seed, self.recipe, self.stock_rule)
            if self.transform is not None:
                instance = self.transform.apply(self._on_floor(instance), self.seed)
            return self._on_floor(self.storage.apply(instance))

    def features(self) -> frozenset[str]:
        """Return the features that decide the engine. The instance is built only if need be."""
        if self.transform is not None or self.layout.speed:
            return self.instance().features
        return frozenset({"floor"} if self.floor else ())

    def _on_floor(self, instance: Instance) -> Instance:
        needs_floor = self.floor is not None and instance.floor is None
        return replace(instance, floor=self.floor) if needs_floor else instance


@dataclass(frozen=True)
class InstanceFile:
    """An instance in a file. It is read when its job runs, so a bad file fails only its own jobs.

    Attributes:
        size: The bytes of the file, which stand for the work that it takes.
        format: As for `opp.read`.
        member: Its name within a file of many instances.
        short_path: The end of its path, which is what a record may tell of it.
        typed: The value of `instance` that gave it. Empty for a results folder's own copy.
        copy_name: The path of its copy under `sources/`.
    """

    path: Path
    name: str
    size: int = 0
    format: str | None = None
    member: str | None = None
    short_path: str | None = None
    typed: str = ""
    copy_name: str | None = None

    @property
    def place(self) -> str:
        """The path, or `FILE:NAME` for one instance of many."""
        return str(self.path) if self.member is None else f"{self.path}:{self.member}"

    @property
    def key(self) -> str:
        return f"{self.place} as {self.format}"

    @property
    def stem(self) -> str:
        """Its name where no other instance has the same."""
        return _storable(self.member or instance_stem(self.path))

    @cached_property
    def path_name(self) -> str:
        """Its longest name: all of its folders, and no suffix."""
        parts = [*self.path.parent.parts[1:], instance_stem(self.path), self.member]
        return _storable("/".join(["", *filter(None, parts)]))

    def path_ending(self, folders: int) -> str:
        """Return the file's name after its last so many folders, and any member after a colon."""
        path = "/".join(self.path.parts[1:][-1 - folders :])
        return _storable(path if self.member is None else f"{path}:{self.member}")

    def instance(self, warn: Callable[[str], None] = lambda _: None) -> Instance:
        try:
            instance = read_instance(self.path, self.format, self.member, warn)
        except InputError as error:  # The message goes into a record, which names no folder.
            raise InputError(str(error).replace(str(self.path), self.path.name)) from None
        return instance if instance.name == self.name else replace(instance, name=self.name)

    def features(self) -> frozenset[str]:
        return self.instance().features


def find_instance_files(places: Iterable[str], format: str | None) -> list[InstanceFile]:
    """Return the instances at `places`, each of which is a file, a folder or a pattern."""
    return [file for place in places for file in _instances_at(place, format)]


def home_expanded(path: object) -> str:
    """Expand a leading tilde, which no shell does in a config file, and not all do after `=`."""
    return os.path.expanduser(str(path))  # noqa: PTH111 (Path's raises for an unknown ~name)


def _instances_at(place: str, format: str | None) -> list[InstanceFile]:
    """Return the instances at one place. A folder that has none gives those of its subfolders."""
    expanded = home_expanded(place)
    path, member = split_choice(Path(expanded))
    if os.path.isdir(expanded):  # noqa: PTH112 (Path's raises for a long name)
        patterns = [f"{glob.escape(expanded)}/*", f"{glob.escape(expanded)}/**/*"]
        fault = "the folder has no file"
    elif os.path.lexists(path):
        names = []
        with suppress(NotAnInstanceError):  # It was asked for by name, so its runs fail.
            names = instance_names(path)
        if member and names and member not in names:
            raise InputError(f"instance={place}: {unknown('instance', member, names)}")
        members: Sequence[str | None] = [member] if member else names or [None]
        typed = place.removesuffix(f":{member}") if member else place
        return [_instance_file(path, name, len(members), typed, format) for name in members]
    else:
        patterns, fault = [expanded], "no file has this name or matches it"
    for pattern in patterns:
        found, skipped = [], {}
        for path in files_matching(pattern):
            try:
                members = instance_names(path) or [None]
            except NotAnInstanceError as error:
                skipped[path] = error.kind
            else:
                found += [_instance_file(path, x, len(members), place, format) for x in members]
        if found:
            _note_skipped(skipped)
            return found
    if skipped:
        fault = f"there is no instance, only {_described(skipped)}"
    raise InputError(f"instance={place}: {fault}; give a file, a folder, or a pattern like a/*/*")


def _instance_file(
    found: Path, member: str | None, members: int, typed: str, format: str | None
) -> InstanceFile:
    path = found.parent.resolve() / found.name
    size = path.stat().st_size // members if os.access(path, os.F_OK) else 0
    file = InstanceFile(path, "", size, format, member, None, typed, copy_name_of(found, typed))
    folders = max(1, min(len(path.parts) - 3, _FOLDERS_KEPT))  # Not from the root.
    for root in (Path(home_expanded("~")), Path.cwd()):
        if path.is_relative_to(root):
            folders = min(len(path.relative_to(root).parts) - 1, _FOLDERS_KEPT)
    if path.parent == Path.cwd() != Path(home_expanded("~")):
        folders = 1
    return replace(file, name=file.stem, short_path=file.path_ending(folders))


def _note_skipped(skipped: dict[Path, str]) -> None:
    if skipped:
        print(f"note: skipping what is not an instance: {_described(skipped)}", file=sys.stderr)


def _described(skipped: dict[Path, str]) -> str:
    shown = [f"{path.name} ({kind})" for path, kind in skipped.items()]
    more = [f"{len(shown) - _SKIPPED_SHOWN} more"] if len(shown) > _SKIPPED_SHOWN else []
    return listed(shown[:_SKIPPED_SHOWN] + more)


def _storable(name: str) -> str:
    """Return a name that UTF-8 can hold. A file's may have any bytes."""
    return name.encode(errors="replace").decode()
