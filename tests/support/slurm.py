"""A real Slurm of one node, in a network namespace that has only the loopback device."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

from tests.support.processes import BIN, started, wait_for

NODE, MAX_ARRAY_SIZE = "rack9node7", 3
_CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
MessageTimeout=60
ReturnToService=2
MaxArraySize={array}
NodeName={node} NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes={node} Default=YES State=UP
PartitionName=short Nodes={node} State=UP
PartitionName=closed Nodes={node} State=DOWN
"""


class Node:
    """Runs commands inside the namespace, where they reach this Slurm and nothing else."""

    def __init__(self, namespace, config):
        self._enter = [shutil.which("nsenter"), f"--net=/proc/{namespace}/ns/net"]
        self._environment = os.environ | {"SLURM_CONF": str(config)}

    def output(self, *command):
        found = subprocess.run(
            [*self._enter, *command], env=self._environment, capture_output=True, text=True
        )
        return found.stdout.strip()

    def daemon(self, log, *command):
        command = [*self._enter, *map(str, command)]
        return _stopped(subprocess.Popen(command, env=self._environment, stdout=log, stderr=log))

    def sweep(self, *arguments, **options):
        own = BIN / "opp-run", "--config-dir", "conf", "out=x", *arguments
        return started(*self._enter, *own, env=self._environment, **options)

    def queue(self, columns="%T", states="PENDING,RUNNING,COMPLETING"):
        asked = "squeue", "--noheader", "--array", f"--states={states}", f"--format={columns}"
        return self.output(*asked).splitlines()


@contextmanager
def _stopped(process):
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


@contextmanager
def one_node():
    needed = "slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare", "nsenter"
    if os.geteuid() != 0 or not all(map(shutil.which, needed)):
        pytest.exit(f"these tests need root, and the programs {', '.join(needed)}", 2)
    with ExitStack() as stack:
        # A socket's path must be short, which pytest's own folders are not.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="opp-slurm-")))
        log = stack.enter_context((folder / "daemons.log").open("wb"))
        # Without a second address, the resolver takes it that the machine has no IPv4.
        script = "ip link set lo up && ip addr add 127.0.0.2/8 dev lo && exec sleep infinity"
        holder = subprocess.Popen(["unshare", "--net", "sh", "-c", script])
        stack.enter_context(_stopped(holder))
        wait_for(lambda: psutil.Process(holder.pid).name() == "sleep")
        host, key = socket.gethostname().partition(".")[0], folder / "munge.key"
        config = _CONFIG.format(folder=folder, host=host, node=NODE, array=MAX_ARRAY_SIZE)
        (folder / "slurm.conf").write_text(config)
        key.touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        node = Node(holder.pid, folder / "slurm.conf")
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munge = folder / "munge.socket"
        stack.enter_context(node.daemon(log, "munged", "-F", "-f", f"--socket={munge}", *files))
        wait_for(munge.exists)
        stack.enter_context(node.daemon(log, "slurmctld", "-D"))
        stack.enter_context(node.daemon(log, "slurmd", "-D", "-N", NODE))
        wait_for(lambda: node.output("sinfo", "--noheader", "-p", "main", "-o", "%t") == "idle")
        yield node
