"""Checks `ionsight submit` on a real Slurm, which this script starts and stops."""

import os
import re
import resource
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from unittest.mock import patch

from harness import IONSIGHT, ROOT, Verdict, attempt, run, seconds
from slurm import cluster, drain, wait_until

NETLIST = "a b 'c' \"d\" $(touch e) $HOME %a\n#SBATCH --hold\n.v"
REPORT = "r 'r' \"r\" $r %j\n.json"
# Unlike the folder that is named after the report, this one is no pattern to Slurm.
FOLDER = "shards 's' $s"
OUTCOMES = "o 'o' $o.csv"
SHARDS = 4
# A shard that is to be killed runs for about this long, on a machine of any speed.
SLOW_SHARD_S = 4


def analyze(*flags: object, vectors: int = 100_000) -> list[str]:
    words = ("analyze", NETLIST, "--method", "sampled", "--vectors", vectors, *flags)
    return [str(word) for word in words]


def submit(command: list[str], *options: str) -> subprocess.CompletedProcess[str]:
    return attempt("submit", "--shards", SHARDS, *options, "--", *command, "-o", REPORT)


def submitted(done: subprocess.CompletedProcess[str]) -> tuple[str, str]:
    """The shards that a submission queued, and their job."""
    found = re.search(r"Shards (\S+) of \d+: submitted as job (\d+)", done.stdout)
    return (found[1], found[2]) if found else ("", done.stderr)


def folder_of(done: subprocess.CompletedProcess[str]) -> Path:
    return Path(done.stdout.split("Shards and logs: ")[1].removesuffix("\n"))


def expect_report(verdict: Verdict, command: list[str], what: str) -> None:
    single = run(IONSIGHT, *command, "--format", "json")
    drain()
    report = Path(REPORT)
    verdict.expect(report.exists() and report.read_text() == single, f"{what}: as a single run")
    report.unlink(missing_ok=True)


def check_resubmission(verdict: Verdict) -> None:
    first = submit(
        analyze(), "--partition=main", "--time=5", "--mem=100M", "--sbatch=--comment=a #b"
    )
    verdict.expect(submitted(first)[0] == "1-4", f"all shards are queued: {first}")
    expect_report(verdict, analyze(), "the first run")
    folder = folder_of(first)
    verdict.expect(len(list(folder.glob("*.log"))) == SHARDS + 1, "each job has its log")

    shards = [folder / f"shard-{index}.json" for index in range(1, SHARDS + 1)]
    kept = shards[1].stat().st_mtime_ns
    shards[0].unlink()
    shards[2].write_text(shards[2].read_text()[:-100])
    run(IONSIGHT, *analyze("--seed", 2, "--shard", "4/4", "-o", shards[3]))
    verdict.expect(submitted(submit(analyze()))[0] == "1,3-4", "missing, cut and foreign shards")
    expect_report(verdict, analyze(), "the mended run")
    verdict.expect(shards[1].stat().st_mtime_ns == kept, "a valid shard is not run again")

    with Path(NETLIST).open("a") as netlist:
        netlist.write("// changed\n")
    verdict.expect(submitted(submit(analyze()))[0] == "1-4", "a changed netlist starts afresh")
    expect_report(verdict, analyze(), "the changed netlist")
    verdict.expect(submitted(submit(analyze())) == ("", ""), "a finished run is only merged")
    expect_report(verdict, analyze(), "the finished run")


def check_queued_jobs(verdict: Verdict) -> None:
    command = analyze("--seed", 3)
    for option in ("--partition=nowhere", "--cpus=64"):
        refused = submit(command, option)
        verdict.expect(refused.returncode == 2 and not run("squeue", "-h"), f"{option}: {refused}")

    _, array = submitted(submit(command, "--sbatch=--hold", "--throttle=2", "--cpus=2"))
    job = run("scontrol", "show", "job", array)
    verdict.expect("ArrayTaskThrottle=2" in job and "CPUs/Task=2" in job, f"the options: {job}")
    again = submit(command, "--sbatch=--hold")
    verdict.expect("1-4 of 4: already queued" in again.stdout, f"nothing twice: {again}")
    verdict.expect(len(run("squeue", "-h", "-r").splitlines()) == SHARDS + 1, "one merge")
    other = submit(analyze("--seed", 4))
    verdict.expect(
        other.returncode == 2 and f"scancel {array}" in other.stderr, f"a rival: {other}"
    )

    # The earlier merge is held, and knows nothing of the shard that is queued anew.
    run("scancel", f"{array}_2")
    verdict.expect(submitted(submit(command))[0] == "2", "a cancelled shard is queued again")
    run("scontrol", "release", array)
    expect_report(verdict, command, "a run of two arrays")


def check_surroundings(verdict: Verdict) -> None:
    command = analyze("--seed", 5)
    variables = {
        "SBATCH_TIMELIMIT": "99",
        "SBATCH_PARTITION": "nowhere",
        "SBATCH_MEM_PER_NODE": "900M",
        "SBATCH_MEM_PER_CPU": "800M",
        "SBATCH_JOB_NAME": "other",
        "SBATCH_ARRAY_INX": "7-8",
        "SBATCH_OUTPUT": "/dev/null",
        "SBATCH_ERROR": "/dev/null",
        "SBATCH_ACCOUNT": "kept",
    }
    node = run("sinfo", "-h", "-o", "%N").strip()
    run("scontrol", "update", f"NodeName={node}", "State=DRAIN", "Reason=check")
    with patch.dict(os.environ, variables):
        done = submit(command, "--time=5", "--partition=main", "--mem=100M")
    verdict.expect(submitted(done)[0] == "1-4", f"a drained cluster queues: {done}")
    jobs = run("squeue", "-h", "-r", "-o", "%l %P %m %a").splitlines()
    verdict.expect(jobs == ["5:00 main 100M kept"] * (SHARDS + 1), f"options win: {jobs}")
    run("scontrol", "update", f"NodeName={node}", "State=RESUME")
    expect_report(verdict, command, "a run that waited for its node")
    verdict.expect(len(list(folder_of(done).glob("*.log"))) == SHARDS + 1, "the logs are ours")

    large = attempt("submit", "--shards", 1001, "--", *command, "-o", REPORT)
    is_told = "MaxArraySize is 1001" in large.stderr and "--shards 1000" in large.stderr
    verdict.expect(is_told and not run("squeue", "-h"), f"too many shards: {large}")


def process_of_shard(index: int) -> int | None:
    """The process of ours that runs a shard in this folder."""
    for process in Path("/proc").glob("[0-9]*"):
        try:
            words = (process / "cmdline").read_bytes().split(b"\0")
            is_here = (process / "cwd").readlink() == Path.cwd()
        except OSError:
            continue
        if is_here and f"--shard={index}/{SHARDS}".encode() in words:
            return int(process.name)
    return None


def check_killed_shard(verdict: Verdict) -> None:
    trial = 1 << 30
    taken = min(seconds(IONSIGHT, *analyze("--threads", 1, vectors=trial)) for _ in range(3))
    command = analyze("--threads", 1, vectors=int(trial / taken * SLOW_SHARD_S) * SHARDS)
    first = submit(command, "--dir", FOLDER)
    wait_until(lambda: process_of_shard(3), "shard 3 runs")
    process = process_of_shard(3)
    assert process, "shard 3 ended too soon"
    os.kill(process, signal.SIGKILL)
    drain()
    folder = folder_of(first)
    left = sorted(path.name for path in folder.iterdir() if path.suffix != ".log")
    verdict.expect(left == [f"shard-{index}.json" for index in (1, 2, 4)], f"no part: {left}")
    verdict.expect("shard 3 of 4 is missing" in (folder / "merge.log").read_text(), "merge's log")
    verdict.expect(not Path(REPORT).exists(), "no report without every shard")
    verdict.expect(
        submitted(submit(command, "--dir", FOLDER))[0] == "3", "only the killed shard is run again"
    )
    expect_report(verdict, command, "the run with a killed shard")


def check_campaign(verdict: Verdict) -> None:
    sample = ROOT / "netlists/tiny_cpu"
    program = [f"{sample}.v", "--vcd", f"{sample}.vcd", "--memory", f"ram={sample}.hex"]
    rates = ["--tech", str(ROOT / "docs/technology.toml"), "--environment", "ground"]
    for faults in (["--precision", "2%"], ["--sites", "registers,gates", "--exhaustive"]):
        command = ["campaign", *program, "--alarm", "trap", *rates, *faults]
        run(IONSIGHT, *command, "--outcomes", "single.csv")
        joined = [*command, "--outcomes", OUTCOMES]
        first = submit(joined)
        verdict.expect(submitted(first)[0] == "1-4", f"a campaign is queued: {first}")
        expect_report(verdict, command, f"a campaign with {faults}")
        (folder_of(first) / "shard-2.json").unlink()
        verdict.expect(submitted(submit(joined))[0] == "2", "only its missing shard is run again")
        expect_report(verdict, command, "the mended campaign")
        files = [Path("single.csv"), Path(OUTCOMES)]
        verdict.expect(files[0].read_bytes() == files[1].read_bytes(), "the outcomes of one run")
        for path in files:
            path.unlink()


def check_death_while_writing(verdict: Verdict) -> None:
    """A limit on file size kills the process in the middle of its file, with no chance to tidy."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    before = sorted(Path().iterdir())
    command = [str(IONSIGHT), *analyze("--shard", "1/2", "-o", "half.json")]
    done = subprocess.run(command, preexec_fn=limit, check=False)
    verdict.expect(done.returncode == -signal.SIGXFSZ, f"killed while writing: {done}")
    verdict.expect(sorted(Path().iterdir()) == before, "that leaves no file")


def main() -> None:
    verdict = Verdict()
    with tempfile.TemporaryDirectory() as name, cluster(Path(name) / "slurm"):
        work = Path(name) / 'it\'s "here" $PWD'
        work.mkdir()
        os.chdir(work)
        shutil.copy(ROOT / "netlists/counter.v", NETLIST)
        check_resubmission(verdict)
        check_queued_jobs(verdict)
        check_surroundings(verdict)
        check_killed_shard(verdict)
        check_campaign(verdict)
        check_death_while_writing(verdict)
        left = sorted(path.name for path in work.iterdir())
        verdict.expect(
            left == [NETLIST, f"{REPORT}.shards", FOLDER], f"no name ran as code: {left}"
        )
        os.chdir(ROOT)
    verdict.finish()


if __name__ == "__main__":
    main()
