import os
import shutil

import numba
import numpy as np
import pytest
from numba.core import codegen

from opp.methods.search import numba_internals as cache
from opp.methods.search.compiled import announcing_compiles, hot, inner, kernel


def newly_compiled():
    """As a new process would see it."""

    def double(number):
        return 2 * number

    return hot(double)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert newly_compiled()(1) == 2
    return tmp_path


def flip_a_bit_of_the_code(content):
    place = content.find(b"ELF") + 100 if b"ELF" in content else len(content) // 2
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "text": lambda content: b"not a pickle",
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        *((suffix, damage) for suffix in ("nbi", "nbc") for damage in DAMAGES.values()),
        ("nbc", flip_a_bit_of_the_code),
    ],
)
def test_a_damaged_file_costs_one_compile(folder, suffix, damage):
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    first, second = newly_compiled(), newly_compiled()
    assert (first(2), second(3)) == (4, 6)
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)


def test_a_key_that_a_race_left_on_another_cpus_code_costs_one_compile(folder, monkeypatch):
    (index,) = folder.rglob("*.nbi")
    own_index = index.read_bytes()
    index.unlink()  # The other machine saw no index yet, so it takes the same file number.
    with monkeypatch.context() as other_machine:
        other_machine.setattr(codegen.CPUCodegen, "magic_tuple", lambda _: ("another", "CPU", ""))
        newly_compiled()(1)
    index.write_bytes(own_index)
    first, second = newly_compiled(), newly_compiled()
    assert (first(2), second(3)) == (4, 6)
    assert (len(first.stats.cache_hits), len(second.stats.cache_hits)) == (0, 1)


def test_a_key_that_a_race_left_on_code_for_other_types_is_not_trusted(folder):
    (index,) = folder.rglob("*.nbi")
    index_for_integers = index.read_bytes()
    index.unlink()
    newly_compiled()(0.5)
    index.write_bytes(index_for_integers)
    assert newly_compiled()(2**60 + 1) == 2**61 + 2


def test_a_damaged_cache_that_cannot_be_written_costs_a_compile(folder, monkeypatch):
    def refuse(*_):
        raise PermissionError

    next(folder.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr(os, "replace", refuse)  # File modes do not stop the root user.
    assert newly_compiled()(2) == 4


def test_a_folder_that_is_lost_after_the_import_costs_a_compile(folder):
    double = newly_compiled()
    shutil.rmtree(folder)
    folder.write_text("a file in the folder's place")
    assert double(2) == 4


def test_no_writable_folder_costs_a_compile(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, "makedirs", refuse)
    double = newly_compiled()
    assert (double(2), double.stats.cache_path) == (4, None)


def test_a_change_to_an_imported_file_outdates_the_code(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "__file__", str(tmp_path / "cache.py"))
    (tmp_path / "caller.py").write_text("from opp.methods.search.callee import STEP\n")
    hashes = set()
    for step in (1, 2):
        (tmp_path / "callee.py").write_text(f"STEP = {step}\n")
        hashes.add(cache.source_hash(tmp_path / "caller.py"))
        cache.source_hash.cache_clear()
    assert len(hashes) == 2


def test_only_a_kernel_may_allocate():
    def zeros(size):
        return np.zeros(size).sum()

    assert kernel(zeros)(3) == 0
    with pytest.raises(Exception, match="NRT required but not enabled"):
        inner(lambda size: np.zeros(size).sum())(3)


def test_a_compile_is_announced_once_and_a_load_is_not(folder):
    announced = []
    with announcing_compiles(lambda: announced.append("compiling")):
        newly_compiled()(2)
        assert announced == []
        newly_compiled()(0.5), newly_compiled()(1j)
    assert announced == ["compiling"]


def test_code_with_bounds_checks_is_cached_apart(folder, monkeypatch):
    def newly_compiled_reader():
        def read(values, index):
            return values[index]

        return hot(read)

    values = np.arange(8)[:4]
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 0)
    assert newly_compiled_reader()(values, 5) == 5
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        newly_compiled_reader()(values, 5)
