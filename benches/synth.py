"""Times `synth` on the PLAs of the corpus, and compares each choice with two-input trees.

With `cells`, it builds those of up to ten inputs in sky130, and compares each with `harden`.
Usage: python3 benches/synth.py [cells] [NAME...] [-- FLAG...]
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))

from check_synth import PLAS, TARGET_RATIO, two_input_totals
from harness import Verdict, names_and_flags, timed_report
from mapped import SKY130

LONGEST_S = 60
MOST_INPUTS, MOST_OVER_HARDEN = 10, 1.02


def against_harden(names: list[str], flags: list[str], verdict: Verdict) -> None:
    ratios = []
    print("pla       harden  wall s     synth  wall s   ratio  form, fan-in")
    for pla in (pla for pla in PLAS if not names or pla.stem in names):
        if int(re.findall(r"^\.i +(\d+)", pla.read_text(), re.MULTILINE)[0]) > MOST_INPUTS:
            continue
        with tempfile.TemporaryDirectory() as folder:
            words = [pla, "--liberty", SKY130, "-o", f"{folder}/built.v", *flags]
            hardened, first = timed_report("harden", *words)
            built, second = timed_report("synth", *words)
        theirs, chosen = hardened["after"]["observed"], built["chosen"]
        ratios.append(chosen["observed"] / theirs)
        print(
            f"{pla.stem:7} {theirs:8.2f} {first.seconds:7.1f} {chosen['observed']:9.2f}"
            f" {second.seconds:7.1f} {ratios[-1]:7.3f}  {chosen['form']}, {chosen['fan_in']}",
            flush=True,
        )
        verdict.expect(ratios[-1] <= MOST_OVER_HARDEN, f"{pla.stem} against `harden`")
    print(f"geometric mean {statistics.geometric_mean(ratios):.3f}")


def against_trees(names: list[str], flags: list[str], verdict: Verdict) -> None:
    yardstick = two_input_totals()
    ratios, walls, cpus = [], [], []
    print("pla      wall s   cpu s  observed   ratio  gates  depth  choice")
    for pla in (pla for pla in PLAS if not names or pla.stem in names):
        result, usage = timed_report("synth", pla, *flags)
        chosen = result["chosen"]
        walls.append(usage.seconds)
        cpus.append(usage.processor_seconds)
        ratios.append(chosen["observed"] / yardstick[pla.name])
        print(
            f"{pla.stem:7} {walls[-1]:7.1f} {cpus[-1]:7.1f} {chosen['observed']:9.4f}"
            f" {ratios[-1]:7.3f} {chosen['gates']:6} {chosen['depth']:6}"
            f"  {chosen['form']}, {chosen['basis']}, fan-in {chosen['fan_in']}",
            flush=True,
        )
    mean = statistics.geometric_mean(ratios)
    print(f"geometric mean {mean:.4f}; the target is at most {TARGET_RATIO:.4f}")
    print(f"median {statistics.median(walls):.1f} s, longest {max(walls):.1f} s of {LONGEST_S} s")
    print(f"CPU time in all {sum(cpus):.0f} s")
    verdict.expect(bool(names) or mean <= TARGET_RATIO, "the geometric mean of all PLAs")
    verdict.expect(max(walls) < LONGEST_S, f"each takes under {LONGEST_S} s")


def main() -> None:
    (names, flags), verdict = names_and_flags(), Verdict()
    if names[:1] == ["cells"]:
        against_harden(names[1:], flags, verdict)
    else:
        against_trees(names, flags, verdict)
    verdict.finish()


if __name__ == "__main__":
    main()
