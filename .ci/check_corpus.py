"""Analyzes the public benchmark circuits, and compares with an independent simulator."""

import math
import tempfile
from collections import defaultdict
from pathlib import Path

from harness import CORPUS, ROOT, Json, Verdict, report, run

FOLDERS = ("iscas85", "iscas89", "itc99", "epfl", "mcnc")
SUFFIXES = (".aig", ".bench", ".blif", ".pla", ".v")
MOST_SOURCES = 20
# The exposed total, the sum of the observabilities and the observed total under 1to0.
REFERENCE = {
    "iscas85/c17.bench": (3.875, 4.9375, 3.15625),
    "iscas89/s27.bench": (4.5625, 7, 3.2421875),
    "iscas89/s27.v": (4.5625, 7, 3.2421875),
    "iscas89/s298.bench": (55.015625, 62.1945800781, 27.5849609375),
    "iscas89/s298.v": (55.015625, 62.1945800781, 27.5849609375),
    "mcnc/9symml.blif": (20.9921875, 4.498046875, 3.05859375),
    "mcnc/alu4.blif": (28.918762207, 28.9487915039, 10.9653930664),
    "epfl/cavlc.blif": (226.201171875, 67.4921875, 19.30078125),
}


def close(found: tuple[float, ...], expected: tuple[float, ...]) -> bool:
    return all(abs(a - b) <= 1e-9 for a, b in zip(found, expected, strict=True))


def equals_yardstick(yardstick: Path, path: Path) -> bool:
    rows = [line.split("\t") for line in run(yardstick, path).splitlines()[1:-1]]
    gates = report("analyze", path, "--method", "exhaustive")["gates"]
    found = {g["net"]: (g["p_one"], g["observability"], g["observed"]) for g in gates}
    return len(gates) == len(rows) and all(
        net in found and close(found[net], tuple(map(float, shares))) for net, *shares in rows
    )


def agree(first: Json, second: Json) -> bool:
    """Whether two observed totals are within about six standard errors of each other."""
    ends = [r.get("intervals", {}).get("observed", [0, 0]) for r in (first, second)]
    slack = 1.5 * math.hypot(*(high - low for low, high in ends)) + 1e-9
    return bool(abs(first["totals"]["observed"] - second["totals"]["observed"]) <= slack)


def main() -> None:
    verdict = Verdict()
    results: dict[str, Json] = {}
    with tempfile.TemporaryDirectory() as scratch:
        yardstick = Path(scratch, "yardstick")
        run("cc", "-O2", "-o", yardstick, ROOT / "benches/yardstick.c")
        for path in sorted(p for folder in FOLDERS for p in (CORPUS / folder).iterdir()):
            if path.suffix not in SUFFIXES:
                continue
            name = str(path.relative_to(CORPUS))
            result = results[name] = report("analyze", path)
            verdict.expect(0 < result["totals"]["observed"] <= result["totals"]["exposed"], name)
            sources = result["design"]["inputs"] + result["design"]["registers"]
            if path.suffix in (".bench", ".blif") and sources <= MOST_SOURCES:
                verdict.expect(equals_yardstick(yardstick, path), f"{name} equals the yardstick")

    for name, expected in REFERENCE.items():
        totals, gates = results[name]["totals"], results[name]["gates"]
        found = (totals["exposed"], sum(g["observability"] for g in gates), totals["observed"])
        verdict.expect(close(found, expected), f"{name} gives {expected}, not {found}")

    # Files of one circuit with the same gates must give the same answer in any format.
    twins: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, result in results.items():
        types = sorted((row["type"], row["count"]) for row in result["gate_types"])
        twins[name.rsplit(".", 1)[0], str(types)].append(name)
    for first, *others in twins.values():
        for other in others:
            verdict.expect(agree(results[first], results[other]), f"{first} agrees with {other}")
    verdict.finish()


if __name__ == "__main__":
    main()
