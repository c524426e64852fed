"""`make reference`: turn finished experiments into the committed results."""

import io
import shutil
import sys
import tarfile
from pathlib import Path

import opp
from opp.cli.console import SUCCESS, guarded
from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.problem.errors import InputError
from opp.report.build import write_report
from opp.report.evidence import Evidence, gather
from opp.report.paper import INSTANCES

_RESULTS = Path("results")
_STORE_FOLDERS = ("instances", "runs", "sweeps")
_ABOUT = """\
# The opp-120 benchmark set

120 instances of order picking on a one-way conveyor, each with a schedule that is proved optimal.
They follow the description in Czerniachowska, Wichniarek and Żywicki (2024), whose own instances
are unpublished.

`optima.csv` gives each instance's layout, order count, seed, optimal makespan and SHA-256.
`instances` and `schedules` hold [opp's JSON formats](../../../docs/reference.md#formats), and
`opp check instances/I1.json schedules/I1.json` verifies a pair.

Cite it as "the opp-120 benchmark set" with the commit that you used, together with the paper.
It is under the project's MIT licence.
"""


def main() -> int:
    draft, reference = _RESULTS / "reference-draft", _RESULTS / "reference"
    shutil.rmtree(draft, ignore_errors=True)
    paper = _complete(_RESULTS / "paper")
    write_files({draft / "benchmark" / name: data for name, data in benchmark_set(paper).items()})
    _publish(paper, draft)
    for study in ("audit", "sensitivity"):
        _publish(_complete(_RESULTS / study), draft / study)
        # To stay small, the studies keep only what their pages show.
        for figure in (draft / study / "figures").glob("*.pdf"):
            figure.unlink()
    shutil.rmtree(reference, ignore_errors=True)
    draft.rename(reference)
    print(f"{reference}: {sum(p.stat().st_size for p in reference.rglob('*')) / 1e6:.1f} MB")
    return SUCCESS


def benchmark_set(evidence: Evidence) -> dict[str, bytes]:
    """Each instance with the schedule that `full` proved optimal."""
    runs = evidence.scenarios[0].runs.query("method == 'full' and status == 'optimal'")
    if len(runs) != INSTANCES:
        raise InputError(f"full has proved {len(runs)} of the {INSTANCES} instances")
    files, rows = {}, []
    for run in runs.itertuples():
        record = evidence.records[run.Index]
        instance, result = evidence.instance(record), record.result
        if instance is None or result is None or opp.check(instance, result.schedule()):
            raise InputError(f"{record.key}: its instance is lost or its schedule is not valid")
        files[f"instances/{run.instance}.json"] = encode_instance(instance)
        files[f"schedules/{run.instance}.json"] = encode_schedule(result.result())
        rows.append(
            [run.instance, run.layout, run.orders, run.seed, run.makespan, record.instance_hash]
        )
    header = ["instance", "layout", "orders", "seed", "optimum", "sha256"]
    return files | {"optima.csv": encode_csv(header, rows), "README.md": _ABOUT.encode()}


def archive(folder: Path) -> bytes:
    """The folder's store, without this machine's users and times."""
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w:xz") as tar:
        for path in (p for kind in _STORE_FOLDERS for p in sorted((folder / kind).glob("*.json"))):
            entry = tarfile.TarInfo(path.relative_to(folder).as_posix())
            entry.size = path.stat().st_size
            tar.addfile(entry, io.BytesIO(path.read_bytes()))
    return out.getvalue()


def _complete(folder: Path) -> Evidence:
    evidence = gather([folder])
    if evidence.warnings:
        raise InputError(f"{folder} is not fit to publish: {evidence.warnings[0]}")
    return evidence


def _publish(evidence: Evidence, out: Path) -> None:
    write_report(evidence, out)
    for hidden in out.glob(".*"):
        hidden.unlink()
    write_files({out / "records.tar.xz": archive(evidence.stores[0].folder)})


if __name__ == "__main__":
    sys.exit(guarded(main))
