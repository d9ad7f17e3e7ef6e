"""The engine's speed against the textbook algorithm, and its peak memory. Needs a quiet machine."""

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import CORPUS, IONSIGHT, SHARED, Verdict, run

LEAST_MEAN_RATIO = 40
MOST_MEBIBYTES = 256


def peak_mebibytes(*arguments: object) -> float:
    command = [str(word) for word in (IONSIGHT, *arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_maxrss / 1024


def main() -> None:
    verdict = Verdict()
    race = run(SHARED / "yardstick/race", IONSIGHT)
    print(race, end="")
    mean = float(race.splitlines()[-1].split()[2].rstrip("x,"))
    verdict.expect(mean >= LEAST_MEAN_RATIO, f"a geometric mean of {LEAST_MEAN_RATIO}x")
    for vectors in (1 << 13, 1 << 19):
        b17 = CORPUS / "itc99/b17.bench"
        peak = peak_mebibytes("analyze", b17, "--vectors", vectors, "--format", "json")
        print(f"b17.bench, {vectors:,} vectors: {peak:.0f} MiB at the peak")
        verdict.expect(peak < MOST_MEBIBYTES, f"under {MOST_MEBIBYTES} MiB")
    verdict.finish()


if __name__ == "__main__":
    main()
