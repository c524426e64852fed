import pytest

import opp
from opp.study.job.job import Job
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job
from tests.support.configs import values_with
from tests.support.instances import ROOT


def test_a_job_without_new_keys_is_the_one_that_the_first_release_stored():
    store = ResultsFolder(ROOT / "tests/data/stored")
    for record in store.contents().runs:
        config = record.config
        job = compose_job([f"method={config['method']['name']}", f"engine={config['engine']}"])
        assert (job.key, job.config) == (record.key, config)
        assert job.instance() == store.instance(record.instance_hash)


def test_floor_keys_put_the_same_orders_on_a_floor():
    job = Job.of(values_with("floor.places=2", "floor.max_containers=9", "floor.launch_interval=3"))
    instance, free = job.instance(), Job.of(values_with())
    assert instance.orders == free.instance().orders and job.key != free.key
    floor = instance.floor
    assert (floor.places["B6"], floor.max_containers, floor.launch_interval) == (2, 9, 3)
    assert job.config["floor"]["places"] == 2 and job.options.engine == "cpsat"


def test_a_lower_limit_may_be_given_for_one_method():
    def limit(method, *more):
        return compose_job([f"method={method}", "control_time_limit={pairwise:1}", *more])

    assert [limit(name).options.time_limit for name in ("pairwise", "printed_full")] == [1, 300]
    assert limit("pairwise", "time_limit=0.5").options.time_limit == 0.5
    with pytest.raises(opp.InputError, match=r"control_time_limit.*pairwize"):
        Job.of(values_with("control_time_limit={pairwize: 1}"))


def test_places_may_be_given_for_some_buffers():
    assert opp.generate(overrides=["floor.places={B2:1}"]).floor.places == {"B2": 1}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("floor.places=0", "places"),
        ("floor.places={B9: 1}", "B9"),
        ("floor.max_containers=many", "max_containers"),
        ("storage.cover=90", "cover is 90"),
        ("storage.cover=120", "need stock_rule=shared"),
        ("storage.split_lines=true", "split_lines"),
    ],
)
def test_a_bad_value_is_named(override, message):
    with pytest.raises(opp.InputError, match=message):
        Job.of(values_with(override)).instance()


def test_a_slow_picker_takes_longer_over_whole_lines_and_their_parts():
    split = "stock_rule=shared", "storage.split_lines=always"
    whole, parts = (opp.generate(overrides=["+layout.speed.P1=0.5", *x]) for x in ((), split))
    assert all(x.pick_times == {"P1": 2 * x.pick_time} for _, _, x in whole.lines())
    totals = [sum(one.pick_time(x, "P1") for _, _, x in one.lines()) for one in (whole, parts)]
    assert totals[0] == totals[1] and parts.line_count > whole.line_count
