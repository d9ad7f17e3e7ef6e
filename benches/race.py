"""Times ionsight against the yardstick, in vectors for each second of a whole process.

Usage: python3 benches/race.py [NETLIST:VECTORS ...]

VECTORS is the yardstick's share. ionsight gets 64 times as many, and may use every core. A result
that disagrees with the yardstick ends the race.
"""

import json
import math
import resource
import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / ".ci"))
from harness import CORPUS, IONSIGHT, ROOT, Json, run, timed

FACTOR = 64
CIRCUITS = {
    CORPUS / "iscas85/c432.bench": 1 << 20,
    CORPUS / "iscas85/c6288.bench": 1 << 13,
    CORPUS / "iscas85/c7552.bench": 1 << 16,
    CORPUS / "iscas89/s38584.bench": 1 << 15,
    CORPUS / "itc99/b14.bench": 1 << 13,
    CORPUS / "itc99/b17.bench": 1 << 12,
    CORPUS / "epfl/multiplier.blif": 1 << 10,
}


def disagreement(reference: str, result: Json, vectors: int) -> str | None:
    """Names a gate whose share is more than about six standard errors from the yardstick's."""
    rows = [line.split("\t") for line in reference.splitlines()[1:-1]]
    gates = {gate["net"]: gate for gate in result["gates"]}
    if set(gates) != {row[0] for row in rows} or result["method"]["vectors"] < vectors * FACTOR:
        return "other gates, or too few vectors"
    for net, *shares in rows:
        for field, share in zip(("p_one", "observability", "observed"), shares, strict=True):
            found = gates[net][field]
            margin = 6 * math.sqrt(found * (1 - found) / vectors) + 12 / vectors
            if abs(found - float(share)) > margin:
                return f"{field} of {net} is {found}, and not about {share}"
    return None


def race(circuits: dict[Path, int]) -> list[float]:
    """Prints a row for each circuit, and returns how many times as fast ionsight is on each."""
    # The yardstick recurses as deep as the logic is.
    most = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        yardstick = Path(scratch, "yardstick")
        run("cc", "-O3", "-march=native", "-o", yardstick, ROOT / "benches/yardstick.c")
        for path, vectors in circuits.items():
            slow, reference = timed(yardstick, path, vectors)
            flags = ("--method=sampled", f"--vectors={vectors * FACTOR}", "--format=json")
            fast, output = timed(IONSIGHT, "analyze", path, *flags)
            if fault := disagreement(reference, json.loads(output), vectors):
                sys.exit(f"{path.name}: {fault}")
            ratios.append(FACTOR * slow / fast)
            times = f"yardstick {slow:6.2f} s   ionsight {fast:6.2f} s"
            print(f"{path.name:18} {times}   {ratios[-1]:6.1f}x", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}x, least {min(ratios):.1f}x")
    return ratios


if __name__ == "__main__":
    words = (word.rsplit(":", 1) for word in sys.argv[1:])
    race({Path(path): int(count) for path, count in words} or CIRCUITS)
