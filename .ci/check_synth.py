"""Synthesizes every PLA of the corpus, and checks the results with outside tools."""

import re
import statistics
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import CORPUS, ROOT, Verdict, report, run

FAN_IN = 8
TARGET_RATIO = 1 / 3
ESPRESSO = {
    "5xp1": 65,
    "9sym": 86,
    "clip": 120,
    "con1": 9,
    "misex1": 12,
    "rd53": 31,
    "rd73": 127,
    "sao2": 58,
    "squar5": 25,
    "xor5": 16,
    "duke2": 86,
    "vg2": 110,
    "b12": 42,
    "table3": 175,
}
COUNTING = threading.Lock()
PLAS = sorted((CORPUS / "mcnc").glob("*.pla"))


def two_input_totals() -> dict[str, float]:
    """The observed total of each PLA's products as balanced trees of two-input gates."""
    lines = (ROOT / "benches/two_input_trees.tsv").read_text().splitlines()
    rows = [line.split() for line in lines if not line.startswith("#")]
    return {name: float(total) for name, total in rows}


def has_dont_cares(pla: Path) -> bool:
    text = pla.read_text()
    header = {key: int(size) for key, size in re.findall(r"^\.([io]) +(\d+)", text, re.MULTILINE)}
    cubes = re.sub(r"[\s|]", "", re.sub(r"^\s*[.#].*", "", text, flags=re.MULTILINE))
    width = header["i"] + header["o"]
    return any(mark in "-2" and at % width >= header["i"] for at, mark in enumerate(cubes))


def check(pla: Path, folder: Path, verdict: Verdict) -> tuple[float, int]:
    """Returns the chosen netlist's observed total, and the products of the minimal form."""
    verilog, blif = folder / f"{pla.stem}.v", folder / f"{pla.stem}.blif"
    result = report("synth", pla, "-o", verilog)
    chosen, analysis = result["chosen"], report("analyze", verilog)

    def expect(holds: bool, what: str) -> None:
        with COUNTING:
            verdict.expect(holds, f"{pla.name}: {what}")

    expect(result["equivalence"] == "proved", "the result is proved")
    same = all(chosen[level] == total for level, total in analysis["totals"].items())
    expect(same and chosen["gates"] == analysis["design"]["gates"], "analyze gives the figures")
    widest = max(gates["fan_in"] for gates in analysis["gate_types"])
    expect(widest <= chosen["fan_in"] <= FAN_IN, "no gate exceeds the limit")
    least = min(row["observed"] for row in result["candidates"])
    expect(chosen["observed"] == least, "the choice is the best candidate")

    run("iverilog", "-o", folder / f"{pla.stem}.vvp", verilog)
    run("yosys", "-q", "-p", f"read_verilog {verilog}; check -assert; techmap; write_blif {blif}")
    if not has_dont_cares(pla):
        # ABC proves the Verilog as Yosys read it, so no reader of ours takes part.
        answer = run("berkeley-abc", "-c", f"cec -n {pla} {blif}")
        expect("Networks are equivalent" in answer, f"ABC confirms the result\n{answer}")
    minimal = next(form for form in result["forms"] if form["form"] == "minimal")
    return chosen["observed"], minimal["products"]


def main() -> None:
    verdict, yardstick = Verdict(), two_input_totals()
    verdict.expect({pla.name for pla in PLAS} == set(yardstick), "every PLA has its yardstick")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        found = dict(pool.map(lambda pla: (pla, check(pla, Path(folder), verdict)), PLAS))

    ratios = [observed / yardstick[pla.name] for pla, (observed, _) in found.items()]
    mean = statistics.geometric_mean(ratios)
    print(f"observed total over that of two-input trees, geometric mean: {mean:.4f}")
    verdict.expect(mean <= TARGET_RATIO, "the geometric mean is at most a third")

    ours = sum(found[CORPUS / f"mcnc/{name}.pla"][1] for name in ESPRESSO)
    print(f"products: {ours}, against Espresso's {sum(ESPRESSO.values())}")
    verdict.expect(ours <= 1.05 * sum(ESPRESSO.values()), "the products are within 5%")
    verdict.finish()


if __name__ == "__main__":
    main()
