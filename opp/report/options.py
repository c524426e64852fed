"""The options of a report, which a results folder remembers in `report.yaml`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from opp.formats.best_known.table import FIELDS
from opp.formats.strict_yaml import encode_yaml, parse_yaml
from opp.formats.text import naming, read_bytes, read_text
from opp.problem.errors import InputError, unknown
from opp.report.render.document import ARTICLE_WIDTH

OPTIONS_FILE = "report.yaml"
KINDS = ("paper", "comparison")

# The keys whose value is one name, with what it is a name of.
_NAMES = {
    "baseline": "variant",
    "measure": "measure",
    "compare": "config key",
    "along": "config key",
    "kind": "kind of report",
}
# The keys whose values are files, with the folder that holds the copies of those from elsewhere.
_COPIES = {"best_known": "best_known", "results": "external"}
_MIN_WIDTH, _MAX_WIDTH = 150, 1500
_NULLS = ("", "null", "~")


@dataclass(frozen=True)
class ReportOptions:
    """What a report compares, and how it shows it.

    Attributes:
        best_known: Tables of best-known makespans.
        results: Other solvers' tables of results, each of which is a variant.
        columns: The titles of those tables' columns by field, where they are not the usual ones.
        group_by: Columns of the table of runs. The variants are compared for each of their values.
        baseline: The only variant that the others are tested against.
        labels: The text to show for a variant. Its order is the order of the variants.
        width: The width of tables and figures, in points.
        measure: The name of the measure that is compared.
        compare: A key that shapes the instances, whose values are compared.
        along: The key on the horizontal axis of that comparison.
        kind: One of `KINDS`, or None for the report that suits the runs.
    """

    best_known: Sequence[Path] = ()
    results: Sequence[Path] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    group_by: Sequence[str] = ()
    baseline: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    width: float = ARTICLE_WIDTH
    measure: str = "makespan"
    compare: str | None = None
    along: str | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        for name in self.columns:
            if name not in FIELDS:
                raise option_error("columns", unknown("field", name, FIELDS))

    @property
    def asks_for_variants(self) -> bool:
        """Whether any option is about the comparison of variants, which a study otherwise omits."""
        return bool(self.group_by or self.baseline)

    @property
    def asks_for_comparison(self) -> bool:
        """Whether the options ask a question that no study or reproduction answers."""
        return bool(self.results or self.measure != "makespan")


def option_error(key: str, cause: object) -> InputError:
    """Return the error for a wrong option, which may come from its flag or from the file."""
    flag = "column" if key == "columns" else key.replace("_", "-")
    return InputError(f"{key} (--{flag}, or in {OPTIONS_FILE}): {cause}")


def read_options(*folders: Path, **flags: Any) -> ReportOptions:
    """Read each folder's `report.yaml`, if any. Later folders override keys, as do flags."""
    values: dict[str, Any] = {}
    for folder in folders:
        with naming(path := folder / OPTIONS_FILE):
            for key, value in _parsed(_text_of(path)).items():
                if key not in flags:
                    values[key] = _checked(key, value, folder)
    return replace(ReportOptions(), **values | flags)


def files_to_remember(out: Path, flags: Mapping[str, Any]) -> dict[str, bytes]:
    """Return the files, by their path within `out`, from which a later report takes these flags.

    A table from elsewhere is copied, so that the folder stands on its own.
    """
    if not flags:
        return {}
    files: dict[str, bytes] = {}
    values = dict(flags)
    for key in filter(flags.__contains__, _COPIES):
        values[key] = _local_names(flags[key], out, _COPIES[key], files)
    text = _text_of(out / OPTIONS_FILE)
    wanted = _parsed(text) | values
    # Only these keys are rewritten, which keeps the user's comments.
    for key, value in values.items():
        if _parsed(text).get(key) != value:
            text = re.sub(rf"(?m)^{key} *:.*\n?(?:[ -].*\n?)*", "", text).rstrip("\n")
            entry = encode_yaml({key: value, "end": []}).removesuffix("end: []\n")
            text = f"{text}\n{entry}".lstrip("\n")
            if not _is_yaml(text):
                break
    if not _is_yaml(text) or _parsed(text) != wanted:
        text = encode_yaml(wanted)
    return files | {OPTIONS_FILE: text.encode()}


def _local_names(
    tables: Sequence[Path], out: Path, subfolder: str, copies: dict[str, bytes]
) -> list[str]:
    """Return each table's path within `out`, and add those from elsewhere to `copies`."""
    folder = out.resolve()
    names = {
        table: table.resolve().relative_to(folder).as_posix()
        for table in tables
        if table.resolve().is_relative_to(folder)
    }
    for number, table in enumerate(tables, start=1):
        if table not in names:
            name = f"{subfolder}/{table.name}"
            names[table] = f"{subfolder}/{number}/{table.name}" if name in names.values() else name
            with naming(table):
                copies[names[table]] = read_bytes(table)
    return [names[table] for table in tables]


def _text_of(path: Path) -> str:
    if not path.is_file() or (path.stat().st_size < 1000 and not path.read_bytes().strip()):
        return ""
    return read_text(path)


def _parsed(text: str) -> dict[str, Any]:
    if not re.sub(r"(?m)^\s*#.*|^---", "", text).strip():
        return {}
    if not isinstance(document := parse_yaml(text), dict):
        raise InputError("it must have lines of KEY: VALUE, such as baseline: full")
    return document


def _is_yaml(text: str) -> bool:
    try:
        _parsed(text)
    except InputError:
        return False
    return True


def _checked(key: str, value: Any, folder: Path) -> Any:
    """Return one value of `report.yaml` as `ReportOptions` holds it."""
    if key not in (keys := [option.name for option in fields(ReportOptions)]):
        raise InputError(unknown("key", key, keys))
    if value in _NULLS:
        return getattr(ReportOptions(), key)
    if key == "width":
        found = re.fullmatch(r"(\d+\.?\d*) ?(pt)?", str(value))
        if not found or not _MIN_WIDTH <= float(found[1]) <= _MAX_WIDTH:
            raise InputError(
                f"width is {value!r:.40}; give it in points, from {_MIN_WIDTH} to {_MAX_WIDTH}, "
                r"as LaTeX prints \the\columnwidth"
            )
        return float(found[1])
    if key == "labels":
        if not isinstance(value, dict) or not all(x and isinstance(x, str) for x in value.values()):
            raise InputError("labels must map each variant to a text, as in {auto: Tabu search}")
        return value
    if key == "columns":
        if not isinstance(value, dict) or not all(isinstance(x, str) for x in value.values()):
            raise InputError("columns must map fields to titles, as in {instance: Model}")
        return value
    if key in _NAMES:
        if not isinstance(value, str):
            raise InputError(f"{key} must be the name of one {_NAMES[key]}")
        if key == "kind" and value not in KINDS:
            raise InputError(unknown("kind", value, KINDS))
        return value
    items = value if isinstance(value, list) else [value]
    if not all(item and isinstance(item, str) for item in items):
        raise InputError(f"{key} must be a name, or a list of names")
    return items if key == "group_by" else [_table_at(key, item, folder) for item in items]


def _table_at(key: str, name: str, folder: Path) -> Path:
    for path in (folder / name, Path(name)):
        if len(name) < 250 and "\0" not in name and path.is_file():
            return path
    raise InputError(f"{key}: there is no file {name!r:.100} in {folder}")
