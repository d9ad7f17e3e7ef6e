"""Runs the checks that are named, or else each check_*.py, two at a time. Fails if any does."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from harness import SKIPPED, has_corpus

FOLDER = Path(__file__).resolve().parent
# It builds the program that the others check, so .ci/run starts it itself.
BUILDER = "check_install"
# The longest, so that none of them is left to run by itself at the end.
FIRST = (
    "check_python",
    "check_injection",
    "check_mapped",
    "check_convert",
    "check_synth",
    "check_corpus",
)
# Those that can run without the corpus. They skip any part that needs it.
SELF_CONTAINED = (
    "access campaign cases docs fpga golden injection install limits memories names python report "
    "sample schemas shell slurm"
)


def outcome(name: str) -> tuple[bool, str]:
    """Whether a check passed, and all that it printed."""
    command, start = [sys.executable, "-Bu", str(FOLDER / f"{name}.py")], time.perf_counter()
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    heading = f"== {name}: exit code {done.returncode} after {time.perf_counter() - start:.0f} s"
    return done.returncode == 0, f"{heading}\n{done.stdout.decode(errors='replace')}"


def main() -> None:
    every = sorted(path.stem for path in FOLDER.glob("check_*.py") if path.stem != BUILDER)
    names = sorted(sys.argv[1:] or every, key=lambda name: name not in FIRST)
    alone = [f"check_{name}" for name in SELF_CONTAINED.split()]
    skipped = [name for name in names if name not in alone and not has_corpus(name)]
    names, failed = [name for name in names if name not in skipped], []
    with ThreadPoolExecutor(2) as pool:
        running = {pool.submit(outcome, name): name for name in names}
        for future in as_completed(running):
            (passed, output), name = future.result(), running[future]
            print(output, end="", flush=True)
            parts = (line for line in output.splitlines() if line.startswith(SKIPPED))
            skipped += [f"{name}: {line.removeprefix(SKIPPED)}" for line in parts]
            failed += [] if passed else [name]
    if skipped:
        print("Skipped for want of the corpus, which docs/development.md describes:")
        print(*(f"  {name}" for name in skipped), sep="\n")
    if failed:
        sys.exit(f"FAILED: {', '.join(failed)}")
    print(f"all {len(names)} checks that ran have passed")


if __name__ == "__main__":
    main()
