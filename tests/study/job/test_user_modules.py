import sys
import sysconfig

import pytest

from opp.study.job import user_modules
from opp.study.job.user_modules import is_users_file
from tests.support.sweeps import write


@pytest.mark.parametrize("known_as", ["opt/python", "Cellar/python"])
def test_the_standard_library_is_not_the_users_by_any_path(here, monkeypatch, known_as):
    write("Cellar/python/lib/json.py", "")
    (here / "opt").mkdir()
    (here / "opt/python").symlink_to(here / "Cellar/python")
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(here / known_as / "lib"))
    monkeypatch.setattr(sys, "base_exec_prefix", str(here / known_as))
    uncached = user_modules._standard_library.__wrapped__
    monkeypatch.setattr(user_modules, "_standard_library", uncached)
    for file in ("opt/python/lib/json.py", "Cellar/python/lib/json.py", "opt/python/DLLs/_ssl.pyd"):
        assert not is_users_file(here / file)
    assert is_users_file(here / "json.py")
