"""Measures what `harden` gains on the ISCAS-85 circuits, and times it on the ibex core.

Usage: python3 benches/harden.py [NAME...] [-- FLAG...]
"""

import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))

from harness import Verdict, names_and_flags, timed_report
from mapped import OSU018, designs, liberty, mapped_by_abc

CIRCUITS = ["c432", "c499", "c880", "c1355", "c1908", "c2670", "c3540", "c5315", "c7552"]
# The flags of each run, and the least that it has to take off the observed total.
TARGETS = [
    ("--strategy=remap --strike=1to0", 0.41),
    ("--strategy=remap --strike=both", 0.35),
    ("--strategy=tmr --strike=both --delay-budget=100% --area-budget=50%", 0.20),
    ("--strategy=tmr --strike=both --delay-budget=100% --area-budget=100%", 0.40),
    ("--strategy=all --strike=both --delay-budget=100% --area-budget=50%", 0.30),
]
IBEX_S = 600


def harden(name: str, *arguments: object) -> tuple[float, float]:
    """Prints a row. Returns the share of the observed total that is left, and the seconds."""
    result, usage = timed_report("harden", *arguments)
    wall, cpu = usage.seconds, usage.processor_seconds
    ratios = [result["after"][key] / result["before"][key] for key in ("observed", "area", "delay")]
    changes = "".join(f"{ratio - 1:+10.1%}" for ratio in ratios)
    print(f"{name:7}{changes}{wall:9.1f}{cpu:8.1f}  {result['equivalence']}", flush=True)
    return ratios[0], wall


def main() -> None:
    names, flags = names_and_flags()
    names, verdict = names or [*CIRCUITS, "ibex"], Verdict()
    with tempfile.TemporaryDirectory() as folder:
        flags += ["-o", f"{folder}/hardened.v"]
        mapped = [mapped_by_abc(name, Path(folder)) for name in names if name != "ibex"]
        print("design   observed      area     delay   wall s   cpu s")
        for own, target in TARGETS if mapped else []:
            print(own)
            options = [*liberty([OSU018]), *own.split(), *flags]
            left = [harden(blif.stem, blif, *options)[0] for blif in mapped]
            gain = 1 - statistics.geometric_mean(left)
            print(f"geometric mean {-gain:+.1%}; the target is {-target:+.0%}")
            verdict.expect(gain >= target, own)
        for design in designs():
            if "ibex" in names and design.path.name.startswith("ibex"):
                _, seconds = harden("ibex", design.path, *liberty(design.libraries), *flags)
                verdict.expect(seconds < IBEX_S, f"ibex takes under {IBEX_S} s")
    verdict.finish()


if __name__ == "__main__":
    main()
