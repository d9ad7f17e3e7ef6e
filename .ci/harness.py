"""What the checks and the benchmarks share: paths, running ionsight, and the verdict."""

import gzip
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
CORPUS = Path(os.environ.get("IONSIGHT_SHARED", ROOT.parent / "shared")) / "corpus"
# Starts the line that names what was left out for want of the corpus.
SKIPPED = "SKIPPED: "
IONSIGHT = Path(os.environ.get("IONSIGHT", ROOT / "target/release/ionsight"))

Json = dict[str, Any]


def outcome_of(*command: object) -> subprocess.CompletedProcess[str]:
    """Runs a command that may fail."""
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def attempt(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs an ionsight command that may fail."""
    return outcome_of(IONSIGHT, *arguments)


def suggested_flags(error: str) -> list[str]:
    """The first flags that the help of an error offers, if any."""
    suggestion = re.search(r"help:.*?`(--.*?)`", error)
    return shlex.split(suggestion[1]) if suggestion else []


def run(*command: object) -> str:
    """The output of a command that must succeed."""
    done = outcome_of(*command)
    if done.returncode:
        sys.exit(f"{' '.join(done.args)}: exit code {done.returncode}\n{done.stdout}{done.stderr}")
    return done.stdout


def timed(*command: object) -> tuple[float, str]:
    """The wall time and the output of a command that must succeed."""
    start = time.perf_counter()
    output = run(*command)
    return time.perf_counter() - start, output


def seconds(*command: object) -> float:
    """The wall time of a command that must succeed."""
    return timed(*command)[0]


class Usage(NamedTuple):
    """What one run of ionsight took."""

    seconds: float
    processor_seconds: float
    mebibytes: float
    # Empty if it succeeded.
    error: str

    def checked(self) -> "Usage":
        if self.error:
            sys.exit(self.error)
        return self


def usage_of(*arguments: object, out: IO[str] | int = subprocess.DEVNULL) -> Usage:
    command, start = [str(word) for word in (IONSIGHT, *arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE) as process:
        message = process.stderr.read().decode() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    taken, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    error = f"{' '.join(command)}: status {status}\n{message}" if status else ""
    return Usage(taken, processor, usage.ru_maxrss / 1024, error)


def report(*arguments: object) -> Json:
    """The JSON report of an ionsight command."""
    result: Json = json.loads(run(IONSIGHT, *arguments, "--format", "json"))
    return result


def timed_report(*arguments: object) -> tuple[Json, Usage]:
    """The same, with what it took."""
    with tempfile.TemporaryFile("w+") as out:
        usage = usage_of(*arguments, "--format", "json", out=out).checked()
        out.seek(0)
        return json.load(out), usage


def names_and_flags() -> tuple[list[str], list[str]]:
    """The arguments of a script that is called as `NAME... [-- FLAG...]`."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    return words[:split], words[split + 1 :]


def text_of(path: Path) -> str:
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode("latin-1")


def link_in_opensta(netlist: Path, libraries: list[Path], top: str, then: str = "") -> str:
    """What OpenSTA prints, with `linked 1` on success. Its exit code tells nothing."""
    script = netlist.with_suffix(".tcl")
    lines = [f"read_liberty {library}" for library in libraries]
    lines += [f"read_verilog {netlist}", f'puts "linked [link_design {top}]"', then]
    script.write_text("\n".join(lines) + "\n")
    command = ["sta", "-no_init", "-no_splash", "-exit", str(script)]
    done = subprocess.run(command, input="", capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


def has_corpus(needed_for: str) -> bool:
    """Whether the corpus is there. If not, says what is skipped, or in CI ends the process."""
    if not CORPUS.is_dir():
        if os.environ.get("CI") == "true":
            sys.exit(f"{CORPUS} is missing, and CI may skip nothing; see docs/development.md")
        print(SKIPPED + needed_for, flush=True)
    return CORPUS.is_dir()


class Verdict:
    """Counts checks, and ends the process with their outcome."""

    def __init__(self) -> None:
        self.passed = 0
        self.failed = 0

    def expect(self, holds: bool, what: str) -> None:
        self.passed += holds
        self.failed += not holds
        if not holds:
            print(f"FAILED: {what}", flush=True)

    def finish(self) -> None:
        print(f"{self.passed} passed, {self.failed} failed")
        sys.exit(1 if self.failed or not self.passed else 0)
