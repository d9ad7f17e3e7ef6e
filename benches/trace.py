"""The memory that replaying a VCD of 1 GB takes, against one of an eighth of that.

The design is a bank of registers that few of its inputs change in a cycle. That is the hard case:
the file is short for each cycle, so the replayed bits are more than the file itself.
"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import Verdict, usage_of

WIDTH = 256
PERIOD = 4096
MOST_GROWTH = 1.25
MOST_MEBIBYTES = 128


def netlist() -> str:
    bits = range(WIDTH)
    lines = [f"INPUT(a{bit})\nOUTPUT(y{bit})\nq{bit} = DFF(a{bit})\n" for bit in bits]
    return "".join(lines + [f"y{bit} = AND(a{bit}, q{(bit + 1) % WIDTH})\n" for bit in bits])


def generate(path: Path, size: float) -> int:
    """Writes a true trace of about `size` bytes, and gives its number of rising edges."""
    chance = random.Random(1)
    # Each input toggles an even number of times in a period, so that the period can repeat.
    toggles = [[chance.randrange(WIDTH) for _ in range(2)] for _ in range(PERIOD // 2 - 1)]
    toggles = [*toggles, [], *reversed(toggles), []]
    inputs, stored, steps = [0] * WIDTH, [0] * WIDTH, []
    for bits in toggles:
        changes = [f"{inputs[bit]}q{bit}\n" for bit in range(WIDTH) if inputs[bit] != stored[bit]]
        stored = list(inputs)
        for bit in bits:
            inputs[bit] ^= 1
            changes.append(f"{inputs[bit]}a{bit}\n")
        steps.append("".join(changes))
    names = [f"{bank}{bit}" for bank in "aq" for bit in range(WIDTH)]
    edges = 0
    with path.open("w") as out:
        out.write("$scope module dut $end\n$var wire 1 ! clk $end\n")
        out.writelines(f"$var wire 1 {name} {name} $end\n" for name in names)
        out.write("$upscope $end\n$enddefinitions $end\n#0\n0!\n")
        out.writelines(f"0{name}\n" for name in names)
        while out.tell() < size:
            cycles = enumerate(steps, edges + 1)
            out.write("".join(f"#{at}0\n1!\n{step}#{at}5\n0!\n" for at, step in cycles))
            edges += PERIOD
    return edges


def replay(folder: Path, size: float, verdict: Verdict) -> float:
    """The peak resident memory, in MiB."""
    design, trace, result = folder / "bank.bench", folder / "bank.vcd", folder / "result.json"
    design.write_text(netlist())
    edges = generate(trace, size)
    usage = usage_of("analyze", design, "--vcd", trace, "-o", result).checked()
    found = json.loads(result.read_text())
    check = found["settings"]["workload"]["trace"]["check"]
    verdict.expect(found["method"] == {"kind": "trace", "vectors": edges}, "every edge is replayed")
    verdict.expect(check["compared"] > 0 and check["mismatched"] == 0, "the trace is read right")
    megabytes, seconds = trace.stat().st_size / 1e6, usage.processor_seconds
    peak = usage.mebibytes
    print(f"{megabytes:.0f} MB, {edges:,} edges: {peak:.0f} MiB, {seconds:.1f} s of CPU")
    return peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bytes", type=float, default=1e9, help="the size of the larger trace")
    size, verdict = parser.parse_args().bytes, Verdict()
    with tempfile.TemporaryDirectory() as folder:
        small, large = (replay(Path(folder), size * share, verdict) for share in (0.125, 1))
    verdict.expect(large <= MOST_GROWTH * small, f"memory grows by at most {MOST_GROWTH}x")
    verdict.expect(large <= MOST_MEBIBYTES, f"memory stays within {MOST_MEBIBYTES} MiB")
    verdict.finish()


if __name__ == "__main__":
    main()
