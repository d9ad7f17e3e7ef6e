"""Times `synth` on the PLAs of the corpus, and compares each choice with two-input trees.

Usage: python3 benches/synth.py [NAME...] [-- FLAG...]
"""

import resource
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))

from check_synth import PLAS, two_input_totals
from harness import report

LONGEST_S = 60


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    names, flags = words[:split], words[split + 1 :]
    yardstick = two_input_totals()
    ratios, walls, start = [], [], cpu_seconds()
    print("pla      wall s   cpu s  observed   ratio  gates  depth  choice")
    for pla in (pla for pla in PLAS if not names or pla.stem in names):
        wall, cpu = time.perf_counter(), cpu_seconds()
        chosen = report("synth", pla, *flags)["chosen"]
        walls.append(time.perf_counter() - wall)
        ratios.append(chosen["observed"] / yardstick[pla.name])
        print(
            f"{pla.stem:7} {walls[-1]:7.1f} {cpu_seconds() - cpu:7.1f} {chosen['observed']:9.4f}"
            f" {ratios[-1]:7.3f} {chosen['gates']:6} {chosen['depth']:6}"
            f"  {chosen['form']}, {chosen['basis']}, fan-in {chosen['fan_in']}",
            flush=True,
        )
    print(f"geometric mean {statistics.geometric_mean(ratios):.4f}; the target is at most 0.3333")
    print(f"median {statistics.median(walls):.1f} s, longest {max(walls):.1f} s of {LONGEST_S} s")
    print(f"CPU time in all {cpu_seconds() - start:.0f} s")


if __name__ == "__main__":
    main()
