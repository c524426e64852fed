"""The commands that make hands to the shell. CI runs only some of the targets."""

import shlex
import shutil
import subprocess

import pytest

from tests.support.instances import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def commands(*arguments):
    command = ["make", "-C", ROOT, "--no-print-directory", "--dry-run", "--always-make", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_make_takes_the_folder_as_typed():
    name = """-ó  (1.10) a=b $HOME `x` "it's" #1"""
    lines = commands("reproduce", f"OUT={name}").splitlines()
    assert f"--out={name}" in shlex.split(next(x for x in lines if "opp reproduce" in x))


@pytest.mark.parametrize("target", ["reproduce", "reproduce-long", "bench", "reference"])
def test_a_target_sets_up_and_compiles_the_search_in_valid_shell(target):
    script = commands(target)
    assert "opp.solve(" in script
    assert subprocess.run(["sh", "-n"], input=script, text=True, check=False).returncode == 0
