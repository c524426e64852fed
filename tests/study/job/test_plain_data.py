"""Any config that a sweep accepts comes back from its record, and reaches the method again."""

import math
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import opp
from opp.cli.run import main
from opp.study.identity.fingerprint import Fingerprint
from opp.study.identity.import_graph import ImportedCode
from opp.study.job.job import jobs_of
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record, new_record
from tests.support.configs import values_with
from tests.support.sweeps import runs, write, write_method

DEFAULTS = values_with()
TEXTS = st.text(st.characters(), max_size=3) | st.sampled_from(["$float", "$items", "inf", "1"])
SCALARS = st.booleans() | st.integers() | st.floats() | TEXTS
VALUES = st.recursive(
    st.none() | SCALARS | st.binary(max_size=1),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.one_of(st.dictionaries(keys, inner, max_size=3) for keys in (TEXTS, SCALARS))
    ),
    max_leaves=6,
)


def job_with(value, section="method"):
    own = {"name": "m", "_target_": "m.f", "params": {"x": value}}
    (job,) = jobs_of(DEFAULTS | {section: own if section == "method" else value})
    return job


def record_of(job):
    return new_record(job, "0", Fingerprint("0.0", ImportedCode(), {}, (), {}), error="any")


@given(VALUES, st.sampled_from(["method", "label"]))
@example({1: {True: -math.inf}, 2.5: [math.nan, 10**30]}, "method")
@example({"$items": [[1, 2]]}, "label")
@settings(max_examples=300, deadline=None, derandomize=True)
def test_any_config_that_is_accepted_comes_back_equal(value, section):
    try:
        job = job_with(value, section)
    except opp.InputError as error:
        assert str(error).startswith(("config: a key of ", f"config: {section}"))
        return
    # Unlike ==, repr tells 1 from 1.0 and True, and finds a NaN equal to itself.
    assert repr(Record.decode(record_of(job).encode()).config) == repr(job.config)


@pytest.mark.parametrize(("value", "version"), [({"a": 1.5}, 3), ({1: 2}, 5), ([math.inf], 5)])
def test_only_a_config_that_json_cannot_hold_needs_version_5(value, version):
    assert Record.decode(record_of(job_with(value)).encode()).version == version


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ({True: 1, "auto": 2}, r"x has the key True \(as YAML reads on, off"),
        ([{"a": 1, 2: 2}], r"x\[0\] has the key 2 among keys that are text"),
        (b"a", "x is a bytes"),
        ("caf\udce9", "x is .* not UTF-8"),
    ],
)
def test_what_no_record_can_hold_is_refused_by_its_key(value, cause):
    with pytest.raises(opp.InputError, match=f"method.params.{cause}"):
        job_with(value)


@pytest.mark.parametrize("garbled", [b'"$float":[]', b'"$float":"x"', b'"$items":[[[],1]]'])
def test_a_garbled_value_is_damage(tmp_path, garbled):
    results, record = ResultsFolder(tmp_path), record_of(job_with(math.inf))
    write(results.failure_path(record.key), record.encode().replace(b'"$float":"inf"', garbled))
    assert len(results.contents().damaged) == 1


TELLING = """
import opp

def f(instance, options, table, cap):
    schedule = opp.schedule_in_order(instance, instance.orders)
    return opp.Result(schedule=schedule, message=repr([table, cap]))
"""


@pytest.mark.parametrize(
    ("table", "caps", "seen"),
    [
        ("{1: 9, 2: 5}", "inf,null", ["[{1: 9, 2: 5}, None]", "[{1: 9, 2: 5}, inf]"]),
        ("{on: [-.inf], off: {0.5: a}}", "1", ["[{True: [-inf], False: {0.5: 'a'}}, 1]"]),
    ],
)
def test_a_repeat_passes_the_method_the_same_values(here, sweep, table, caps, seen):
    write("m.py", TELLING)
    write_method("m", "m.f", f"params:\n  table: {table}\n  cap: 0\n")
    overrides = "method=m", f"method.params.cap={caps}"
    assert sweep(*overrides) == (len(seen), 0, 0, 0)
    assert sweep(*overrides) == (0, len(seen), 0, 0)
    assert main(["--repeat", "x", "out=again", "jobs=1"]) == 0
    for folder in ("x", "again"):
        assert sorted(run.result.message for run in runs(folder)) == seen
    variants = ["m (cap=inf)", "m (cap=null)"] if "inf" in caps else ["m"]
    assert sorted(opp.load_runs(Path("x"))["variant"]) == variants


def test_keys_that_are_numbers_are_not_taken_for_the_same_in_quotes(here, sweep, capsys):
    write("m.py", TELLING)
    for table in ("{1: a}", "{'1': a}"):
        write_method("m", "m.f", f"params:\n  table: {table}\n  cap: 0\n")
        assert sweep("method=m") == (1, 0, 0, 0)
    assert "the config in the record is not exactly" in capsys.readouterr().err
