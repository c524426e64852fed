"""Following a page of the manual in the working folder, as a reader would."""

import re
import shlex

from opp.cli.run import main as opp_run
from tests.support.instances import ROOT
from tests.support.sweeps import write


def follow(page, cli):
    """Save its files, run its commands and its Python, and check what it says that they print.

    Returns the names that the Python defined.
    """
    printed, names = "", {}
    text = (ROOT / "docs" / page).read_text("utf-8")
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "yaml":
            write(code.splitlines()[0].removeprefix("# "), code)
        elif language == "python":
            exec(code, names)
        elif language == "text":
            assert code in printed
        else:
            for command, *arguments in map(shlex.split, code.replace("\\\n", "").splitlines()):
                status, output, _ = (
                    cli(*arguments) if command == "opp" else (opp_run(arguments), "", "")
                )
                assert status == 0
                printed += output
    return names
