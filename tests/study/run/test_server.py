"""A method's process that outlives its sweep ends without a word."""

import os
import pickle
import subprocess
import sys

import pytest

from opp.study.run.messages import Import

REQUEST = pickle.dumps(Import("json.loads", "json", tuple(sys.path), None))
SERVE = f"from opp.study.run.server import serve; serve({os.getpid()})"


@pytest.mark.parametrize("sent", [REQUEST, REQUEST[:-9]], ids=["no reader", "request cut short"])
def test_a_closed_pipe_gives_no_traceback(sent):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as replies:
        command = [sys.executable, "-c", SERVE]
        ended = subprocess.run(command, input=sent, stdout=replies, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (1, b"")
