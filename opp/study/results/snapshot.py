"""Keeps a sweep's command, and a copy of the user's own files, in its results folder.

`sources/` mirrors the working folder, so that the study can be repeated from there.
"""

import glob
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from opp.formats.atomic import write_file
from opp.study.identity.fingerprint import Fingerprint
from opp.study.identity.import_graph import user_code
from opp.study.job.instances import GeneratedInstance, InstanceFile, home_expanded
from opp.study.job.job import Job
from opp.study.job.method_files import copy_name, is_external
from opp.study.job.user_modules import OPP_FOLDER, is_users_file
from opp.study.results.folder import ResultsFolder

_LARGEST_COPY_MB = 200
_MARKER = ".opp-sources"
_CONFIG_FLAGS = ("--config-dir", "-cd", "--config-path", "-cp")
_NAMES_THE_RESULTS = re.compile(r"\+{0,2}(out|hydra\.run\.dir|hydra\.sweep\.dir)=")

# Files by the path of their copy under sources/.
Copies = Iterator[tuple[str, Path]]


def files_of_method(job: Job, code: Fingerprint) -> Copies:
    yield from _modules(code.modules)
    yield from job.files.by_copy_name().items()


def files_of_instances(jobs: Sequence[Job]) -> Copies:
    transforms = {}
    for source in (job.source for job in jobs):
        if isinstance(source, InstanceFile) and source.copy_name is not None:
            yield source.copy_name, source.path
        elif isinstance(source, GeneratedInstance) and source.transform is not None:
            transforms[source.transform.target] = source.transform
    for transform in transforms.values():
        modules = user_code([transform.module()], transform.search_path).files
        yield from _modules(modules)
        yield from imported_modules(
            {*transform.loaded_files()} - {*modules.values()}, modules.values()
        )


def imported_modules(paths: Iterable[Path], importers: Iterable[Path]) -> Copies:
    """Place the modules that `importers` found by changing `sys.path`.

    A folder that they name by its absolute path, or that lies outside the working folder, may not
    exist elsewhere. Its modules go where a plain import finds them.
    """
    code = b"".join(path.read_bytes() for path in importers if path.is_file())
    for path in paths:
        root = next(folder for folder in path.parents if not (folder / "__init__.py").exists())
        is_portable = path.is_relative_to(Path.cwd()) and os.fsencode(root) not in code
        yield path.relative_to(Path.cwd() if is_portable else root).as_posix(), path


def config_files(command: Sequence[str], files: Iterable[Path]) -> Copies:
    """Place those of the config `files` that lie in a folder which `command` names."""
    files = sorted(files)
    for typed in _config_folders(command):
        folder = Path(home_expanded(typed)).resolve()
        if folder not in (OPP_FOLDER / "conf", OPP_FOLDER.parent / "conf"):
            for path in (path for path in files if path.is_relative_to(folder)):
                yield f"{copy_name(typed)}/{path.relative_to(folder).as_posix()}", path


def save_copies(copies: Iterable[tuple[str, Path]], results: ResultsFolder) -> None:
    files, here = dict(copies), Path.cwd()
    if not files:
        return
    if not (marker := results.sources / _MARKER).exists():
        if glob.glob("*", root_dir=results.sources):  # noqa: PTH207 (it skips hidden files)
            cause = f"{results.sources} was not made by opp, so your files are not copied there"
            print(f"note: {cause}", file=sys.stderr)
            return
        write_file(marker, "Each sweep replaces the files here with copies of those it used.\n")
    # Code may reach a file from its own place, whatever path the config gives for it.
    within = {
        path.relative_to(here).as_posix(): path
        for path in files.values()
        if path.is_relative_to(here)
    }
    for name, path in (files | within).items():
        if not is_external(name) and not path.is_relative_to(results.sources.resolve()):
            with suppress(OSError):  # A file that cannot be read fails its runs, which say so.
                _copy(path, results.sources / name)


def save_command(command: Sequence[str], jobs: Sequence[Job], results: ResultsFolder) -> None:
    """Add the command to the folder's script, in a form that runs from `sources/`."""
    typed = {*_config_folders(command)}
    for files in {job.files for job in jobs}:
        typed |= {*files.patterns, *files.paths_in_parameters()}
    typed |= {job.source.typed for job in jobs if isinstance(job.source, InstanceFile)}
    external = sorted(filter(is_external, typed), key=len, reverse=True)
    words = [word for word in command if not _NAMES_THE_RESULTS.match(word)]
    if external:
        paths = re.compile("|".join(map(re.escape, external)))
        words = [paths.sub(lambda found: copy_name(found[0]), word) for word in words]
    results.save_command(shlex.join(["opp-run", *words, "out=repeated"]))


def _modules(modules: Mapping[str, Path]) -> Copies:
    """Place each module where an import from the working folder finds it."""
    for name, path in modules.items():
        if is_users_file(path):
            folders = name.split(".") if path.stem == "__init__" else name.split(".")[:-1]
            yield "/".join([*folders, path.name]), path


def _config_folders(command: Sequence[str]) -> Iterator[str]:
    for word, following in zip(command, [*command[1:], ""], strict=False):
        flag, equals, value = word.partition("=")
        if flag in _CONFIG_FLAGS:
            yield value if equals else following


def _copy(path: Path, copy: Path) -> None:
    if not path.is_file():
        return
    if path.stat().st_size > _LARGEST_COPY_MB * 10**6:
        cause = f"is over {_LARGEST_COPY_MB} MB, so the results keep no copy of it"
        print(f"note: {path.name} {cause}", file=sys.stderr)
        return
    data = path.read_bytes()
    if not copy.is_file() or copy.read_bytes() != data:
        write_file(copy, data)
        copy.chmod(path.stat().st_mode & 0o777 | 0o200)  # A program stays executable.
