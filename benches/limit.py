"""How near one thread of the kernel comes to the limit of an x86 core. Needs a quiet machine.

The two circuits are built so that the operations that they need can be counted by hand.
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import IONSIGHT, ROOT, Verdict, run, seconds

PATHS = {"avx512": "avx512_vpopcntdq", "avx2": "avx2"}
COMPILER_FLAGS = {"avx512": "-mavx512f", "avx2": "-mavx2"}
WORKING_SETS_KIB = (24, 384, 8192)
ROW = 512
GATES = 1024
# With few side inputs a flip narrows to one gate every few rungs, where the engine would stop.
SIDES = 61
REPEATS = 3
# One for its value, one for its sensitivity, two to mask, and three each to count and to add.
OPERATIONS_OF_A_GATE = 10


def chain() -> tuple[str, float]:
    """No fanout, so nothing but the passes over every gate; with its operations on a row."""
    lines = ["INPUT(g0)", "INPUT(a)", "INPUT(b)", f"OUTPUT(g{GATES})"]
    lines += [f"g{at + 1} = NAND(g{at}, {'ab'[at % 2]})" for at in range(GATES)]
    return "\n".join(lines), GATES * OPERATIONS_OF_A_GATE


def ladder() -> tuple[str, float]:
    """Every rung is a stem whose flip must be taken through the two gates of each later rung."""
    lines = [f"INPUT({net})" for net in ("g0", "g1", "c", *(f"a{at}" for at in range(SIDES)))]
    lines += ["OUTPUT(y)", f"y = AND(c, g{GATES + 1})"]
    for at in range(GATES):
        lines += [f"h{at} = AND(g{at + 1}, a{at % SIDES})", f"g{at + 2} = XOR(g{at}, h{at})"]
    return "\n".join(lines), 2 * GATES * OPERATIONS_OF_A_GATE + GATES**2


def main() -> None:
    verdict = Verdict()
    flags = Path("/proc/cpuinfo").read_text().split()
    with tempfile.TemporaryDirectory() as scratch:
        limit, netlist = Path(scratch, "limit"), Path(scratch, "circuit.bench")
        for path in (path for path, flag in PATHS.items() if flag in flags):
            run("cc", "-O2", COMPILER_FLAGS[path], "-o", limit, ROOT / "benches/limit.c")
            trials = [map(float, run(limit, *WORKING_SETS_KIB).split()) for _ in range(REPEATS)]
            peak, *memory = map(max, zip(*trials, strict=True))
            names = (f"memory, {kib} KiB" for kib in WORKING_SETS_KIB)
            rates = dict(zip(names, memory, strict=True))
            for circuit in (chain, ladder):
                text, operations = circuit()
                netlist.write_text(text + "\n")
                rows = int(2e9 / operations)
                method = ["--method", "sampled", "--vectors", rows * ROW, "--threads", 1]
                command = [IONSIGHT, "analyze", netlist, "--simd", path, *method]
                taken = min(seconds(*command) for _ in range(REPEATS))
                rates[circuit.__name__] = rows * operations / taken
            print(f"{path}: {peak / 1e9:.2f} billion operations a second between registers")
            for name, rate in rates.items():
                print(f"  {name:18} {rate / 1e9:5.2f} billion, {rate / peak:4.0%} of that")
                verdict.expect(rate < peak, f"{name} is counted right: it is below the limit")
    verdict.finish()


if __name__ == "__main__":
    main()
