import os
import sys

import pytest

from opp.report.render import parallel


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(("count", "is_forked"), [(4, False), (5, True), (23, True)])
def test_more_than_one_chunk_goes_to_workers_and_keeps_its_order(monkeypatch, count, is_forked):
    monkeypatch.setattr(parallel, "_workers", lambda: 2)
    unpicklable = [lambda n=n: n for n in range(count)]
    done = parallel.parallel_map(lambda item: (item(), os.getpid()), unpicklable, chunksize=4)
    assert [value for value, _ in done] == list(range(count))
    assert all((pid != os.getpid()) == is_forked for _, pid in done)
