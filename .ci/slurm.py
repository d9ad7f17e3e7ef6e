"""A Slurm of one node for tests. It has no authentication, so it listens on loopback alone."""

import getpass
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness import run

PATIENCE_SECONDS = 180


def wait_until(holds: Callable[[], object], what: str) -> None:
    end = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > end:
            sys.exit(f"waited in vain until {what}")
        time.sleep(0.2)


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        servers = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [server.getsockname()[1] for server in servers]


def configuration(folder: Path) -> str:
    host = socket.gethostname().split(".")[0]
    controller_port, node_port = free_ports(2)
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "SlurmctldPort": controller_port,
        "SlurmdPort": node_port,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthType": "auth/none",
        "CredType": "cred/none",
        "SlurmUser": getpass.getuser(),
        "SlurmdUser": getpass.getuser(),
        "StateSaveLocation": folder / "state",
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        "ReturnToService": 2,
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=1000",
        "PartitionName": "main Nodes=ALL Default=YES State=UP",
    }
    return "".join(f"{name}={value}\n" for name, value in settings.items())


def is_idle() -> bool:
    states = subprocess.run(["sinfo", "-h", "-o", "%T"], capture_output=True, check=False)
    return states.stdout.strip() == b"idle"


def drain() -> None:
    wait_until(lambda: not run("squeue", "-h"), "the queue is empty")


@contextmanager
def cluster(folder: Path) -> Iterator[None]:
    """Runs the daemons with their files in `folder`, and points Slurm's commands at them."""
    for name in ("state", "spool"):
        (folder / name).mkdir(parents=True)
    (folder / "slurm.conf").write_text(configuration(folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    with ExitStack() as stack:
        for daemon in ("slurmctld", "slurmd"):
            log = stack.enter_context((folder / f"{daemon}.log").open("w"))
            command = [f"/usr/sbin/{daemon}", "-D"]
            process = subprocess.Popen(command, stdout=log, stderr=log, cwd=folder)
            stack.enter_context(process)
            stack.callback(process.terminate)
        try:
            wait_until(is_idle, "the node is up")
        except SystemExit:
            print(*(log.read_text() for log in folder.glob("*.log")), sep="\n")
            raise
        try:
            yield
        finally:
            run("scancel", "--partition=main")
            drain()
