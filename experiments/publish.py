"""Publishing finished experiments into results/reference.

python -m experiments.publish [NAME ...]            from results/NAME; by default all of them
python -m experiments.publish --redraw [NAME ...]   from the stored records, solving nothing
"""

import base64
import io
import lzma
import shutil
import sys
import tarfile
from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import opp
from opp.cli.console import SUCCESS, guarded
from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.problem.errors import InputError, unknown
from opp.report.build import write_report
from opp.report.paper import extracts
from opp.report.paper.measures import wide_table
from opp.report.paper.replication import replications
from opp.report.paper.reported import INSTANCES
from opp.report.paper.sections import assumptions, repairs
from opp.report.runs.results import Results, load_results
from opp.report.runs.tables import STORED

_RESULTS = Path("results")
_ARCHIVE = "records.tar.xz"
_STORE_FOLDERS = ("instances", "runs", "failed", "sweeps")
# The first two come first, since the other reports quote them.
_WITH_RECORDS = ("repairs", "assumptions", "paper", "calibration", "controls")
# Their waves are large and take a minute to solve again, so runs.csv stands in for the records.
_WITHOUT_RECORDS = ("storage", "splitting", "floor", "layouts")
# Every clone carries the folder, so it has a budget, and its archives get the tightest packing.
MAX_BYTES = 20_000_000
_XZ_PRESET = 9 | lzma.PRESET_EXTREME
_ABOUT = """\
# The opp-120-calibrated benchmark set

120 instances of order picking on a one-way conveyor, each with a schedule that is proved optimal.
They follow the description in Czerniachowska, Wichniarek and Żywicki (2024), whose own instances
are not available. The orders are those of [opp-120](../benchmark), and the conveyor has the
[estimated segment time](../calibration/report.md).

`optima.csv` gives each instance's layout, order count, seed, optimal makespan and SHA-256.
`instances` and `schedules` hold [opp's JSON formats](../../../docs/reference.md#formats), and
`opp check instances/I1.json schedules/I1.json` verifies a pair.

Cite it as "the opp-120-calibrated benchmark set" with the commit that you used, together with the
paper. It is under the project's MIT licence.
"""


def main() -> int:
    parser = ArgumentParser(description="Publish finished experiments into results/reference.")
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--redraw", action="store_true", help="use the stored records")
    options = parser.parse_args()
    known = _WITH_RECORDS if options.redraw else (*_WITH_RECORDS, *_WITHOUT_RECORDS)
    if others := [name for name in options.names if name not in known]:
        raise InputError(unknown("experiment", others[0], known))
    names = [name for name in known if name in (options.names or known)]
    print(f"{_RESULTS / 'reference'}: {publish(_RESULTS, names, options.redraw) / 1e6:.1f} MB")
    return SUCCESS


def publish(results: Path, names: Sequence[str], redraw: bool = False) -> int:
    """Replace these experiments' part of the reference once all are ready, and return its bytes."""
    draft, reference = results / "reference-draft", results / "reference"
    shutil.rmtree(draft, ignore_errors=True)
    shutil.copytree(reference, draft)
    for name in names:
        out = draft if name == "paper" else draft / name
        with TemporaryDirectory() as scratch:
            if redraw:
                shutil.unpack_archive(out / _ARCHIVE, scratch)
            runs = load_results([Path(scratch)]) if redraw else complete(results / name)
            warnings = [words.replace(scratch, str(results / name)) for words in runs.warnings]
            runs = replace(runs, warnings=warnings)
            if name == "repairs":
                write_files({extracts.REPAIRS: _csv(repairs.study_runs(runs))})
            if name == "assumptions":
                write_files(extract_files(runs, draft / "pairwise" / _ARCHIVE))
            if name == "paper":
                files = benchmark_set(runs).items()
                write_files({draft / "benchmark-calibrated" / path: data for path, data in files})
            _write_report(runs, out, name)
        if name in _WITH_RECORDS and not redraw:
            write_files({out / _ARCHIVE: archive(results / name)})
    size = size_of(draft)
    if size > MAX_BYTES:
        raise InputError(f"{draft} has {size / 1e6:.1f} MB, and may have {MAX_BYTES / 1e6:.0f}")
    shutil.rmtree(reference)
    draft.rename(reference)
    return size


def extract_files(study: Results, pairwise_archive: Path) -> dict[Path, str]:
    """Return the files of `opp.report.paper.extracts`, given the runs of `assumptions`."""
    scenarios = replications(study)
    with TemporaryDirectory() as scratch:
        shutil.unpack_archive(pairwise_archive, scratch)
        pairwise = replications(load_results([Path(scratch)]))[0].runs_of("pairwise")
    fast = next(one for one in scenarios if one.segment_time == 1).runs
    one_minute = wide_table(pd.concat([fast, pairwise.reset_index()]))
    one_minute = one_minute[["objective", "bound", "proved", "seconds"]]
    runs = study.finished.query("method in ('buffers', 'printed_buffers') and solver_seed == 1")
    columns = ["instance_hash", "method", "engine", "time_limit", "solver_seed", "objective"]
    tables = {
        extracts.ASSUMPTIONS: assumptions.summary(scenarios),
        extracts.SECOND_SEED: runs[columns].assign(source=STORED),
    }
    files = {path: _csv(table) for path, table in tables.items()}
    return files | {extracts.ONE_MINUTE: one_minute.to_csv(float_format="%.6g")}


def size_of(folder: Path) -> int:
    """Return the bytes of all files in the folder and below it."""
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def benchmark_set(results: Results) -> dict[str, bytes]:
    """Return the files of each instance and of the schedule that `full` proved optimal."""
    runs = results.runs.loc[results.scenarios[0].keys].query(
        "method == 'full' and status == 'optimal'"
    )
    if len(runs) != INSTANCES:
        raise InputError(f"full has proved {len(runs)} of the {INSTANCES} instances")
    files, rows = {}, []
    for run in runs.itertuples():
        instance, result = results.instance(run.Index), results.result(run.Index)
        if not (instance and result and result.schedule) or opp.check(instance, result.schedule):
            raise InputError(f"{run.Index}: its instance is lost or its schedule is not valid")
        files[f"instances/{run.instance}.json"] = encode_instance(instance)
        files[f"schedules/{run.instance}.json"] = encode_schedule(result)
        numbers = map(int, (run.orders, run.seed, run.makespan))
        rows.append([run.instance, run.layout, *numbers, run.instance_hash])
    header = ["instance", "layout", "orders", "seed", "optimum", "sha256"]
    return files | {"optima.csv": encode_csv(header, rows), "README.md": _ABOUT.encode()}


def archive(folder: Path) -> bytes:
    """Return the folder's store as an archive, without this machine's users and times."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as tar:
        for path in (p for kind in _STORE_FOLDERS for p in sorted((folder / kind).glob("*.json"))):
            entry = tarfile.TarInfo(path.relative_to(folder).as_posix())
            entry.size = path.stat().st_size
            tar.addfile(entry, io.BytesIO(path.read_bytes()))
    return lzma.compress(out.getvalue(), preset=_XZ_PRESET)


def complete(folder: Path) -> Results:
    """Return the folder's runs, of which only a control that outgrew the free solver may fail."""
    results = load_results([folder])
    expected = results.failed["is_control_too_large"].all()
    for warning in results.warnings:
        if not (expected and warning.startswith("runs failed")):
            raise InputError(f"{folder} is not fit to publish: {warning}")
    return results


def _csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.6g"))


def _write_report(results: Results, out: Path, name: str) -> None:
    """Replace a report. Of any but the paper's, keep only what a git host shows."""
    for folder in ("figures", "tables"):
        shutil.rmtree(out / folder, ignore_errors=True)
    write_report(results, out, linked=False, lists_runs=name == "paper")
    spare = list(out.glob(".*"))
    if name != "paper":
        spare += [*out.glob("*.html"), *out.glob("figures/*.pdf"), *out.glob("tables/*.tex")]
        spare += [out / "runs.csv"] * (name in _WITH_RECORDS)
    for path in spare:
        path.unlink()
    for page in out.glob("*.html"):
        _link_figures(page)


def _link_figures(page: Path) -> None:
    """Make a page show the figures that lie beside it, and hold no second copy of them."""
    html = page.read_bytes()
    for figure in page.parent.glob("figures/*.png"):
        embedded = b'"data:image/png;base64,%s"' % base64.b64encode(figure.read_bytes())
        html = html.replace(embedded, f'"figures/{figure.name}"'.encode())
    page.write_bytes(html)


if __name__ == "__main__":
    sys.exit(guarded(main))
